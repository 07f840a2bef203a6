"""Decides when to feed systemd's watchdog, which restarts a monitor that stops feeding it.

A restart has a price: the new monitor expires no lease for one renewal interval. So the watchdog
goes hungry only when a new process could do better: a duty hangs, the ledger's file was replaced,
or this process has run out of memory or file descriptors.
"""

import errno
import time
from collections.abc import Iterable

from worklane.monitor import systemd
from worklane.store.sqlite.errors import Replaced


class Watchdog:
    def __init__(self) -> None:
        self._duty_began: float | None = None  # None between sweeps
        self._wants_restart = False

    def duty_begins(self) -> None:
        self._duty_began = time.monotonic()

    def sweep_ended(self, errors: Iterable[BaseException]) -> None:
        self._duty_began, self._wants_restart = None, any(map(_restart_may_help, errors))
        if not self._wants_restart:
            systemd.feed_watchdog()

    def feed_during_sweep(self, busy_timeout: float) -> None:
        """A sweep may outlast the watchdog's interval, because each duty can wait for a lock."""
        began = self._duty_began
        # Twice the timeout, because a duty may first wait behind the write of another thread.
        waiting = began is not None and time.monotonic() - began < 2 * busy_timeout
        if waiting and not self._wants_restart and systemd.watchdog_interval():
            systemd.feed_watchdog()


def _restart_may_help(error: BaseException) -> bool:
    if isinstance(error, Replaced | MemoryError):
        return True
    if isinstance(error, OSError) and error.errno == errno.EMFILE:
        return True
    return error.__cause__ is not None and _restart_may_help(error.__cause__)
