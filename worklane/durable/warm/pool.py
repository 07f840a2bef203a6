"""Defines `WarmHandlers`: those that one worker keeps in memory, within its limits."""

import logging
import math
import threading
import time
from collections.abc import Callable
from operator import add, le, sub
from typing import NamedTuple

from worklane.durable.warm.execution import Footprint, WarmExecution
from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.store.durable import warmth

log = logging.getLogger("worklane.worker")

LIMIT = Footprint(handlers=1000, history_bytes=256 * 2**20, threads=250)
_ASK_LEDGER_EVERY = 2.0


class _Kept(NamedTuple):
    execution: WarmExecution
    until: float
    footprint: Footprint


class WarmHandlers:
    """Any thread may call any method. `on_unwound` is called when an evicted handler has gone."""

    def __init__(self, ledger: Ledger, on_unwound: Callable[[], None]) -> None:
        self._store, self._clock, self._on_unwound = ledger._store, ledger._clock, on_unwound
        self._lock = threading.RLock()
        self._kept: dict[str, _Kept] = {}  # by work id, oldest first
        self._total = Footprint(0, 0, 0)
        self._in_memory: dict[str, WarmExecution] = {}  # those kept, and those that still unwind
        self._asked_at = -math.inf

    def __len__(self) -> int:
        return len(self._in_memory)

    @property
    def unwinding(self) -> int:
        with self._lock:
            return len(self._in_memory) - len(self._kept)

    def keep(self, execution: WarmExecution, seconds: float) -> None:
        """Take a handler whose pause has been committed or refused. It may evict others."""
        work_id, footprint = execution.work.work_id, execution.footprint()
        with self._lock:
            self._evict(work_id, "its item has run again")
            self._in_memory[work_id] = execution
            if not (seconds and footprint and _fits(footprint)):
                execution.evict()
            else:
                self._kept[work_id] = _Kept(execution, self._clock.monotonic() + seconds, footprint)
                self._total = Footprint(*map(add, self._total, footprint))
                while not _fits(self._total):
                    self._evict(next(iter(self._kept)), "the worker is at its limit")
        execution.unwound.add_done_callback(lambda _: self._forget(execution))

    def resume(self, lease: Lease) -> WarmExecution | None:
        """Let the item's handler go on under `lease`, if it is here and can. Else evict it."""
        work_id = lease.work.work_id
        if (kept := self._kept.get(work_id)) is None:
            return None
        is_current = kept.execution.is_current()  # not under the lock, as it reads the ledger
        with self._lock:
            if self._kept.get(work_id) is kept and is_current and kept.execution.resume(lease):
                self._remove(work_id)
                return self._in_memory.pop(work_id)
            self._evict(work_id, "its item has changed")
            return None

    def _forget(self, execution: WarmExecution) -> None:
        with self._lock:
            if self._in_memory.get(work_id := execution.work.work_id) is execution:
                self._remove(work_id)
                del self._in_memory[work_id]
        self._on_unwound()

    def after_unwinding(self, work_id: str, start: Callable[[], None]) -> None:
        """Start a replay once the item's old handler has gone, as they may share files or locks."""
        if old := self._in_memory.get(work_id):
            old.unwound.add_done_callback(lambda _: start())
        else:
            start()

    def evict_all(self) -> None:
        with self._lock:
            for work_id in list(self._kept):
                self._evict(work_id, "the worker is stopping")

    def evict_stale(self) -> None:
        """Evict the handlers whose time is up, and those whose items have ended or moved on."""
        with self._lock:
            now = self._clock.monotonic()
            for work_id in [work_id for work_id, kept in self._kept.items() if kept.until <= now]:
                self._evict(work_id, "its keep_warm has passed")
            asked = dict(self._kept)
        if not asked or time.monotonic() < self._asked_at + _ASK_LEDGER_EVERY:
            return
        self._asked_at = time.monotonic()
        newest = self._store.read(lambda tx: warmth.checkpoints_of_live(tx, list(asked)))
        with self._lock:
            for work_id, kept in asked.items():
                pause = kept.execution.pause
                if (
                    self._kept.get(work_id) is kept
                    and pause
                    and newest.get(work_id) != pause.event_id
                ):
                    self._evict(work_id, "its item has ended or moved on")

    def _evict(self, work_id: str, why: str) -> None:
        if execution := self._remove(work_id):
            log.debug("%s %s is no longer warm: %s", execution.work.task, work_id, why)
            execution.evict()

    def _remove(self, work_id: str) -> WarmExecution | None:
        if (kept := self._kept.pop(work_id, None)) is None:
            return None
        self._total = Footprint(*map(sub, self._total, kept.footprint))
        return kept.execution


def _fits(footprint: Footprint) -> bool:
    return all(map(le, footprint, LIMIT))
