"""Tracks the waits, joins and sleeps that a handler has reached and that have not ended.

Usually they are stored when the execution ends. If another branch keeps the handler running, they
are stored at once and polled, so that they can be answered in the meantime.
"""

import time
from abc import abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from worklane.durable.inbox.unread import UnreadMessages
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.concurrency.branches import Branch
from worklane.durable.replay.ended_waits import Ended, EndedWaits
from worklane.ledger.rules import lifecycle, retries, waits
from worklane.ledger.rules.agent import joins
from worklane.model.agent.messages import Message
from worklane.model.run_events import StepEventType
from worklane.model.status import QUESTIONS, EventType
from worklane.model.work import Event, OpenWait, Work
from worklane.store import Tx
from worklane.store.work import events, open_waits, wait_refs

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

_POLL_INTERVAL = 0.1
_POLL_INTERVAL_PER_WAIT = 0.0002  # each poll reads every wait, so thousands are polled less often


class WaitCall(Call):
    """A call that waits. It is never run: a reply, the clock or a child ends it."""

    ref: str | None = None  # the reference on which a reply may come
    polls_first = False  # whether only a read of the ledger shows that it has already ended
    ends_in_batches = False  # whether it may wake the item late: see `rules/agent/joins.py`
    reads_inbox = False  # whether a message ends it. Such a call has the last three methods

    async def run(self) -> None:
        raise AssertionError("a wait is not run: it ends")

    @abstractmethod
    def ended(self, stored: Step | None, now: float) -> Ended | None:
        """How the wait ended, if the journal and the time show that it has."""

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        """How the wait ended, for a wait that must read the ledger to know."""
        return None

    @abstractmethod
    def open(self, tx: Tx, stored: Step | None) -> tuple[Event | None, OpenWait]:
        """Write the entry that begins the wait. Returns it, and the row for the caller to add."""

    def has_message(self, tx: Tx) -> bool:
        """Whether the ledger has an unread message for it."""
        return False

    def offer(self, *, may_lose: bool) -> Ended | None:
        """How it would end if it took its messages now. Other calls may want the same ones."""
        return None

    def accept(self, offered: Entry) -> None:
        """Take the messages of the offer."""


class _Snapshot(NamedTuple):
    """What one transaction saw of the item's waits. The dicts are by step id."""

    now: float
    open: dict[str, OpenWait]
    replies: list[Event]
    ended: dict[str, Ended]
    messages: list[Message]


