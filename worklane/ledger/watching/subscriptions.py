"""Lets any number of callers wait for the ledger on one thread, as HTTP requests do.

After each change the thread checks each topic once, and then serves the callers one at a time,
oldest first. So a waiting caller holds no thread, and one new item costs one write however many
are waiting for it.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from worklane.ledger.api import Ledger
from worklane.ledger.watching import changes
from worklane.model.errors import StorageError
from worklane.store import Tx

T = TypeVar("T")

# The thread rests this many times as long as its checks took, so that a busy ledger with many
# topics cannot take the processor from other requests.
_REST_FACTOR = 9


@dataclass(frozen=True)
class Subscription(Generic[T]):
    """What a caller waits for. Subscriptions with the same `topic` have the same `is_ready`."""

    topic: Hashable
    is_ready: Callable[[Tx], object]  # a read that says whether `take` is worth calling
    take: Callable[[], T | None]
    undo: Callable[[T], object] = lambda found: None  # for what was taken after the caller left
    look_every: float = changes.RECHECK_EVERY  # less, for changes that PostgreSQL does not announce


@dataclass(frozen=True, eq=False)
class _Waiter:
    subscription: Subscription[Any]
    outcome: Future[Any] = field(default_factory=Future)  # cancelled once the caller has left

    def deliver(self, found: Any) -> None:
        if self.outcome.set_running_or_notify_cancel():
            self.outcome.set_result(found)
        elif found is not None:
            self.subscription.undo(found)

    def fail(self, error: Exception) -> None:
        if not self.outcome.done() and self.outcome.set_running_or_notify_cancel():
            self.outcome.set_exception(error)


class Subscriptions:
    """Its thread runs only while someone waits. Once `stopping` is set, every caller gets None."""

    def __init__(self, ledger: Ledger, stopping: threading.Event) -> None:
        self._store = ledger._store
        self._stopping = stopping
        self._lock = threading.Lock()
        self._waiters: list[_Waiter] = []
        self._watching = False

    def take_now(self, subscription: Subscription[T]) -> T | None:
        return subscription.take() if self._store.read(subscription.is_ready) else None

    def take_later(self, subscription: Subscription[T]) -> Future[T | None]:
        """Cancel the future to stop waiting."""
        waiter = _Waiter(subscription)
        with self._lock:
            self._waiters.append(waiter)
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="worklane-changes", daemon=True).start()
        return waiter.outcome

    def _watch(self) -> None:
        watch = changes.Watch(self._store)
        while waiters := self._waiting():
            try:
                for _ in watch:
                    if not (waiters := self._waiting()):
                        return
                    started = time.monotonic()
                    ready = self._store.read(partial(_ready_topics, waiters))
                    rest = (time.monotonic() - started) * _REST_FACTOR
                    watch.look_again_within(min(each.subscription.look_every for each in waiters))
                    if not self._serve(waiters, ready):
                        watch.look_again_within(0)
                    time.sleep(min(rest, changes.RECHECK_EVERY))
            except Exception as error:
                for waiter in waiters:
                    waiter.fail(error)

    def _waiting(self) -> list[_Waiter]:
        with self._lock:
            self._waiters = [waiter for waiter in self._waiters if not waiter.outcome.done()]
            self._watching = bool(self._waiters)
            return list(self._waiters)

    def _serve(self, waiters: list[_Waiter], ready: set[Hashable]) -> bool:
        """Returns False if it stopped early because `ready` was out of date.

        Going on would give work that arrives meanwhile to a newer caller before an older one.
        """
        for waiter in waiters:
            subscription = waiter.subscription
            if self._stopping.is_set():
                waiter.deliver(None)
            elif subscription.topic in ready and not waiter.outcome.done():
                if not self._store.read(subscription.is_ready):
                    return False
                try:
                    if (found := subscription.take()) is None:
                        ready.remove(subscription.topic)
                    else:
                        waiter.deliver(found)
                except StorageError:
                    raise  # fail every caller now, or each would wait for its own timeout
                except Exception as error:
                    waiter.fail(error)
        return True


def _ready_topics(waiters: list[_Waiter], tx: Tx) -> set[Hashable]:
    checks = {waiter.subscription.topic: waiter.subscription.is_ready for waiter in waiters}
    return {topic for topic, is_ready in checks.items() if is_ready(tx)}
