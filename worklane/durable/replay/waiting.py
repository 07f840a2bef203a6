"""The waits, joins and sleeps that a handler has reached in this turn and that have not ended.

Usually they are stored as the turn ends. While another branch keeps the handler running, they are
stored at once and looked at often, so they can be answered meanwhile.
"""

import time
from abc import abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.concurrency.branches import Branch
from worklane.durable.replay.concurrency.pool import in_thread
from worklane.ledger.rules import lifecycle, retries, waits
from worklane.model.run_events import StepEventType
from worklane.model.status import EventType, WaitPurpose
from worklane.model.work import Event, OpenWait, Work
from worklane.store import Tx
from worklane.store.work import events, open_waits, wait_refs

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

_POLL_INTERVAL = 0.1


class Ended(NamedTuple):
    at: tuple[float, int]  # the time, and an id that breaks ties
    outcome: Entry | Exception


class WaitCall(Call):
    ref: str | None = None  # on which a reply may come
    polls_first = False  # whether it takes a read to learn that it has already ended

    def run(self) -> None:
        raise AssertionError("a wait is not run: it ends")

    @abstractmethod
    def ended(self, stored: Step | None, now: float) -> Ended | None:
        """Its ending, as far as the journal and the time tell."""

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        """Its ending, if it takes a read to know."""
        return None

    @abstractmethod
    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        """Write the entry that begins it."""


class _Snapshot(NamedTuple):
    now: float
    open: dict[str, OpenWait]
    replies: list[Event]
    ended: dict[str, Ended]


