"""Notices the times when no holder could renew: a locked ledger, a suspend, a jump of the clock.

When such a pause ends, every lease may have lapsed although every holder is alive.
`fair_chance.py` uses what is measured here to give them time.
"""

import logging
import math
from functools import partial
from typing import NamedTuple

from worklane.model.times import Clock
from worklane.store import Store, Tx
from worklane.store.state import named_values

# Seconds by which the wall clock may drift from the monotonic one between two checks.
_MAX_CLOCK_DRIFT = 2.0
_MAX_LATENESS = 5.0  # seconds by which a check may be late
_NOTABLE_WAIT = 1.0


class SincePause(NamedTuple):
    """The result of a check: at `now`, by the ledger's clock, the last pause was `seconds` ago."""

    now: float
    seconds: float
    monotonic: float = 0.0  # the same moment, by this process's clock
    waited: float = 0.0  # for the ledger
    interval: float = math.inf  # the usual time between checks


class PauseDetector:
    """Measures the time since the last pause. Call `check` at regular intervals.

    A failed write, a late check and a jump of the clock each count as a pause. So does the time
    before the first check, as nothing is known about it, unless `assume_no_pause` is set.

    Of several late checks in a row, only the first counts. Otherwise a process whose sweeps are all
    slow would never expire a lease.
    """

    def __init__(
        self, store: Store, clock: Clock, log: logging.Logger, *, assume_no_pause: bool = False
    ) -> None:
        self._store, self._clock, self._log = store, clock, log
        self._since: float | None = -math.inf if assume_no_pause else None
        self._last: tuple[float, float] | None = None
        self._was_late = False

    def check(self, interval: float) -> SincePause:
        """Measure the time since the last pause. `interval` is the usual time between checks.

        This takes the write lock, to prove that a holder could have renewed. It raises if it
        cannot.
        """
        asked = self._clock.monotonic()
        try:
            now, monotonic = self._store.write(partial(read_clocks, self._clock))
        except Exception:
            self.note_failed_write()
            raise
        waited = monotonic - asked
        if waited > _NOTABLE_WAIT:
            self._log.warning("waited %.0fs for a ledger that was locked or out of reach", waited)
        if pause := self._pause_before(now, monotonic, interval + waited):
            self._log.warning("%s: holders get time to renew", pause)
            self._since = None
        self._last = now, monotonic
        if self._since is None:
            self._since = monotonic
        return SincePause(now, monotonic - self._since, monotonic, waited, interval)

    def note_failed_write(self) -> None:
        self._since = self._last = None

    def _pause_before(self, now: float, monotonic: float, interval: float) -> str | None:
        if self._last is None:
            return None
        passed = monotonic - self._last[1]
        was_late, self._was_late = self._was_late, passed > interval + _MAX_LATENESS
        # The monotonic clock stops while the machine is suspended, so that looks like a jump.
        if abs(jump := now - self._last[0] - passed) > _MAX_CLOCK_DRIFT:
            return f"the clock jumped by {jump:+.0f}s"
        if self._was_late and not was_late:
            return f"a lock or a slow machine held this process up for {passed:.0f}s"
        return None


def read_clocks(clock: Clock, tx: Tx) -> tuple[float, float]:
    """Wait as a write would. Then return the ledger's time, and this process's."""
    named_values.await_writable(tx)
    return tx.now, clock.monotonic()
