"""Collects the values that one execution emits, and writes them in batches.

`emit` only adds to a list. A background job writes that list a moment later, and `Execution`
writes it before each commit. So the stream is never behind the journal.
"""

import logging
import sys
import threading
from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable.replay.call import Suspended
from worklane.durable.replay.compensation import error_chain
from worklane.durable.replay.concurrency import jobs
from worklane.durable.streams import numbering
from worklane.durable.streams.numbering import Numbering, Origin, Pending, Try
from worklane.ledger.rules import key_holds
from worklane.model import typed
from worklane.model.input import values
from worklane.model.status import ItemKind
from worklane.store import Tx
from worklane.store.durable import streams
from worklane.store.durable.streams import End, StreamRow
from worklane.store.work import items

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution
    from worklane.durable.replay.running import RunningStep

log = logging.getLogger("worklane.worker")

WRITE_EVERY = 0.05
_SHORT_TEXT = 1000  # a string up to this length needs no check, which makes tokens cheaper
_BATCH = 2000  # the most values in one commit, so that a burst does not keep other writers waiting


class StreamWriter:
    """Any thread may call any method. Only `flush` and `finish` wait for the database."""

    def __init__(self, execution: "Execution") -> None:
        self._execution = execution
        work = execution.work
        self._is_resumed = work.kind is not ItemKind.PLAIN or work.attempt_count > 1
        self._lock = threading.Lock()  # guards the next five, and is never held during a write
        self._tries: dict[str, tuple[RunningStep, Try]] = {}  # by step id: the try under way
        self._pending: list[Pending] = []
        self._taken = End(0, 0)  # all that this execution has emitted, to bound `_pending`
        self._write_is_due = False
        self._closed = False
        self._writing = threading.Lock()  # guards the next two
        self._numbering: Numbering | None = None
        self._unwritten: list[StreamRow] = []

    def begin_try(self, running: "RunningStep") -> None:
        """Count what is emitted under `running` as a try of its step, and end any other."""
        with self._lock:
            self._tries[running.step.id] = running, Try(running.step.id)

    def end_try(self, running: "RunningStep") -> None:
        """Drop what the try emits from now on. Its function, or a thread of it, may run on."""
        with self._lock:
            if step_try := self._try_of(running):
                del self._tries[running.step.id]
                if step_try.is_silent and (self._is_resumed or self._taken.position):
                    self._pending.append(Pending('""', 2, step_try, None))

    def is_under_way(self, running: "RunningStep") -> bool:
        with self._lock:
            return self._try_of(running) is not None

    def _try_of(self, running: "RunningStep") -> Try | None:
        found = self._tries.get(running.step.id)
        return found[1] if found and found[0] is running else None

    def emit(self, value: Any, running: "RunningStep | None", *, in_context: bool = True) -> None:
        """`in_context` is false in a thread that was started without the handler's context."""
        if type(value) is not str or len(value) > _SHORT_TEXT:
            value = typed.dump(value, "the emitted value").json
        text = values.dump_json(value)
        size = len(text.encode())
        if running:
            with self._lock:
                if step_try := self._try_of(running):
                    self._add(Pending(text, size, step_try, None))
        elif pending := self._outside_step(text, size, in_context):
            with self._lock:
                self._add(pending)

    def _outside_step(self, text: str, size: int, in_context: bool) -> Pending | None:
        execution = self._execution
        if not in_context and (step_try := self._try_that_started_thread()):
            # This is a guess. The mark lets a replay recognise the value if the guess was wrong.
            return Pending(text, size, step_try, numbering.mark(Origin.BRANCH, text))
        sequencer, branches = execution.sequencer, execution.branches
        with sequencer.lock:
            if sequencer.halted:
                return None  # the handler is being unwound, and the replay will come here again
            if handling := sys.exception():
                return Pending(text, size, None, self._error_mark(text, handling))
            if not in_context or branches.current() is not branches.root:
                return Pending(text, size, None, numbering.mark(Origin.BRANCH, text))
            reached = sequencer.queue.highest_given
            behind = reached <= sequencer.queue.last_stored and execution.naming.has_more(reached)
        return Pending(text, size, None, numbering.mark(Origin.MAIN, text), behind)

    def may_have_started_thread(self) -> "list[RunningStep]":
        """Guess the step of a thread that has no context. Python does not say who started it.

        If a plain handler makes steps in threads, this is more likely another of those threads.
        """
        is_plain = self._execution.branches.driven_by_threads
        with self._lock:
            return [run for run, _ in self._tries.values() if not (is_plain and run.step.threaded)]

    def _try_that_started_thread(self) -> Try | None:
        if len(found := self.may_have_started_thread()) > 1:
            return Try(None)
        with self._lock:
            return self._try_of(found[0]) if found else None

    def _error_mark(self, text: str, handling: BaseException) -> str:
        """Include which outcomes are being handled, so that a step's next failure is news."""
        chain = {id(error) for error in error_chain(handling, implicit=True)}
        steps, seen = self._execution.journal.steps, self._execution.seen_errors
        orders = {steps[each.step_id].order or 0 for each in seen if id(each.error) in chain}
        return numbering.mark(Origin.ERROR, text, sorted(orders))

    def _add(self, value: Pending) -> None:
        if self._closed or numbering.is_past_limit(self._taken):
            return
        self._taken = End(self._taken.position + 1, self._taken.byte + value.size)
        self._pending.append(value)
        if value.step_try:
            value.step_try.is_silent = False
        if not self._write_is_due:
            self._write_is_due = True
            self._execution.loop.jobs.start(self._write_soon())

    async def _write_soon(self) -> None:
        while True:
            await jobs.sleep(WRITE_EVERY)
            with self._lock:
                if not self._pending:
                    self._write_is_due = False
                    return
            try:
                self.flush()
            except (Exception, Suspended):
                return  # the values are kept, and the next commit meets the same error

    def flush(self, *, late: bool = False) -> None:
        """Write all that has been emitted. `late` is as for `Execution.commit`."""
        execution = self._execution
        store, retrying = execution.lease._ledger._store, execution._retry_during_outage
        with self._writing:
            if self._pending:
                load = partial(Numbering, work_id=execution.work.work_id)
                self._numbering = self._numbering or retrying(store.read, load, late)
                with self._lock:
                    pending, self._pending = self._pending, []
                self._unwritten += filter(None, map(self._numbering.row_for, pending))
            while batch := self._unwritten[:_BATCH]:
                if retrying(store.write, partial(self._append_if_held, batch), late):
                    del self._unwritten[: len(batch)]
                else:
                    self._unwritten.clear()
                    self.close()
                    execution.hand_back_soon()  # a warm handler must not go on without its stream

    def _append_if_held(self, rows: list[StreamRow], tx: Tx) -> bool:
        """An effect that outlasts a cancel may still emit, as it may still record its outcome."""
        work_id, token = self._execution.work.work_id, self._execution.lease.token
        held = items.lock_if_held(tx, work_id, token) or key_holds.is_live(tx, work_id, token)
        if held:
            streams.append(tx, work_id, rows)
        return held

    def close(self) -> None:
        """Drop what is emitted from now on, and what has not been written."""
        with self._lock:
            self._closed, self._pending = True, []

    def finish(self) -> None:
        """Write what is left once the handler has stopped, before its ending is chosen."""
        try:
            self.flush()
        except Suspended:
            self._execution.lose_lease()  # so the item goes back to the queue, and loses nothing
        except Exception:
            log.exception("the stream of %s could not be written", self._execution.work.work_id)