class PendingWaits:
    """The sequencer calls it under its lock."""

    def __init__(self, execution: "Execution") -> None:
        self.calls: dict[str, WaitCall] = {}
        self._execution = execution
        self._stored = {wait.step_id for wait in execution.open_waits}
        self._ended: dict[str, Ended] = {}
        self._now = execution.work.status_since
        self._needs_poll = self.polling = self._withdrawing = False
        self._polled_at = 0.0

    def add(self, call: WaitCall) -> None:
        self.calls[call.step.id] = call
        self._note_ending(call)
        self._needs_poll |= call.polls_first and call.step.id not in self._stored

    def drop(self, call: Call) -> None:
        self.calls.pop(call.step.id, None)
        self._ended.pop(call.step.id, None)
        self._withdrawing |= call.step.id in self._stored

    def leave_behind(self, losers: set[Branch]) -> None:
        """Their waits are withdrawn, unless there would be nothing left to wait for."""
        wanted = {
            step_id: call
            for step_id, call in self.calls.items()
            if not (
                losers and call.branch and losers.intersection(call.branch.self_and_ancestors())
            )
        }
        self.calls = wanted or self.calls

    def take_ended(self) -> tuple[WaitCall, Entry | Exception] | None:
        """The one that ended first."""
        if not self._ended:
            return None
        step_id = min(self._ended, key=lambda step_id: self._ended[step_id].at)
        return self.calls.pop(step_id), self._ended.pop(step_id).outcome

    def _note_ending(self, call: WaitCall) -> None:
        if ended := call.ended(self._execution.journal.steps.get(call.step.id), self._now):
            self._ended[call.step.id] = ended

    # While the handler runs.

    def start_first_poll(self) -> bool:
        if self._needs_poll and not self.polling:
            self._start_poll(store=False)
        return self.polling

    def sync(self) -> None:
        """Store the waits that are new, withdraw the cancelled, and look for endings."""
        if self._withdrawing or not self._stored.issuperset(self.calls):
            self._start_poll(store=True)
        elif self.calls and time.monotonic() - self._polled_at > _POLL_INTERVAL:
            self._start_poll(store=False)

    def _start_poll(self, store: bool) -> None:
        calls, sequencer = list(self.calls.values()), self._execution.sequencer
        self.polling, self._needs_poll = True, False
        self._withdrawing &= not store

        def poll() -> None:
            try:
                if store:
                    self._execution.commit(
                        lambda tx: self._open(tx, calls), refs=self._new_refs(calls)
                    )
                snapshot = self._execution.read(
                    lambda tx: self._read_snapshot(tx, calls, lock=False)
                )
                with sequencer.lock:
                    self._apply_snapshot(snapshot)
            except Suspended:
                self._execution.lose_lease()
            except Exception as error:
                self._execution.stop_for_fault(error)
            finally:
                self.polling, self._polled_at = False, time.monotonic()
                sequencer.notify()

        in_thread(poll)

    def _apply_snapshot(self, snapshot: _Snapshot) -> None:
        self._now, self._stored = snapshot.now, set(snapshot.open)
        for reply in snapshot.replies:
            self._execution.journal.add(reply)
        self._ended |= {id: ended for id, ended in snapshot.ended.items() if id in self.calls}
        for call in self.calls.values():
            self._note_ending(call)

    # In transactions.

    def _new_refs(self, calls: Collection[WaitCall]) -> list[str]:
        return [call.ref for call in calls if call.ref and call.step.id not in self._stored]

    def _read_snapshot(self, tx: Tx, calls: Collection[WaitCall], *, lock: bool) -> _Snapshot:
        execution = self._execution
        rows = {w.step_id: w for w in open_waits.of_work(tx, execution.work.work_id) if w.step_id}
        gone = [call for call in calls if call.step.id not in rows]  # ended, or not yet stored
        replies = []
        if any(call.ref for call in gone):
            after = execution.journal.last_reply
            replies = events.of_types(tx, execution.work.work_id, [EventType.REPLIED], after)
        ended = {call.step.id: found for call in gone if (found := call.poll(tx, lock=lock))}
        return _Snapshot(tx.now, rows, replies, ended)

    def _store(self, tx: Tx, calls: Collection[WaitCall]) -> "_Stored":
        snapshot, steps = self._read_snapshot(tx, calls, lock=True), self._execution.journal.steps
        finished = {reply.payload.get("step") for reply in snapshot.replies} | snapshot.ended.keys()
        stored = _Stored(dict(snapshot.open), [], [], [])
        for call in calls:
            step = steps.get(call.step.id)
            if call.step.id in finished or call.ended(step, tx.now):
                stored.ended.append(call)
            elif call.step.id not in snapshot.open and call.step.id in self.calls:
                event, wait = call.open(tx, step)
                open_waits.add(tx, wait)
                stored.open[call.step.id] = wait
                stored.events.append(event)
                stored.questions.extend([wait] * (wait.purpose is WaitPurpose.REPLY))
        return stored

    def _open(self, tx: Tx, calls: Collection[WaitCall]) -> list[Event]:
        stored = self._store(tx, calls)
        for wait in stored.questions:
            waits.ask(tx, lifecycle.lock(tx, wait.work_id), wait)
        return stored.events

    def pause(self, tx: Tx, go_on: bool) -> Work:
        """End the turn: the item waits on exactly these. With `go_on`, it is queued instead."""
        execution, calls = self._execution, list(self.calls.values())
        work = execution.lock(tx, self._new_refs(calls))
        stored = self._store(tx, calls)
        oldest_first = sorted(stored.open.values(), key=lambda wait: (wait.since, wait.event_id))
        asked = [wait for wait in oldest_first if wait.ref and wait.step_id in self.calls]
        if go_on or stored.ended:
            work = retries.release(tx, work.work_id, execution.lease.token)
        else:
            for step_id in stored.open.keys() - self.calls.keys():
                step = execution.journal.steps[step_id]
                execution.write(tx, Entry(step, StepEventType.STEP_CANCELLED, step.data))
                # The handler may come back to it, so a reply is kept like one that comes early.
                if ref := stored.open[step_id].ref:
                    wait_refs.forget_question(tx, ref, work.work_id)
            if asked:
                work = waits.pause(tx, work, execution.lease.token, execution.owner, asked)
            else:
                until = min(wait.deadline_at for wait in oldest_first if wait.step_id in self.calls)
                work = retries.release(tx, work.work_id, execution.lease.token, until)
        for wait in stored.questions:
            work = waits.ask(tx, work, wait)
        return work


class _Stored(NamedTuple):
    open: dict[str, OpenWait]
    ended: list[WaitCall]
    events: list[Event]
    questions: list[OpenWait]  # new, and to be put on their references
