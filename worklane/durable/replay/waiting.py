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

_LOOK_EVERY = 0.1


class Ended(NamedTuple):
    at: tuple[float, int]  # the time, and an id that breaks ties
    outcome: Entry | Exception


class WaitCall(Call):
    ref: str | None = None  # on which a reply may come
    looks_first = False  # whether it takes a read to learn that it has already ended

    def run(self) -> None:
        raise AssertionError("a wait is not run: it ends")

    @abstractmethod
    def ended(self, stored: Step | None, now: float) -> Ended | None:
        """Its ending, as far as the journal and the time tell."""

    def look(self, tx: Tx, *, lock: bool) -> Ended | None:
        """Its ending, if it takes a read to know."""
        return None

    @abstractmethod
    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        """Write the entry that begins it."""


class _Survey(NamedTuple):
    now: float
    open: dict[str, OpenWait]
    replies: list[Event]
    ended: dict[str, Ended]


class Waiting:
    """The sequencer calls it under its lock."""

    def __init__(self, run: "Execution") -> None:
        self.calls: dict[str, WaitCall] = {}
        self._run = run
        self._stored = {wait.step_id for wait in run.open_waits}
        self._ended: dict[str, Ended] = {}
        self._now = run.work.status_since
        self._unlooked = self.looking = self._withdrawing = False
        self._looked_at = 0.0

    def add(self, call: WaitCall) -> None:
        self.calls[call.step.id] = call
        self._note_ending(call)
        self._unlooked |= call.looks_first and call.step.id not in self._stored

    def drop(self, call: Call) -> None:
        self.calls.pop(call.step.id, None)
        self._ended.pop(call.step.id, None)
        self._withdrawing |= call.step.id in self._stored

    def leave_behind(self, losers: set[Branch]) -> None:
        """Their waits are withdrawn, unless there would be nothing left to wait for."""
        wanted = {
            step_id: call
            for step_id, call in self.calls.items()
            if not (losers and call.branch and losers.intersection(call.branch.lineage()))
        }
        self.calls = wanted or self.calls

    def take_ended(self) -> tuple[WaitCall, Entry | Exception] | None:
        """The one that ended first."""
        if not self._ended:
            return None
        step_id = min(self._ended, key=lambda step_id: self._ended[step_id].at)
        return self.calls.pop(step_id), self._ended.pop(step_id).outcome

    def _note_ending(self, call: WaitCall) -> None:
        if ended := call.ended(self._run.journal.steps.get(call.step.id), self._now):
            self._ended[call.step.id] = ended

    # While the handler runs.

    def is_looking(self) -> bool:
        if self._unlooked and not self.looking:
            self._start_look(store=False)
        return self.looking

    def keep_up(self) -> None:
        """Store the waits that are new, withdraw the cancelled, and look for endings."""
        if self._withdrawing or not self._stored.issuperset(self.calls):
            self._start_look(store=True)
        elif self.calls and time.monotonic() - self._looked_at > _LOOK_EVERY:
            self._start_look(store=False)

    def _start_look(self, store: bool) -> None:
        calls, sequencer = list(self.calls.values()), self._run.sequencer
        self.looking, self._unlooked = True, False
        self._withdrawing &= not store

        def look() -> None:
            try:
                if store:
                    self._run.commit(lambda tx: self._open(tx, calls), refs=self._new_refs(calls))
                survey = self._run.read(lambda tx: self._survey(tx, calls, lock=False))
                with sequencer.lock:
                    self._take_in(survey)
            except Suspended:
                self._run.lose_lease()
            except Exception as error:
                self._run.stop_for_fault(error)
            finally:
                self.looking, self._looked_at = False, time.monotonic()
                sequencer.poke()

        in_thread(look)

    def _take_in(self, survey: _Survey) -> None:
        self._now, self._stored = survey.now, set(survey.open)
        for reply in survey.replies:
            self._run.journal.add(reply)
        self._ended |= {id: ended for id, ended in survey.ended.items() if id in self.calls}
        for call in self.calls.values():
            self._note_ending(call)

    # In transactions.

    def _new_refs(self, calls: Collection[WaitCall]) -> list[str]:
        return [call.ref for call in calls if call.ref and call.step.id not in self._stored]

    def _survey(self, tx: Tx, calls: Collection[WaitCall], *, lock: bool) -> _Survey:
        run = self._run
        rows = {w.step_id: w for w in open_waits.of_work(tx, run.work.work_id) if w.step_id}
        gone = [call for call in calls if call.step.id not in rows]  # ended, or not yet stored
        replies = []
        if any(call.ref for call in gone):
            after = run.journal.last_reply
            replies = events.of_types(tx, run.work.work_id, [EventType.REPLIED], after)
        ended = {call.step.id: found for call in gone if (found := call.look(tx, lock=lock))}
        return _Survey(tx.now, rows, replies, ended)

    def _store(self, tx: Tx, calls: Collection[WaitCall]) -> "_Stored":
        survey, steps = self._survey(tx, calls, lock=True), self._run.journal.steps
        over = {reply.payload.get("step") for reply in survey.replies} | survey.ended.keys()
        stored = _Stored(dict(survey.open), [], [], [])
        for call in calls:
            step = steps.get(call.step.id)
            if call.step.id in over or call.ended(step, tx.now):
                stored.ended.append(call)
            elif call.step.id not in survey.open and call.step.id in self.calls:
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
        run, calls = self._run, list(self.calls.values())
        work = run.lock(tx, self._new_refs(calls))
        stored = self._store(tx, calls)
        on = sorted(stored.open.values(), key=lambda wait: (wait.since, wait.event_id))
        asked = [wait for wait in on if wait.ref and wait.step_id in self.calls]
        if go_on or stored.ended:
            work = retries.release(tx, work.work_id, run.lease.token)
        else:
            for step_id in stored.open.keys() - self.calls.keys():
                step = run.journal.steps[step_id]
                run.write(tx, Entry(step, StepEventType.STEP_CANCELLED, step.data))
                # The handler may come back to it, so a reply is kept like one that comes early.
                if ref := stored.open[step_id].ref:
                    wait_refs.forget_question(tx, ref, work.work_id)
            if asked:
                work = waits.pause(tx, work, run.lease.token, run.owner, asked)
            else:
                until = min(wait.deadline_at for wait in on if wait.step_id in self.calls)
                work = retries.release(tx, work.work_id, run.lease.token, until)
        for wait in stored.questions:
            work = waits.ask(tx, work, wait)
        return work


class _Stored(NamedTuple):
    open: dict[str, OpenWait]
    ended: list[WaitCall]
    events: list[Event]
    questions: list[OpenWait]  # new, and to be put on their references
