"""Waiting for the ledger to change, for any number of requests, on one thread.

After each change the watcher looks once for each topic, and then serves the requests one at a
time, oldest first. So a waiting request holds no thread, and one new item costs one write however
many are waiting for it.
"""

import asyncio
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from worklane.ledger.api import RECHECK_EVERY
from worklane.model.errors import StorageError
from worklane.store import Store, Tx

T = TypeVar("T")

# The watcher rests this many times as long as it has looked, so that a busy ledger and
# many topics cannot take the processor from other requests.
_REST = 9
_SHORTEST_REST = 0.002


@dataclass(frozen=True)
class Quest(Generic[T]):
    """What a request waits for. Quests with the same `topic` have the same `look`."""

    topic: Hashable
    look: Callable[[Tx], object]  # a read: is `take` worth calling?
    take: Callable[[], T | None]
    undo: Callable[[T], object] = lambda found: None  # for what was taken too late to be sent


@dataclass(frozen=True, eq=False)
class _Waiter:
    quest: Quest[Any]
    outcome: Future[Any] = field(default_factory=Future)  # cancelled once nobody waits

    def deliver(self, found: Any) -> None:
        if self.outcome.set_running_or_notify_cancel():
            self.outcome.set_result(found)
        elif found is not None:
            self.quest.undo(found)

    def fail(self, error: Exception) -> None:
        if not self.outcome.done() and self.outcome.set_running_or_notify_cancel():
            self.outcome.set_exception(error)


class Changes:
    """Its thread runs only while a request waits."""

    def __init__(self, store: Store, stopping: threading.Event) -> None:
        self._store = store
        self._stopping = stopping
        self._lock = threading.Lock()
        self._waiters: list[_Waiter] = []
        self._watching = False

    async def until(self, request: Request, quest: Quest[T], timeout: float) -> T | None:
        """What it takes, or None once time is up, the client has gone or the server stops."""
        gone = asyncio.ensure_future(_departure(request))
        try:
            found = await run_in_threadpool(self._attempt, quest)
            if found is None and timeout > 0 and not self._stopping.is_set():
                found = await self._wait(_Waiter(quest), gone, timeout)
            if found is not None and gone.done():
                await run_in_threadpool(quest.undo, found)
                return None
            return found
        finally:
            gone.cancel()

    async def _wait(self, waiter: _Waiter, gone: asyncio.Future[None], timeout: float) -> Any:
        with self._lock:
            self._waiters.append(waiter)
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="worklane-changes", daemon=True).start()
        outcome = asyncio.wrap_future(waiter.outcome)
        try:
            await asyncio.wait((outcome, gone), timeout=timeout, return_when="FIRST_COMPLETED")
        finally:
            in_time = waiter.outcome.cancel()
        return None if in_time else await outcome

    def _watch(self) -> None:
        while waiters := self._waiting():
            try:
                # The mark comes before the look, so that no change falls between them.
                mark, started = self._store.mark(), time.monotonic()
                ripe = self._store.read(partial(_ripe, waiters))
                rest = (time.monotonic() - started) * _REST
                all_served = self._serve(waiters, ripe)
                time.sleep(min(max(rest, _SHORTEST_REST), RECHECK_EVERY))
                if all_served:
                    self._store.wait_for_change(mark, RECHECK_EVERY)
            except Exception as error:
                for waiter in waiters:
                    waiter.fail(error)

    def _waiting(self) -> list[_Waiter]:
        with self._lock:
            self._waiters = [waiter for waiter in self._waiters if not waiter.outcome.done()]
            self._watching = bool(self._waiters)
            return list(self._waiters)

    def _serve(self, waiters: list[_Waiter], ripe: set[Hashable]) -> bool:
        """Stops once `ripe` is out of date, or what came meanwhile would go to a latecomer."""
        for waiter in waiters:
            quest = waiter.quest
            if self._stopping.is_set():
                waiter.deliver(None)
            elif quest.topic in ripe and not waiter.outcome.done():
                if not self._store.read(quest.look):
                    return False
                try:
                    if (found := quest.take()) is None:
                        ripe.remove(quest.topic)
                    else:
                        waiter.deliver(found)
                except StorageError:
                    raise  # each of the others would meet it too, one timeout after another
                except Exception as error:
                    waiter.fail(error)
        return True

    def _attempt(self, quest: Quest[T]) -> T | None:
        return quest.take() if self._store.read(quest.look) else None


def _ripe(waiters: list[_Waiter], tx: Tx) -> set[Hashable]:
    looks = {waiter.quest.topic: waiter.quest.look for waiter in waiters}
    return {topic for topic, look in looks.items() if look(tx)}


async def _departure(request: Request) -> None:
    with suppress(Exception):  # a connection that cannot be read from is as good as gone
        while (await request.receive())["type"] != "http.disconnect":
            pass
