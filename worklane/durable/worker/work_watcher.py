"""Watching the ledger for a worker that has a free slot."""

import threading
import time
from collections.abc import Callable

from worklane.durable.worker.selection import Intake
from worklane.ledger.api import RECHECK_EVERY
from worklane.model.errors import StorageError
from worklane.store import Store

# Between two looks, so that other people's commits cannot keep this thread busy.
_BREATH = 0.002


class Lookout:
    def __init__(self, store: Store, intake: Intake, alert: Callable[[], None]) -> None:
        self._store = store
        self._intake = intake
        self._alert = alert
        self._wanted = threading.Event()
        self._pause = 0.0
        self._closed = False

    def want(self, *, in_vain: bool) -> None:
        """Ask for one alert. `in_vain`: the last led to no claim, as when another holds the row."""
        self._pause = min(self._pause * 2 + _BREATH, RECHECK_EVERY) if in_vain else 0
        self._wanted.set()

    def close(self) -> None:
        self._closed = True
        self._wanted.set()

    def watch(self) -> None:
        while not self._closed and self._wanted.wait():
            time.sleep(self._pause)
            self._await_work()
            self._wanted.clear()
            self._alert()

    def _await_work(self) -> None:
        while not self._closed:
            try:
                mark, looked = self._store.mark(), time.monotonic()
                claim_in = self._store.read(self._intake.prospect).claim_in
                if not claim_in:
                    return
                self._store.wait_for_change(mark, min(claim_in, RECHECK_EVERY))
            except StorageError:
                return  # the claim will meet it too, and report it
            if (early := looked + _BREATH - time.monotonic()) > 0:
                time.sleep(early)
