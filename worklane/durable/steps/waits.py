"""Makes the steps that wait: for a reply, for a time, or for a child."""

from dataclasses import replace
from datetime import timedelta
from typing import Any, NoReturn

from worklane.durable.journal import JOIN, WAIT, Entry, Step
from worklane.durable.replay.ended_waits import Ended
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.waiting import WaitCall
from worklane.durable.values import results
from worklane.ledger.rules import waits
from worklane.ledger.rules.agent import joins
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.run_events import EffectKind, RunEventType, StepEventType, StepState
from worklane.model.status import OnTimeout, Status, TimeoutKind, WaitKind, WaitPurpose
from worklane.model.times import Duration, parse_instant, parse_wait
from worklane.model.work import Event, OpenWait, describe
from worklane.store import Tx
from worklane.store.views import browsing
from worklane.store.work import items

_AT_ONCE = 0.001


class ChildFailed(Failure):
    """A joined child ended as anything but done."""


class WaitTimedOut(Failure):
    """A wait with `on_timeout="raise"` reached its deadline."""


def with_on_timeout(asked: waits.Wait, on_timeout: str | None) -> waits.Wait:
    chosen = OnTimeout.parse(on_timeout or OnTimeout.END, "on_timeout")
    return asked._replace(wakes=chosen is OnTimeout.RAISE)


def time_left(timeout: Duration | None, on_timeout: str | None) -> Duration | None:
    """Let a wait that raises take a timeout of zero or less, as `deadline - ctx.now()` may be."""
    seconds = timeout.total_seconds() if isinstance(timeout, timedelta) else timeout
    if isinstance(seconds, int | float) and not isinstance(seconds, bool) and seconds < _AT_ONCE:
        raises = OnTimeout.parse(on_timeout or OnTimeout.END, "on_timeout") is OnTimeout.RAISE
        return _AT_ONCE if raises else timeout
    return timeout


def question(kind: WaitKind, ref: str, on_timeout: str, options: dict[str, Any]) -> waits.Wait:
    """The wait for a reply to `ref`. `options` are those of `Lease.wait`."""
    timeout = time_left(options.pop("timeout", None), on_timeout)
    return with_on_timeout(waits.checked(kind, ref, timeout=timeout, **options), on_timeout)


class TimedWait(WaitCall):
    """A wait on a reference, with a deadline.

    The ledger decides between a timeout and whatever else ends the wait, by removing the wait's row
    under the item's lock. So `poll` is called only once the row is gone.
    """

    def __init__(self, execution: Execution, step: Step, asked: waits.Wait) -> None:
        super().__init__(step)
        self._execution, self._asked = execution, asked
        self.polls_first = self.polls_first or self._raises_at() is not None

    def _raises_at(self) -> float | None:
        stored = self._execution.journal.steps.get(self.step.id)
        return stored.get("raises_at") if stored and stored.state is StepState.STARTED else None

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        if (at := self._raises_at()) is None or at > tx.now or not self._asked.wakes:
            return None
        data = {"error": f"the wait on {self._asked.ref} timed out", "timed_out": True}
        return Ended((at, 0), Entry(self.step, StepEventType.EFFECT_FAILED, data))

    def _begin(
        self, tx: Tx, event_type: RunEventType | StepEventType, data: dict[str, Any]
    ) -> tuple[Event, OpenWait]:
        wait = waits.opening(tx, self._execution.work, self._asked, self.step.id)
        if wait.wakes:
            data = {**data, "raises_at": wait.deadline_at}
        event = self._execution.write(tx, Entry(self.step, event_type, data or None))
        return event, replace(wait, event_id=event.event_id)

    def result(self, finished: Step) -> Any:
        if finished.get("timed_out"):
            self._raise(WaitTimedOut(TimeoutKind.WAITING.value, finished.get("error")))
        return results.value_of(self._execution, finished)

    def _raise(self, error: Failure) -> NoReturn:
        self._execution.note_error(self, error)
        raise error


class ReplyWait(TimedWait):
    def __init__(self, execution: Execution, asked: waits.Wait) -> None:
        super().__init__(execution, execution.identify(WAIT + asked.ref), asked)
        self.ref = asked.ref

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        reply = stored and stored.reply
        entry = Entry(self.step, StepEventType.WAIT_ENDED)
        return Ended((reply.created_at, reply.event_id), entry) if reply else None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        data = {"ref": self.ref, "kind": self._asked.kind}
        return self._begin(tx, RunEventType.APPROVAL_REQUESTED, data)


