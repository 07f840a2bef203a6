"""Holds the state of one execution: its journal, its commits, and its reason to stop.

Every write to the journal goes through `Execution`, which checks the lease in the same transaction.
So a holder that has lost its lease cannot start a step.
"""

import sys
import threading
import time
from collections.abc import Callable, Container, Coroutine, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn, TypeVar

from worklane.durable import journal
from worklane.durable.budgets.meter import Meter
from worklane.durable.checkpoints import review, sealing
from worklane.durable.journal import SLEEP, Entry, Journal, Step
from worklane.durable.replay import endings, scopes
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.compensation import MadeCall, SeenError
from worklane.durable.replay.concurrency.branches import Branches
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.naming import Naming
from worklane.durable.replay.running import refuse_inside_step
from worklane.durable.replay.sequencer import Sequencer
from worklane.durable.replay.sleeps import StoredSleeps
from worklane.durable.streams.writer import StreamWriter
from worklane.durable.tracing import ExecutionTrace
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import key_holds, lifecycle
from worklane.model.errors import InvalidInput, LeaseLost, StorageError
from worklane.model.run_events import PROGRESS, StepState
from worklane.model.status import ItemKind
from worklane.model.work import Event, OpenWait, Work
from worklane.store import Tx
from worklane.store.work import holds, items, open_waits

T = TypeVar("T")


