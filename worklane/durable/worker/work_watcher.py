"""Wakes a worker that has a free slot when there may be an item for it to claim."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from worklane.durable.worker.selection import Selector
from worklane.ledger.watching import changes
from worklane.model.errors import StorageError
from worklane.store import Store


class WorkWatcher:
    def __init__(self, store: Store, selector: Selector, wake: Callable[[], None]) -> None:
        self._store = store
        self._selector = selector
        self._wake = wake
        self._wanted = threading.Event()
        self._backoff = 0.0
        self._closed = False

    def want(self, *, last_was_useless: bool) -> None:
        """Ask to be woken once.

        A wake-up is useless if it led to no claim, as when another process has the row locked.
        The next one then comes later, so that the worker does not spin.
        """
        longer = min(self._backoff * 2 + changes.SHORTEST_GAP, changes.RECHECK_EVERY)
        self._backoff = longer if last_was_useless else 0
        self._wanted.set()

    def close(self) -> None:
        self._closed = True
        self._wanted.set()

    def watch(self) -> None:
        while not self._closed and self._wanted.wait():
            time.sleep(self._backoff)
            with suppress(StorageError):  # the claim will fail too, and report it
                self._await_work()
            self._wanted.clear()
            self._wake()

    def _await_work(self) -> None:
        watch = changes.Watch(self._store)
        for _ in watch:
            if self._closed or not (
                claim_in := self._store.read(self._selector.next_claim).claim_in
            ):
                return
            self._backoff = 0  # another worker took the item, so nothing is stuck
            watch.look_again_within(claim_in)