class ApprovalWait(ReplyWait):
    def __init__(self, execution: Execution, asked: waits.Wait) -> None:
        super().__init__(execution, asked._replace(purpose=WaitPurpose.APPROVAL))

    def result(self, finished: Step) -> bool:
        # Older code may have opened this wait with `wait_user`, which takes any reply.
        return super().result(finished) is True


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
        until = (stored and stored.get("until")) or self._deadline(tx.now)
        event = self._execution.write(
            tx, Entry(self.step, StepEventType.SLEEP_STARTED, {"until": until})
        )
        return event, OpenWait(
            event.work_id, self.step.id, event.event_id, WaitPurpose.SLEEP, None, None, tx.now,
            until, None, None, wakes=True,
        )  # fmt: skip

    def _deadline(self, now: float) -> float:
        return now + self._seconds

    def result(self, finished: Step) -> None:
        return None


class SleepUntilWait(SleepWait):
    polls_first = True  # for the ledger's time now

    def __init__(self, execution: Execution, time: object) -> None:
        self._until = parse_instant(time, "sleep_until", execution.work.status_since)
        super().__init__(execution, self._until)  # its time tells it from other sleeps

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        until = (stored and stored.get("until")) or self._until
        entry = Entry(self.step, StepEventType.WAIT_ENDED, {"until": until})
        return Ended((until, 0), entry) if until <= now else None

    def _deadline(self, now: float) -> float:
        return self._until


def for_children(ref: str, timeout: Duration | None, on_timeout: str | None) -> waits.Wait:
    """It needs no timeout: a child has its own deadlines, and any ending wakes the parent."""
    timeout = time_left(timeout, on_timeout)
    seconds = waits.NEVER if timeout is None else parse_wait(timeout, "timeout")
    asked = waits.Wait(WaitKind.EXTERNAL, ref, seconds, waits.NEVER, purpose=WaitPurpose.CHILD)
    return with_on_timeout(asked, on_timeout)


class ChildWait(TimedWait):
    """A wait for one child, or for those of a map. `joined` is the id of the child or the map."""

    polls_first = True

    def __init__(self, execution: Execution, joined: str, asked: waits.Wait) -> None:
        step = execution.identify(
            JOIN + joined, lambda id: Step(id, EffectKind.DELEGATION, idempotent=True)
        )
        super().__init__(execution, step, asked)

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        return None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        return self._begin(tx, StepEventType.JOIN_STARTED, {})

    def _failed(self, at: tuple[float, int], error: str) -> Ended:
        data = {"error": values.prose(error)}
        return Ended(at, Entry(self.step, StepEventType.EFFECT_FAILED, data))

    def result(self, finished: Step) -> Any:
        if finished.state is StepState.FAILED and not finished.get("timed_out"):
            self._raise(ChildFailed("child_failed", finished.get("error")))
        return super().result(finished)


class JoinWait(ChildWait):
    ends_in_batches = True

    def __init__(
        self, execution: Execution, child_id: str, timeout: Duration | None, on_timeout: str | None
    ) -> None:
        asked = for_children(joins.child_ref(child_id), timeout, on_timeout)
        super().__init__(execution, child_id, asked)
        self._child_id = child_id

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        # With the child locked, either we see its ending here, or its ending sees our wait.
        child = (items.lock if lock else items.get)(tx, self._child_id)
        if child is None or child.parent_id != self._execution.work.work_id:
            problem = f"{quoted(self._child_id)} is no child of this item: join what spawn returned"
            return Ended((0, 0), InvalidInput(problem))
        if child.finished_at is None:
            return super().poll(tx, lock=lock)
        at = child.finished_at, browsing.last_changes(tx, [child.work_id])[child.work_id].event_id
        if child.status is Status.DONE:
            value, types = child._stored("result")
            data, more = {"value": value, "child": child.work_id}, {"types": types}
            return Ended(at, Entry(self.step, RunEventType.DELEGATION_FINISHED, data, more=more))
        error = f"the child {describe(child)}: {child.summary or 'it gave no summary'}"
        return self._failed(at, error)
