"""Turns a long backoff between two tries of a step into a wait, which frees the worker."""

from worklane.durable.journal import SLEEP, Entry, Step
from worklane.durable.replay.call import Call
from worklane.durable.replay.ended_waits import Ended
from worklane.durable.replay.waiting import WaitCall
from worklane.model.run_events import StepEventType
from worklane.model.status import WaitPurpose
from worklane.model.work import Event, OpenWait
from worklane.store import Tx


class BackoffWait(WaitCall):
    """A sleep that has a row but no step in the journal. When it ends, `call` runs again."""

    def __init__(self, call: Call, failed_try: Event) -> None:
        data = failed_try.payload["data"]
        super().__init__(Step(f"{SLEEP}:{call.step.id} after try {data['try']}"))
        self.call, self.branch = call, call.branch
        self._failed_try, self._until = failed_try, float(data["until"])

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        over = Ended((self._until, 0), Entry(self.step, StepEventType.WAIT_ENDED))
        return over if self._until <= now else None

    def open(self, tx: Tx, stored: Step | None) -> tuple[None, OpenWait]:
        failed = self._failed_try
        return None, OpenWait(
            failed.work_id, self.step.id, failed.event_id, WaitPurpose.SLEEP, None, None, tx.now,
            self._until, None, None, wakes=True,
        )  # fmt: skip

    def result(self, finished: Step) -> None:
        raise AssertionError("the handler gets the outcome of the step, not of its backoff")


class Backoff(BaseException):
    """Raised by `Call.run`: the call has no outcome yet, and must run again once `wait` ends."""

    def __init__(self, wait: BackoffWait) -> None:
        self.wait = wait
