"""Drains the spool in each sweep, and updates the degraded flag from the monitor's own writes."""

import time
from contextlib import suppress

from worklane.adapters.spool import draining, write_health
from worklane.ledger.api import Ledger
from worklane.monitor.duty import BATCHES_PER_SWEEP, Sweep


class Spool:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.behind = False  # the last sweep left records for the next

    def __call__(self, sweep: Sweep) -> int:
        folder, total, self.behind = self._folder(), 0, False
        for _ in range(BATCHES_PER_SWEEP):
            batch = draining.step(sweep.store, sweep.settings, folder) if folder else None
            if batch is None:
                return total
            total += len(batch.operations)
            time.sleep(0.012)  # so that a waiting writer gets the lock
        # Busy hooks keep adding a few records, so only mostly full batches mean a backlog.
        self.behind = total > BATCHES_PER_SWEEP * draining.BATCH // 2
        return total

    def note_write(self, error: Exception | None) -> None:
        """Record a sweep's write only if it changes the degraded flag, to avoid a flood."""
        folder = self._folder()
        with suppress(OSError):
            if folder and (write_health.read(folder).degraded_since is None) != (error is None):
                outcome, cause = ("failed", write_health.category(error)) if error else ("ok", None)
                write_health.record(folder, [write_health.operation("sweep", outcome, error=cause)])

    def _folder(self) -> str | None:
        ledger = self._ledger
        return None if ledger._db == ":memory:" else draining.folder_of(ledger._db, ledger.settings)
