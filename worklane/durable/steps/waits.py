"""Makes the steps that wait: for a reply, for a time, or for a child."""

from typing import Any

from worklane.durable.journal import JOIN, WAIT, Entry, Step
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.waiting import Ended, WaitCall
from worklane.ledger.rules import lifecycle, waits
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.run_events import EffectKind, RunEventType, StepEventType, StepState
from worklane.model.status import Status, WaitKind, WaitPurpose
from worklane.model.work import Event, OpenWait, describe
from worklane.store import Tx
from worklane.store.views import browsing
from worklane.store.work import items


class ChildFailed(Failure):
    """A joined child ended as anything but done."""


class ReplyWait(WaitCall):
    def __init__(self, execution: Execution, asked: waits.Wait) -> None:
        super().__init__(execution.identify(WAIT + asked.ref))
        self._execution, self._asked, self.ref = execution, asked, asked.ref

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        reply = stored and stored.reply
        entry = Entry(self.step, StepEventType.WAIT_ENDED)
        return Ended((reply.created_at, reply.event_id), entry) if reply else None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        execution, data = self._execution, {"ref": self.ref, "kind": self._asked.kind}
        event = execution.write(tx, Entry(self.step, RunEventType.APPROVAL_REQUESTED, data))
        return event, waits.opening(tx, execution.work, self._asked, self.step.id, event.event_id)

    def result(self, finished: Step) -> Any:
        return finished.get("value")


class SleepWait(WaitCall):
    def __init__(self, execution: Execution, seconds: float) -> None:
        super().__init__(execution.identify_sleep(seconds))
        self._execution, self._seconds = execution, seconds

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        until = stored and stored.get("until")
        if (until and until <= now) or self._seconds <= 0:
            entry = Entry(self.step, StepEventType.WAIT_ENDED, {"until": until or now})
            return Ended((until or 0, 0), entry)
        return None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        until = (stored and stored.get("until")) or tx.now + self._seconds
        event = self._execution.write(
            tx, Entry(self.step, StepEventType.SLEEP_STARTED, {"until": until})
        )
        return event, OpenWait(
            event.work_id, self.step.id, event.event_id, WaitPurpose.SLEEP, None, None, tx.now,
            until, None, None,
        )  # fmt: skip

    def result(self, finished: Step) -> None:
        return None


class JoinWait(WaitCall):
    polls_first = True

    def __init__(self, execution: Execution, child_id: str) -> None:
        super().__init__(
            execution.identify(
                JOIN + child_id, lambda id: Step(id, EffectKind.DELEGATION, idempotent=True)
            )
        )
        self._execution, self._child_id = execution, child_id

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        return None

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        # With the child locked, either we see its ending here, or its ending sees our wait.
        child = (items.lock if lock else items.get)(tx, self._child_id)
        if child is None or child.parent_id != self._execution.work.work_id:
            problem = f"{quoted(self._child_id)} is no child of this item: join what spawn returned"
            return Ended((0, 0), InvalidInput(problem))
        if child.finished_at is None:
            return None
        at = child.finished_at, browsing.last_changes(tx, [child.work_id])[child.work_id].event_id
        if child.status is Status.DONE:
            data = {"value": child.result, "child": child.work_id}
            return Ended(at, Entry(self.step, RunEventType.DELEGATION_FINISHED, data))
        error = f"the child {describe(child)}: {child.summary or 'it gave no summary'}"
        return Ended(
            at, Entry(self.step, StepEventType.EFFECT_FAILED, {"error": values.prose(error)})
        )

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        execution, ref = self._execution, lifecycle.child_ref(self._child_id)
        event = execution.write(tx, Entry(self.step, StepEventType.JOIN_STARTED))
        # No timeout is needed: the child has its own deadlines, and any ending wakes the parent.
        asked = waits.Wait(
            WaitKind.EXTERNAL, ref, waits.NEVER, waits.NEVER, purpose=WaitPurpose.CHILD
        )
        return event, waits.opening(tx, execution.work, asked, self.step.id, event.event_id)

    def result(self, finished: Step) -> Any:
        if finished.state is StepState.FAILED:
            error = ChildFailed("child_failed", finished.get("error"))
            self._execution.note_error(self, error)
            raise error
        return finished.get("value")
