"""Defines `WarmExecution`, which gives up its lease at a wait, and goes on under the next one."""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Any, NamedTuple

from worklane.durable.replay import endings
from worklane.durable.replay.call import Call
from worklane.durable.replay.concurrency.branches import Branches
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.sequencer import Sequencer
from worklane.ledger.leases.lease import Lease
from worklane.model.errors import StorageError
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.durable import seals, warmth


class Footprint(NamedTuple):
    """What warm handlers take up."""

    handlers: int
    history_bytes: int  # stands for their memory, which Python cannot measure
    threads: int  # in which their branches wait. They may be from a pool that others need


class _Pause(NamedTuple):
    """The checkpoint with which the item began to wait, and the size of its history by then."""

    event_id: int
    seal: str
    history_bytes: int


class WarmExecution(Execution):
    """`on_pause` gets the ending of each wait for which the handler stays in memory.

    While `is_warm`, the worker has had its ending. So if the handler then stops, its own ending
    must be dropped.
    """

    def __init__(
        self,
        lease: Lease,
        task_policy: Callable[[str], Mapping[str, Any] | None],
        loop: SharedLoop,
        on_pause: Callable[[Execution, Ending], None],
    ) -> None:
        super().__init__(lease, task_policy, loop)
        self.pause: _Pause | None = None
        self.unwound: Future[None] = Future()  # done once an evicted handler has stopped
        self._on_pause = on_pause
        self._measured = 0, 0  # the id of the last event that is counted, and the bytes up to it

    def _new_sequencer(self, branches: Branches) -> Sequencer:
        return _WarmSequencer(self, branches)

    def stop_for_waits(self) -> None:
        """The sequencer calls this under its lock."""
        if not self._may_stay():
            super().stop_for_waits()
            return
        self.is_warm, self.pause = True, None
        self.branches.stop_timers()
        self.loop.jobs.start(self._hand_in())

    def _may_stay(self) -> bool:
        if self.stopped or self.sequencer.in_flight or self.overdue or self.journal.unsettled():
            return False
        # A plain handler may return a coroutine. A wait in that blocks the loop that all share.
        running = asyncio._get_running_loop() if self.branches.driven_by_threads else None
        return running is None or running is not self.loop.get()

    async def _hand_in(self) -> None:
        self.stream.finish()
        lost = self.lease.lost
        self.trace.end("lease_lost" if lost else "waiting", None, None)
        self._on_pause(self, self.hand_back if lost else self._commit_pause)

    def _commit_pause(self, tx: Tx) -> Work:
        work = endings.pause(self, tx)
        after, size = self._measured
        if sealed := seals.newest(tx, work.work_id):  # there is none if its key is unreadable
            size += warmth.event_bytes(tx, work.work_id, after)
            self.pause = _Pause(sealed.event_id, sealed.seal, size)
        return work

    def footprint(self) -> Footprint | None:
        """Call this after the commit of a pause. None if the handler cannot go on."""
        with self.sequencer.lock:
            if self.pause is None or self.sequencer.halted:
                return None
            large = (step.get("large") for step in self.journal.steps.values())
            size = self.pause.history_bytes + sum(each["bytes"] for each in large if each)
            threads = sum(branch.threaded for branch in self.sequencer.blocked_branches())
            return Footprint(1, size, threads)

    def evict(self) -> None:
        """Unwind the handler. As at any wait, no step can start in its `finally` blocks."""
        self.hand_back_soon()

    def is_current(self) -> bool:
        """Once the item is claimed again: whether the handler knows all that a replay would."""
        pause = self.pause
        assert pause
        try:
            return self._store.read(lambda tx: _only_woken_since(tx, self.work.work_id, pause))
        except StorageError:
            return False

    def resume(self, lease: Lease) -> bool:
        """Go on under a new lease on the item. False if the handler has been stopped."""
        pause = self.pause
        assert pause
        self.forget_ending()
        with self.sequencer.lock:
            if self.sequencer.halted:
                return False
            self.lease, self.work, self.claimed = lease, lease.work, lease.work
            self._measured, self._unsealed_progress = (pause.event_id, pause.history_bytes), 0
            self.is_warm, self.unwound = False, Future()  # without the last pause's callbacks
            self.meter.forget_budgets()
            self.trace.resume(lease.work, lease.token)
            self.branches.restart_timers()
            self.sequencer.resume()
        return True


def _only_woken_since(tx: Tx, work_id: str, pause: _Pause) -> bool:
    """Whether the item has only been woken and claimed, once, since `pause`.

    Older events are not checked against their seals, as the handler does not read them again.
    """
    sealed = seals.newest(tx, work_id)
    if sealed is None or sealed.seal != pause.seal:
        return False
    since = seals.events_after(tx, work_id, pause.event_id)
    moves = [e.to_status for e in since if e.to_status not in (None, Status.QUEUED)]
    return moves == [Status.RUNNING] and not any("journal" in e.fields() for e in since)


class _WarmSequencer(Sequencer):
    """While the handler is warm, it decides nothing, and lets no step start or be cancelled.

    A thread or a task of the handler may still wake by itself, and try. That evicts the handler.
    """

    def advance(self) -> float | None:
        with self.lock:
            return None if self._execution.is_warm and not self.halted else super().advance()

    def cancel(self, call: Call) -> None:
        with self.lock:
            self.halt_if_warm()
            super().cancel(call)

    def halt(self, *, interrupt: bool = False) -> None:
        with self.lock:
            if self._execution.is_warm and not self.halted:
                self._branches.restart_timers()
            super().halt(interrupt=interrupt)

    def _raise_if_stopped(self) -> None:
        self.halt_if_warm()
        super()._raise_if_stopped()
