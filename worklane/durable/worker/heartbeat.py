"""Tells the ledger that a worker is alive, for `worklane workers` and for `show`.

It writes on a timer and never for an item. No claim depends on it, so a failure only leaves the
worker off the list.
"""

import logging
import math
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import astuple
from functools import partial

from worklane.durable.worker.dispatch import Dispatcher
from worklane.ledger.api import Ledger
from worklane.ledger.operations.workers import BEAT_EVERY
from worklane.ledger.rules.limits import Limit
from worklane.store import Tx
from worklane.store.operations import workers
from worklane.store.operations.workers import Presence

log = logging.getLogger("worklane.worker")

_LOOK_EVERY = 0.5
_LONGEST_GOODBYE = 1.0  # a stop must not wait for a ledger that is locked or unreachable
_KEPT = 3600.0  # the row of a dead worker shows that its leases are not a consumer's
_MOST_KEPT = 5000


class Heartbeat:
    """It has its own thread, as it may wait for a locked ledger."""

    def __init__(
        self, ledger: Ledger, owner: str, limits: Mapping[str, Limit | None], slots: int
    ) -> None:
        self._store, self._clock = ledger._store, ledger._clock
        tasks = {name: limit and astuple(limit) for name, limit in limits.items()}
        self._presence = Presence(
            os.urandom(16).hex(), owner, tasks, None, 0, 0, os.uname().nodename, os.getpid(), slots
        )
        self._started = self._clock.monotonic()
        self._ended, self._left = threading.Event(), threading.Event()

    def run(self, dispatcher: Dispatcher) -> None:
        """Beat until `close`, and sooner than usual when there is news."""
        told, due = None, -math.inf
        try:
            while not self._ended.is_set():
                # A handler keeps its slot after its item is cancelled, which no lease shows.
                held = list(dispatcher.held.items())
                unleased = sum(each.lease.lost and not ending for each, ending in held)
                news = self._presence._replace(
                    unleased=unleased, stopping=int(not dispatcher.claiming)
                )
                if news != told or self._clock.monotonic() >= due:
                    next_due = self._clock.monotonic() + BEAT_EVERY
                    if self._write(partial(self._beat, news, told is None)):
                        told, due = news, next_due
                self._ended.wait(_LOOK_EVERY)
            self._write(partial(workers.remove, worker_id=self._presence.worker_id))
        finally:
            self._left.set()

    def close(self) -> None:
        self._ended.set()
        self._left.wait(_LONGEST_GOODBYE)

    def _beat(self, presence: Presence, is_first: bool, tx: Tx) -> None:
        # The start is given by the ledger's clock, as the worker's may differ.
        now = tx.now
        started_at = now - (self._clock.monotonic() - self._started)
        workers.put(tx, presence._replace(started_at=started_at, seen_at=now))
        if is_first:
            workers.remove_old(tx, consumers=False, older_than=_KEPT, keep_at_most=_MOST_KEPT)

    def _write(self, operation: Callable[[Tx], None]) -> bool:
        try:
            self._store.write(operation)
        except Exception as error:  # the work goes on, and the dispatcher reports outages
            log.debug("could not record this worker's heartbeat: %s", error)
            return False
        return True
