"""Noticing when holders have had no fair chance to renew."""

import logging

log = logging.getLogger("worklane.monitor")

_JUMP = 2.0  # seconds by which the two clocks may drift apart between sweeps
_STALL = 5.0  # seconds beyond its interval by which a sweep may be late


class Calm:
    """The time since the monitor started, the machine woke, the clock jumped, or the ledger
    came back. Whatever held up the monitor may have held up the holders too."""

    def __init__(self, *, settled: bool) -> None:
        self._since: float | None = float("-inf") if settled else None
        self._last: tuple[float, float] | None = None

    def observe(self, now: float, monotonic: float, sweep_every: float) -> float:
        if self._last:
            passed = monotonic - self._last[1]
            # A suspend looks like a jump forward: the monotonic clock stops for it.
            jump = now - self._last[0] - passed
            if abs(jump) > _JUMP:
                log.warning("the clock jumped by %+.0fs: holders get time to renew", jump)
                self._since = None
            elif passed > sweep_every + _STALL:
                log.warning("no sweep for %.0fs: holders get time to renew", passed)
                self._since = None
        self._last = now, monotonic
        if self._since is None:
            self._since = monotonic
        return monotonic - self._since

    def disturb(self) -> None:
        self._since = None
