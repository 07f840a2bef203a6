"""One holder's turn at an item: the journal so far, and how the turn will end."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from itertools import takewhile
from typing import Any, NoReturn, TypeVar

from worklane.durable import journal, unknowns
from worklane.durable.checkpoints import review, sealing
from worklane.durable.entries import PROGRESS, RunEventType, StepEventType
from worklane.durable.journal import Step, StepState
from worklane.ledger import endings, lifecycle, retries
from worklane.ledger.lease import Lease
from worklane.model import failures, values
from worklane.model.errors import InvalidInput, LeaseLost, StorageError
from worklane.model.status import Status
from worklane.model.work import Event, Work
from worklane.store import Tx, items

T = TypeVar("T")

# What to commit once the handler has stopped. It raises LeaseLost if it is too late.
Ending = Callable[[Tx], Work]

running_step: ContextVar[Step | None] = ContextVar("running_step", default=None)


class Suspended(BaseException):
    """Unwinds a handler that must not go on. It is not an Exception, so that it gets through."""


class Execution:
    def __init__(self, lease: Lease, task_policy: Callable[[str], Mapping[str, Any] | None]):
        self.lease = lease
        self.work = lease.work
        self.owner = lease.work.owner or ""
        self.settings = lease._ledger.settings
        self.task_policy = task_policy
        self.outputs: list[str] = []
        self._store = lease._ledger._store
        self._guard = threading.RLock()  # steps may run side by side
        self._steps: dict[str, Step] | None = None
        self._occurrences: Counter[str] = Counter()
        self._raised: list[tuple[BaseException, Step]] = []
        self._stop: Ending | None = None
        self._halted = False  # no further step starts
        self._in_flight = 0
        self._unsealed = 0
        self._distrusted = False
        self.unawaited: set[str] = set()  # steps that an async handler made and has not begun

    def next_step(self, name: str) -> str:
        if inside := running_step.get():
            raise InvalidInput(
                f"the effect {inside.id} cannot make steps, as a replay would skip them: "
                "make them in the handler"
            )
        with self._guard:
            self._occurrences[name] += 1
            return f"{name}#{self._occurrences[name]}"

    def recorded(self, step_id: str) -> Step | None:
        if self._halted or not self.lease.held:
            raise Suspended  # again, for a handler that swallowed it
        return self._journal().get(step_id)

    def check_held(self) -> None:
        """Ask the ledger itself, so that no effect starts after a cancel."""
        work_id, token = self.work.work_id, self.lease.token
        if not self.read(lambda tx: items.is_held(tx, work_id, token)):
            self.lease.lost = True
            raise Suspended

    def read(self, operation: Callable[[Tx], T]) -> T:
        return self._persist(self._store.read, operation)

    def record(
        self,
        step: Step,
        event_type: RunEventType | StepEventType,
        data: dict[str, Any] | None = None,
        message: str | None = None,
    ) -> Step:
        def write(tx: Tx) -> Step:
            return journal.write(tx, self.work.work_id, self.owner, step, event_type, data, message)

        return self.commit(write, progress=event_type in PROGRESS)

    def commit(self, write: Callable[[Tx], Step], *, progress: bool = False) -> Step:
        """Commit a step's record, under the lease."""
        every = self.work.policy.checkpoint_every
        seal = progress and every is not None and self._unsealed + 1 >= every

        def fenced(tx: Tx) -> Step:
            if not items.lock_if_held(tx, self.work.work_id, self.lease.token):
                raise LeaseLost
            step = write(tx)
            if seal:
                sealing.seal(tx, self.work, self.settings, "policy", self.owner)
            return step

        try:
            step = self._persist(self._store.write, fenced)
        except LeaseLost:
            self.lease.lost = True
            raise Suspended from None
        self._unsealed = 0 if seal else self._unsealed + progress
        self._journal()[step.id] = step
        return step

    def note_failure(self, error: BaseException, step: Step) -> None:
        """Should `error` end this attempt, the next one runs `step` again."""
        self._raised.append((error, step))

    def begin_effect(self) -> None:
        """From here to `end_effect`, the turn does not end."""
        with self._guard:
            if self._halted:
                raise Suspended
            self._in_flight += 1

    def end_effect(self, step_id: str) -> None:
        with self._guard:
            # Whatever cut it short, the handler must not go on as though it had not happened.
            if (step := self._journal().get(step_id)) and step.unsettled:
                self.stop(self.park)
            self._in_flight -= 1

    def stop(self, ending: Ending) -> None:
        """No further step starts. The first reason to stop stands."""
        with self._guard:
            self._stop, self._halted = self._stop or ending, True

    def suspend(self, ending: Ending) -> NoReturn:
        self.stop(ending)
        raise Suspended

    def hand_back(self, tx: Tx) -> Work:
        """The ending that returns the item to the queue, at no cost in attempts."""
        work = retries.release(tx, self.work.work_id, self.lease.token)
        return self._sealed(tx, work, "handoff")

    def ending(self, result: Any, error: BaseException | None) -> Ending:
        """Call once the handler has returned or raised. It waits for effects still in flight."""
        with self._guard:
            stopped, self._halted = self._stop, True
        while self._in_flight and self.lease.held:
            time.sleep(0.01)
        if stopped == self.hand_back:
            return self.hand_back  # the replay finds any unsettled effect, and may reconcile it
        if stopped and self._distrusted:
            return stopped  # what such a journal says of its effects is no ground to act on
        outcome = stopped or (self._failure(error) if error else self._success(result))

        def end(tx: Tx) -> Work:
            # However the handler ended, it cannot end the item over an effect that is unsettled.
            if self._unsettled(tx):
                return self.park(tx)
            work = outcome(tx)
            if work.finished:
                return self._sealed(tx, work, "ended") if self._steps else work
            return self._sealed(tx, work, "wait") if stopped else work

        return end

    def park(self, tx: Tx) -> Work:
        """The ending that waits for a person to settle the unknown effects."""
        work = lifecycle.lock(tx, self.work.work_id, self.lease.token)
        work = unknowns.park(tx, work, self.lease.token, self.owner, self._unsettled(tx))
        return self._sealed(tx, work, "unknown_effect")

    def _unsettled(self, tx: Tx) -> list[Step]:
        # A first attempt that made no step has no journal to read.
        unread = self._steps is None and self.work.attempt_count > 1
        steps = journal.read(tx, self.work.work_id) if unread else self._steps or {}
        return [step for step in steps.values() if step.unsettled]

    def fail_with(self, error_class: str, summary: str) -> Ending:
        return self._failure(failures.Failure(error_class, summary))

    def _success(self, result: Any) -> Ending:
        if self.unawaited:
            problem = f"the step {min(self.unawaited)} was never awaited, so it has not run"
            return self.fail_with("misconfigured", f"{problem}: add `await`, then requeue")
        try:
            said = endings.report(outputs=self.outputs[: values.MAX_OUTPUTS], result=result)
        except InvalidInput as problem:
            return self.fail_with("validation", f"the handler's {problem}")
        return lambda tx: endings.close_held(tx, self.work, self.lease.token, Status.DONE, said)

    def _failure(self, error: BaseException) -> Ending:
        failure = failures.classify(error)
        # A failure that the handler got past is part of its history, and is replayed as one.
        # Were it run again and to succeed, the handler's fallback would have happened as well.
        escaped = {id(link) for link in _chain(error)}
        to_rerun = {step.id: step for raised, step in self._raised if id(raised) in escaped}
        # One with no step after it has had no fallback, however the handler passed it on.
        latest = reversed(list((self._steps or {}).values()))
        to_rerun |= {s.id: s for s in takewhile(lambda s: s.state is StepState.FAILED, latest)}
        work_id, token = self.work.work_id, self.lease.token

        def fail(tx: Tx) -> Work:
            lifecycle.lock(tx, work_id, token)
            for step in to_rerun.values():
                journal.write(tx, work_id, self.owner, step, StepEventType.EFFECT_CLEARED)
            summary, after = values.prose(failure.message), failures.usable_retry_after(failure)
            return retries.fail(tx, work_id, token, self.owner, failure.error_class, summary, after)

        return fail

    def _sealed(self, tx: Tx, work: Work, reason: str) -> Work:
        if self._steps or reason != "handoff":
            sealing.seal(tx, work, self.settings, reason, self.owner)
        return work

    def _journal(self) -> dict[str, Step]:
        with self._guard:
            if self._steps is None:
                self._steps = journal.fold(self._history())
            return self._steps

    def _history(self) -> list[Event]:
        work_id, token = self.work.work_id, self.lease.token
        try:
            return self.read(lambda tx: review.trusted_history(tx, work_id, self.settings))
        except review.NeedsReview as refusal:
            self._distrusted, reason = True, str(refusal)
            self.suspend(lambda tx: review.park(tx, work_id, token, self.owner, reason))
        except InvalidInput as keyless:
            self.suspend(self.fail_with("misconfigured", str(keyless)))

    def _persist(self, run: Callable[[Callable[[Tx], T]], T], operation: Callable[[Tx], T]) -> T:
        """An outage is not the handler's failure, and an outcome in hand is worth waiting for."""
        while self.lease.held:
            try:
                return run(operation)
            except StorageError:
                time.sleep(0.2)
        raise Suspended


def _chain(error: BaseException) -> Iterator[BaseException]:
    """The error, and those that it was deliberately raised from or groups together."""
    pending, seen = [error], set()
    while pending:
        link = pending.pop()
        if id(link) not in seen:
            seen.add(id(link))
            yield link
            pending += [link.__cause__] if link.__cause__ else []
            pending += link.exceptions if isinstance(link, BaseExceptionGroup) else ()
