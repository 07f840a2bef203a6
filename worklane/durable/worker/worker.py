"""Defines `Worker`, which runs an app's tasks until it is stopped.

A `Dispatcher` does the work in other threads. The thread that calls `run` watches for cancelled
items, takes back the items of dead workers, and limits how long a stop takes.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from functools import partial
from queue import Empty, SimpleQueue

from worklane.durable.worker.app import App
from worklane.durable.worker.cancels import CancelDetector
from worklane.durable.worker.dispatch import Dispatcher
from worklane.durable.worker.heartbeat import Heartbeat
from worklane.durable.worker.orphans import Orphans
from worklane.durable.worker.selection import Selector
from worklane.ledger.api import Ledger, default_owner
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.input import values
from worklane.model.times import Duration, parse_duration
from worklane.store import Tx
from worklane.store.work import holds, tasks

log = logging.getLogger("worklane.worker")

MAX_CONCURRENCY = 10_000
_CHECK_EVERY = 0.5  # for cancels, and for the items of dead workers
# No step starts in this last fraction of the grace, so that few effects are cut off at its end.
_NO_NEW_STEPS = 0.2


class Worker:
    """Runs an app's tasks from a ledger, up to `concurrency` at a time.

    `grace` is how long running handlers get to finish after `stop`. A worker can run only once.
    `worklane worker` runs one, and stops it on a signal.
    """

    def __init__(
        self, app: App, ledger: Ledger, *, concurrency: int = 1, grace: Duration = 30
    ) -> None:
        if not app._tasks:
            raise InvalidInput("this app has no tasks: register one with @app.task")
        self._app, self._ledger = app, ledger
        self._concurrency = values.integer(concurrency, "concurrency", 1, MAX_CONCURRENCY)
        self._grace = parse_duration(grace, "grace", allow_zero=True)
        self._owner = default_owner()
        self._selector = Selector(app, ledger.settings, self._owner)
        self._orphans = Orphans(ledger, self._selector.tasks)
        self._cancels = CancelDetector(ledger._store)
        self._dispatcher: Dispatcher | None = None
        self._deadline = math.inf
        # Wakes `run`: True if the loop has ended, False on a stop, or the error of a thread.
        self._wakeups: SimpleQueue[bool | BaseException] = SimpleQueue()

    def run(self, *, drain: bool = False) -> int:
        """Run tasks until `stop`, or with `drain` until none of them is ready or running.

        Returns how many handlers were still running when the grace ended. Their items go back to
        the queue and they can start no more steps, but Python cannot end their threads.
        """
        limits = {name: self._app._tasks[name]._limit for name in self._selector.tasks}
        heartbeat = Heartbeat(self._ledger, self._owner, limits, self._concurrency)
        return self._run(self._drained if drain else None, heartbeat)

    def stop(self) -> None:
        """Stop claiming, and make `run` return within the grace. A second call ends the grace.

        Any thread may call this, and so may a signal handler.
        """
        self._deadline = time.monotonic() + (self._grace if self._deadline == math.inf else 0)
        if self._dispatcher:
            self._dispatcher.claiming = False
            self._dispatcher.wake()
        self._wakeups.put(False)

    def _run(self, drained: Callable[[Tx], bool] | None, heartbeat: Heartbeat | None = None) -> int:
        if self._dispatcher:
            raise InvalidInput("this Worker has already run: make another")
        self._dispatcher = dispatcher = Dispatcher(
            self._app, self._ledger, self._selector, self._concurrency, self._spawn, drained
        )
        if self._deadline < math.inf:
            return 0

        def dispatch() -> None:
            dispatcher.loop()
            self._wakeups.put(True)

        try:
            if heartbeat:
                self._spawn(partial(heartbeat.run, dispatcher))
            self._spawn(dispatch)
            self._spawn(partial(self._expire_orphans, dispatcher))
            self._supervise(dispatcher)
            return list(dispatcher.held.values()).count(None) + dispatcher.warm.unwinding
        finally:
            with closing(heartbeat) if heartbeat else nullcontext():
                dispatcher.close()

    def _supervise(self, dispatcher: Dispatcher) -> None:
        interval = _CHECK_EVERY
        while (left := self._deadline - time.monotonic()) > 0:
            with suppress(Empty):
                wakeup = self._wakeups.get(timeout=min(left, interval))
                if isinstance(wakeup, BaseException):
                    raise wakeup
                if wakeup:
                    return
            running = [each for each, ending in list(dispatcher.held.items()) if not ending]
            with suppress(StorageError):  # the dispatcher reports outages
                self._cancels.check(running)
                dispatcher.warm.evict_stale()
            if dispatcher.claiming:
                continue
            interval = 0.02
            if self._deadline - time.monotonic() < self._grace * _NO_NEW_STEPS:
                for execution in list(dispatcher.held):
                    if execution.has_steps:  # a handler with no steps would have to start over
                        execution.hand_back_soon()

    def _expire_orphans(self, dispatcher: Dispatcher) -> None:
        """Runs in its own thread, as it may wait for a locked ledger, and a stop must not."""
        time.sleep(_CHECK_EVERY)
        while dispatcher.claiming:
            with suppress(StorageError):  # the dispatcher reports outages
                for work in self._orphans.expire():
                    log.warning(
                        "%s %s lost its worker, and is %s", work.task, work.work_id, work.status
                    )
            time.sleep(_CHECK_EVERY)

    def _drained(self, tx: Tx) -> bool:
        claim_in, held_back = self._selector.next_claim(tx)
        # An expired hold is about to be released, which may let the next item on its key start.
        if held_back or holds.expired(tx):
            return False
        return bool(claim_in) and not tasks.any_under_way(tx, self._selector.tasks)

    def _spawn(self, job: Callable[[], None]) -> None:
        def reporting() -> None:
            try:
                job()
            except BaseException as error:  # `run` raises it, so that no thread dies unnoticed
                self._wakeups.put(error)

        threading.Thread(target=reporting, name="worklane-worker", daemon=True).start()
