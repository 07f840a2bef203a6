"""Defines `DryRun`: an execution that replays its journal, but runs no step and commits nothing.

Every step starts by the sequencer's `Signal.RUN`, so that is the one place where steps are stopped.
The call becomes a wait that never ends, and the handler's other branches replay as far as they can.
Writes are stopped by the store, which drops them.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from worklane.durable.journal import Entry, Journal, Step
from worklane.durable.replay.call import Call, Signal
from worklane.durable.replay.concurrency.branches import Branches
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.sequencer import Sequencer
from worklane.durable.replay.waiting import PendingWaits, WaitCall
from worklane.durable.steps.records import Artifact, Note
from worklane.model.errors import StorageError
from worklane.model.work import Event, OpenWait
from worklane.store import Tx
from worklane.store.durable import seals
from worklane.store.work import open_waits

T = TypeVar("T")


class DryRun(Execution):
    not_run: list[Step]  # the steps that a worker would have started
    stored_steps = 0  # how many of the journal's steps were read from the ledger
    came_to: Step | None = None  # the new effect that came before an old one was reached
    outage: StorageError | None = None

    def begin(self, branches: Branches) -> Ending | None:
        self.not_run = []
        self.trace.mute()
        refusal = super().begin(branches)
        self.stream.close()
        return refusal

    def _new_sequencer(self, branches: Branches) -> Sequencer:
        return _DrySequencer(self, branches)

    def _load(self, tx: Tx) -> None:
        """Check neither holds nor seals: they do not depend on the code, and seals need the key."""
        stored, _ = seals.history(tx, self.work.work_id)
        self.journal = Journal(event.decoded() for event in stored)
        self.stored_steps = len(self.journal.steps)
        self.open_waits = open_waits.of_work(tx, self.work.work_id)

    def read(self, operation: Callable[[Tx], T]) -> T:
        try:
            return self._store.read(operation)
        except StorageError as error:
            self.outage = error  # a worker would wait for the ledger, but a check must say so
            self.suspend(self.hand_back)

    def record(self, entry: Entry, *, late: bool = False) -> Step:
        self.defer(entry)
        return self.journal.steps[entry.step.id]

    def commit(self, write: Callable[[Tx], list[Event]], **options: Any) -> None:
        """Entries stay deferred, so they exist only in memory."""

    def stop_for_mismatch(self, unreached: Step, new: Step) -> None:
        self.came_to = None if self.stopped else new
        super().stop_for_mismatch(unreached, new)


class _DrySequencer(Sequencer):
    def __init__(self, execution: DryRun, branches: Branches) -> None:
        super().__init__(execution, branches)
        self.waiting = _UnstoredWaits(execution)
        self._not_run = execution.not_run

    def signal(self, call: Call, signal: Signal | BaseException) -> None:
        # A note or an artifact is only a journal entry, so the replay can go on past a new one.
        if signal is not Signal.RUN or isinstance(call, Note | Artifact):
            super().signal(call, signal)
            return
        self._held_back = [other for other in self._held_back if other is not call]
        self._not_run.append(call.step)
        self.waiting.add(_NeverEnds(call))


class _UnstoredWaits(PendingWaits):
    def sync(self) -> None:
        """There is nothing to store, and no reason to wait for a reply."""


class _NeverEnds(WaitCall):
    """Stands in for a step that is not run."""

    def __init__(self, call: Call) -> None:
        super().__init__(call.step)
        self.branch = call.branch

    def ended(self, stored: Step | None, now: float) -> None:
        return None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        raise AssertionError("a dry run stores no wait")

    def result(self, finished: Step) -> None:
        raise AssertionError("a step that was not run has no outcome")