class Execution:
    """One call of a handler, from a claim until the handler waits or ends."""

    # `begin` sets these six.
    meter: Meter
    stream: StreamWriter
    sequencer: Sequencer
    naming: Naming
    sleeps: Mapping[str, StoredSleeps]  # by name, which differs for each scope
    branches: Branches

    def __init__(
        self, lease: Lease, task_policy: Callable[[str], Mapping[str, Any] | None], loop: SharedLoop
    ) -> None:
        self.lease = lease
        self.work = self.claimed = lease.work
        self.owner = lease.work.owner or ""
        self.settings = lease._ledger.settings
        self.task_policy = task_policy
        self.loop = loop
        self.journal = Journal()
        self.trace = ExecutionTrace(lease.work, lease.token)
        self.open_waits: list[OpenWait] = []
        self.outputs: list[str] = []
        # What the handler called, and which errors it got. `compensation.py` reads both.
        self.made_calls: list[MadeCall] = []
        self.seen_errors: list[SeenError] = []
        # By step id: the coroutines of steps that the handler has not awaited yet.
        self.unawaited: dict[str, Coroutine[Any, Any, Any]] = {}
        self.overdue: set[str] = set()  # the effects whose functions run on after their timeouts
        self.stopped: Ending | None = None
        self.abandoned = False  # the worker has shut down, and no longer waits for this execution
        self.is_warm = False  # it waits in memory, with no lease: see `durable/warm/`
        self.deferred: list[Entry] = []
        self._store = lease._ledger._store
        self.has_steps = False  # whether the handler has called a step in this execution
        self._begun = False
        self._flushing = threading.Lock()
        self._unsealed_progress = self._taken_by_ending = 0

    def begin(self, branches: Branches) -> Ending | None:
        """Read the journal. Returns an ending if the handler must not be called."""
        self.meter, self.stream = Meter(self), StreamWriter(self)
        try:
            if self.work.kind is not ItemKind.PLAIN and (refusal := self.read(self._load)):
                return refusal
        except Suspended:
            return self.hand_back
        self.branches = branches
        self.naming = Naming(self.journal, in_threads=branches.driven_by_threads)
        self.sleeps = StoredSleeps.by_name(self.journal, self.work.status_since)
        self.sequencer = self._new_sequencer(branches)
        self._begun = True
        if self.stopped:
            self.sequencer.halt()
        return None

    def _new_sequencer(self, branches: Branches) -> Sequencer:
        return Sequencer(self, branches)

    def _load(self, tx: Tx) -> Ending | None:
        work_id = self.work.work_id
        if (hold := holds.get(tx, work_id)) and hold.expires_at > tx.now:
            # The item was cancelled and requeued, and an earlier execution's effect still runs.
            return partial(endings.wait_for_hold, self)
        try:
            self.journal = Journal(review.trusted_history(tx, work_id, self.settings))
        except review.NeedsReview as refusal:
            return partial(endings.to_review, self, str(refusal))
        except InvalidInput as no_key:
            return endings.failing(self, "misconfigured", str(no_key))
        self.open_waits = open_waits.of_work(tx, work_id)
        return None

    # Matching the handler's calls to steps.

    def identify(
        self,
        name: str,
        describe: Callable[[str], Step] = Step,
        args: str | None = None,
        was: Sequence[str] = (),
        *,
        any_args: bool = False,
    ) -> Step:
        """Find the step that this call stands for. `describe` builds the `Step` from its id.

        With `any_args`, a stored read may have had other arguments.
        """
        name, was = scopes.scoped(name), was and [*map(scopes.scoped, was)]
        with self.sequencer.lock:
            refuse_inside_step(self)
            return self._note_call(describe(self.naming.next_id(name, args, was)), any_args)

    def identify_sleep(self, seconds: float) -> Step:
        with self.sequencer.lock:
            refuse_inside_step(self)
            after, threaded = self.sequencer.queue.last_given, self.branches.current().threaded
            name = scopes.scoped(SLEEP)
            stored = self.sleeps[name].take(seconds, after, threaded=threaded)
            step_id = self.naming.take(stored or self.naming.new_id(name))
            return self._note_call(Step(step_id, after=after, seconds=seconds))

    def _note_call(self, step: Step, any_args: bool = False) -> Step:
        """Note the call, and tell its new `Step` how it was reached: after, timer, threaded."""
        sequencer, branch, timer = self.sequencer, self.branches.current(), self.branches.timer
        self.has_steps = True
        sequencer.queue.mark_called(step.id)
        if sequencer.has_calls or timer is not None:
            step.after, step.timer = sequencer.queue.last_given, timer
        if branch.threaded:
            step.threaded = True
        if not sequencer.halted:
            moment = self.branches.moment()
            self.made_calls.append(MadeCall(step.id, step.kind, moment, branch, sys.exception()))
            self._check_arguments(step, any_args)
        return step

    def _check_arguments(self, step: Step, any_args: bool) -> None:
        """Stop the execution if the journal has this step with other arguments."""
        before = self.journal.steps.get(step.id)
        if before is None or before.args == step.args:
            return
        # Stored changes would not fit other arguments.
        if any_args and before.kind.replayable and not before.changes:
            return
        if (
            before.kind.replayable
            and not before.finished
            and before.state is not StepState.CANCELLED
        ):
            return  # a read that is to run again anyway
        self.stop_for_divergence(
            before,
            f"the step {step.id} was replayed with other arguments than it first had, so the "
            "handler is not deterministic or has changed: get times, random values and reads from "
            "steps too, and give a new step, or a concurrent branch's, a name of its own",
        )

    def note_error(self, call: Call, error: BaseException) -> None:
        """Note that the handler gets `error`. If the attempt then fails, the step may run again."""
        with self.sequencer.lock:
            stored = self.journal.steps.get(call.step.id)
            is_recorded = stored and stored.state in (StepState.FAILED, StepState.CANCELLED)
            if call.branch and is_recorded and not self.sequencer.halted:
                self.seen_errors.append(
                    SeenError(
                        call.step.id, call.ended_at or self.branches.moment(), call.branch, error
                    )
                )

    # Reading and writing.

    def read(self, operation: Callable[[Tx], T]) -> T:
        return self._retry_during_outage(self._store.read, operation)

    def check_held(self) -> None:
        """Check the lease in the ledger, not in memory, so that no step starts after a cancel."""
        work_id, token = self.work.work_id, self.lease.token
        if not self.read(lambda tx: items.is_held(tx, work_id, token)):
            self.lose_lease()
            raise Suspended

    def defer(self, entry: Entry) -> None:
        """Add an entry to the journal in memory only. The next commit writes it first."""
        with self.sequencer.lock:
            self.deferred.append(entry)
            self.journal.add(journal.preview(self.work.work_id, entry))

    def flush(self, *, late: bool = False) -> None:
        """Commit the deferred entries now, if there are any."""
        if self.deferred:
            self.commit(lambda tx: [], late=late)

    def forget_ending(self) -> None:
        """Drop the deferred entries that the ending has dealt with, before a commit after it."""
        with self._flushing:
            del self.deferred[: self._taken_by_ending]
            self._taken_by_ending = 0

    def record(self, entry: Entry, *, late: bool = False) -> Step:
        """Commit one entry, and return its step as the journal now has it."""
        self.commit(
            lambda tx: [self.write(tx, entry)], progress=entry.event_type in PROGRESS, late=late
        )
        return self.journal.steps[entry.step.id]

    def write(self, tx: Tx, entry: Entry) -> Event:
        return journal.write(tx, self.work.work_id, self.owner, entry)

    def commit(
        self,
        write: Callable[[Tx], list[Event]],
        *,
        progress: bool = False,
        late: bool = False,
        refs: Iterable[str] = (),
    ) -> None:
        """Commit the deferred entries and `write`'s. Raises `Suspended` if the lease is lost.

        - `progress`: the commit counts towards the policy's `checkpoint_every`.
        - `late`: it is an effect's outcome, which is accepted even after a cancel, while the item's
          hold lasts.
        - `refs`: the references of the waits that `write` opens, which must be locked.
        """
        self.stream.flush(late=late)
        with self._flushing:
            # Keep the lock during the commit, as other commits may depend on these entries.
            if deferred := list(self.deferred):
                self._commit(deferred, write, progress, late, refs)
                del self.deferred[: len(deferred)]
                return
        self._commit([], write, progress, late, refs)

    def _commit(
        self,
        deferred: list[Entry],
        write: Callable[[Tx], list[Event]],
        progress: bool,
        late: bool,
        refs: Iterable[str],
    ) -> None:
        work, token, every = self.work, self.lease.token, self.work.policy.checkpoint_every
        seal = progress and every is not None and self._unsealed_progress + 1 >= every

        def fenced(tx: Tx) -> tuple[list[Event], bool]:
            _lock_refs(tx, refs)
            held = items.lock_if_held(tx, work.work_id, token)
            if not held and not (late and key_holds.is_live(tx, work.work_id, token)):
                raise LeaseLost
            items.mark_journaled(tx, work)
            self.trace.store(tx)
            for entry in deferred:
                self.write(tx, entry)
            written = write(tx)
            if seal and held:
                sealing.seal(tx, work, self.settings, "policy", self.owner)
            return written, held

        try:
            written, held = self._retry_during_outage(self._store.write, fenced, late)
        except LeaseLost:
            self.lose_lease()
            raise Suspended from None
        with self.sequencer.lock:
            self._unsealed_progress = 0 if seal else self._unsealed_progress + progress
            if work.kind is ItemKind.PLAIN:
                self.work = work._with({"kind": ItemKind.JOURNALED})
            for event in written:
                self.journal.add(event)
        if not held:
            self.lose_lease()

    def lock(self, tx: Tx, refs: Iterable[str] = (), *, omit: Container[str] = ()) -> Work:
        """Start an ending: lock the item, and write the deferred entries of steps not in `omit`."""
        _lock_refs(tx, refs)
        work = lifecycle.lock(tx, self.work.work_id, self.lease.token)
        self.trace.store(tx)
        if self.has_steps and work.kind is ItemKind.PLAIN:
            items.mark_journaled(tx, work)
            work = work._with({"kind": ItemKind.JOURNALED})
        self._taken_by_ending = len(deferred := list(self.deferred))
        for entry in [entry for entry in deferred if entry.step.id not in omit]:
            self.write(tx, entry)
        return work

    def _retry_during_outage(
        self,
        transaction: Callable[[Callable[[Tx], T]], T],
        operation: Callable[[Tx], T],
        late: bool = False,
    ) -> T:
        """Run a transaction, and retry it while the database is down and the lease lasts.

        An outage must not count as the handler's failure. A `late` outcome is retried for one
        `lease_ttl` even without the lease, because losing it would leave the effect unknown.
        """
        late_until = time.monotonic() + self.work.policy.lease_ttl if late else 0
        while not self.abandoned and (self.lease.held or time.monotonic() < late_until):
            try:
                return transaction(operation)
            except StorageError:
                time.sleep(0.2)
        raise Suspended

    # Stopping.

    def stop(self, ending: Ending) -> None:
        """Let no further step start, and choose the ending. The first ending given is kept."""
        self.stopped = self.stopped or ending
        if self._begun:
            self.sequencer.halt()

    def suspend(self, ending: Ending) -> NoReturn:
        """Stop, and unwind the calling branch at once."""
        self.stop(ending)
        raise Suspended

    def lose_lease(self) -> None:
        """Stop because the lease is gone. Async reads are interrupted, but effects finish."""
        self.lease.lost = True
        self.hand_back_soon()  # the cause may be an outage, so do not fail the item
        if self._begun:
            self.sequencer.halt(interrupt=True)

    def hand_back(self, tx: Tx) -> Work:
        """The ending that returns the item to the queue without using up an attempt."""
        return endings.hand_back(self, tx)

    def hand_back_soon(self) -> None:
        self.stop(self.hand_back)

    def stop_for_unknown(self) -> None:
        self.stop(partial(endings.park, self))

    def stop_for_waits(self) -> None:
        self.stop(partial(endings.pause, self))

    def stop_for_fault(self, error: Exception) -> None:
        self.stop(endings.failing(self, "unclassified", f"its waits could not be stored: {error}"))

    def stop_for_divergence(self, stored: Step, problem: str) -> NoReturn:
        self.suspend(endings.mismatch(self, stored, problem))

    def stop_for_mismatch(self, unreached: Step, new: Step) -> None:
        self.stop(endings.unreached(self, unreached, new))


def _lock_refs(tx: Tx, refs: Iterable[str]) -> None:
    """Call this before locking the item. A reply locks in the same order, which avoids deadlock."""
    for ref in sorted(refs):
        tx.lock_name(f"ref:{ref}")