class PendingWaits:
    """The waits of one execution, by step id. The sequencer calls this under its lock."""

    def __init__(self, execution: "Execution") -> None:
        self.calls: dict[str, WaitCall] = {}
        self.unread = UnreadMessages(execution.work.work_id)
        self._execution = execution
        self._readers: dict[str, WaitCall] = {}  # the calls that read the inbox
        self._stored = {wait.step_id for wait in execution.open_waits}
        self._any_unstored = False
        self._ended = EndedWaits()
        self._now = execution.work.status_since
        self._needs_poll = self.polling = self._withdrawing = False
        self._polled_at = 0.0
        # For `resume`: the calls before `leave_behind`, and the events that `pause` wrote.
        self._reached: dict[str, WaitCall] = {}
        self._written: list[Event] = []

    def add(self, call: WaitCall) -> None:
        self.calls[call.step.id] = call
        self._note_ending(call)
        self._needs_poll |= call.polls_first and call.step.id not in self._stored
        self._needs_poll |= call.reads_inbox and not call.offer(may_lose=False)
        self._any_unstored |= call.step.id not in self._stored
        if call.reads_inbox:
            self._readers[call.step.id] = call

    def drop(self, call: Call) -> None:
        """Forget a cancelled wait. If it is stored, the next `sync` withdraws it."""
        self.calls.pop(call.step.id, None)
        self._ended.remove(call.step.id)
        self._readers.pop(call.step.id, None)
        self._withdrawing |= call.step.id in self._stored
        self.unread.put_back(call.step.id)

    def leave_behind(self) -> None:
        """Before a pause, forget the waits that nothing awaits."""
        self._reached, self.calls = self.calls, self._wanted()

    def _wanted(self) -> dict[str, WaitCall]:
        """All waits but those of branches that lost a race, unless no wait would be left."""
        losers = self._execution.branches.left_behind()
        wanted = {id: call for id, call in self.calls.items() if not _has_lost(call, losers)}
        return wanted or self.calls

    def resume(self) -> None:
        """After a pause, be as a replay would: at all the waits, and not knowing which ended."""
        for event in self._written:
            self._execution.journal.add(event)
        self.calls, self._needs_poll, self._withdrawing = self._reached, True, False

    def take_ended(self, *, last_chance: bool = False) -> tuple[WaitCall, Entry | Exception] | None:
        """Remove and return the wait that ended first, with its outcome."""
        has_messages = any(call.offer(may_lose=False) for call in self._readers.values())
        offers = self._offers(last_chance) if has_messages else {}
        endings = [*offers.items(), *filter(None, [self._ended.first()])]
        if not endings:
            return None
        step_id, first = min(endings, key=lambda each: each[1].at)
        call = self.calls.pop(step_id)
        self._ended.remove(step_id)
        self._readers.pop(step_id, None)
        if first is offers.get(step_id) and isinstance(first.outcome, Entry):
            call.accept(first.outcome)
        return call, first.outcome

    def _offers(self, last_chance: bool) -> dict[str, Ended]:
        """How each wait for a message could end now.

        Nobody may ever look at the result of a receive that has lost a race, or that an earlier
        outcome may still beat. So it gets a message only at the `last_chance`, when the handler
        can go no further without one.
        """
        losers = set() if last_chance else self._execution.branches.left_behind()
        behind = not last_chance and self._execution.sequencer.queue.first() is not None
        return {
            step_id: offer
            for step_id, call in (self._wanted() if last_chance else self.calls).items()
            if (offer := call.offer(may_lose=behind or _has_lost(call, losers)))
        }

    def _note_ending(self, call: WaitCall) -> None:
        if ended := call.ended(self._execution.journal.steps.get(call.step.id), self._now):
            self._ended.put(call.step.id, ended)

    # While the handler runs.

    def start_first_poll(self) -> bool:
        """Start a poll if a new wait needs one. Returns whether any poll is under way."""
        if self._needs_poll and not self.polling:
            self._start_poll(store=False)
        return self.polling

    def sync(self) -> None:
        """In the background: store new waits, withdraw cancelled ones, and poll for endings."""
        self._any_unstored = self._any_unstored and not self._stored.issuperset(self.calls)
        interval = max(_POLL_INTERVAL, len(self.calls) * _POLL_INTERVAL_PER_WAIT)
        if self._withdrawing or self._any_unstored:
            self._start_poll(store=True)
        elif self.calls and time.monotonic() - self._polled_at > interval:
            self._start_poll(store=False)

    def _start_poll(self, store: bool) -> None:
        calls, sequencer = list(self.calls.values()), self._execution.sequencer
        self.polling, self._needs_poll = True, False
        self._withdrawing &= not store

        async def poll() -> None:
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

        self._execution.loop.jobs.start(poll())

    def _apply_snapshot(self, snapshot: _Snapshot) -> None:
        self._now, self._stored = snapshot.now, set(snapshot.open)
        self.unread.extend(snapshot.messages)
        for reply in snapshot.replies:
            self._execution.journal.add(reply)
        self._any_unstored = True  # `sync` checks
        for step_id, call in self.calls.items():
            if ended := snapshot.ended.get(step_id):
                self._ended.put(step_id, ended)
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
        fetch = not lock and any(call.reads_inbox for call in calls)
        return _Snapshot(tx.now, rows, replies, ended, self.unread.fetch(tx) if fetch else [])

    def _store(self, tx: Tx, calls: Collection[WaitCall]) -> "_Stored":
        """Open each wait that has not ended and is not stored yet."""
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
                stored.events.extend([event] if event else [])
                stored.questions.extend([wait] * (wait.purpose in QUESTIONS))
        return stored

    def _open(self, tx: Tx, calls: Collection[WaitCall]) -> list[Event]:
        stored = self._store(tx, calls)
        for wait in stored.questions:
            waits.ask(tx, lifecycle.lock(tx, wait.work_id), wait)
        return stored.events

    def pause(self, tx: Tx, go_on: bool) -> Work:
        """End the execution: the item waits on exactly these waits, or is queued if `go_on`."""
        execution, calls = self._execution, list(self.calls.values())
        work = execution.lock(tx, self._new_refs(calls))
        stored = self._store(tx, calls)
        self._written = stored.events
        oldest_first = sorted(stored.open.values(), key=lambda wait: (wait.since, wait.event_id))
        asked = [wait for wait in oldest_first if wait.ref and wait.step_id in self.calls]
        go_on = go_on or any(call.has_message(tx) for call in calls)
        if stored.ended and not go_on:
            may_batch = all(call.ends_in_batches for call in stored.ended)
            if batch := may_batch and joins.open_batch(tx, work.work_id):
                stored.open.pop(joins.BATCH, None)
                asked = joins.shown_first(asked, batch)
            go_on = not batch
        if go_on:
            work = retries.release(tx, work.work_id, execution.lease.token)
        else:
            for step_id in stored.open.keys() - self.calls.keys():
                if (step := execution.journal.steps.get(step_id)) is None:  # a backoff or a batch
                    open_waits.remove(tx, work.work_id, step_id)
                    continue
                withdrawn = Entry(step, StepEventType.STEP_CANCELLED, step.data)
                self._written.append(execution.write(tx, withdrawn))
                # The handler may wait on it again, so keep any reply as an early reply.
                if ref := stored.open[step_id].ref:
                    wait_refs.forget_question(tx, ref, work.work_id)
            if asked:
                work = waits.pause(tx, work, execution.lease.token, execution.owner, asked)
            else:
                # Only sleeps are left, so queue the item for when the first one ends.
                until = min(wait.deadline_at for wait in oldest_first if wait.step_id in self.calls)
                work = retries.release(tx, work.work_id, execution.lease.token, until)
        for wait in stored.questions:
            work = waits.ask(tx, work, wait)
        return work


def _has_lost(call: Call, losers: set[Branch]) -> bool:
    return bool(losers and call.branch and losers.intersection(call.branch.self_and_ancestors()))


class _Stored(NamedTuple):
    open: dict[str, OpenWait]
    ended: list[WaitCall]
    events: list[Event]
    questions: list[OpenWait]  # new waits for a reply, which `waits.ask` must still register
