"""Helps you test your own code, with a ledger in memory and a clock that you move by hand."""

from collections.abc import Mapping
from typing import Any

from worklane.durable.worker.app import App
from worklane.durable.worker.worker import Worker
from worklane.ledger.api import Ledger
from worklane.model.times import Clock, Duration, parse_duration
from worklane.monitor.sweep import Sweeper
from worklane.settings import Settings

__all__ = ["ManualClock", "drain", "memory_ledger", "sweep"]


class ManualClock:
    """A clock that moves only when you call `advance` or `jump`."""

    def __init__(self, start: float = 1_800_000_000.0) -> None:
        self._now = start
        self._monotonic = 0.0

    def now(self) -> float:
        return self._now

    def monotonic(self) -> float:
        return self._monotonic

    def advance(self, duration: Duration) -> None:
        """Let time pass."""
        seconds = parse_duration(duration, "duration", allow_zero=True)
        self._now += seconds
        self._monotonic += seconds

    def jump(self, seconds: float) -> None:
        """Set the wall clock forward or back, with no time passing."""
        self._now += seconds


def memory_ledger(clock: Clock | None = None, settings: Mapping[str, Any] | None = None) -> Ledger:
    """Open a SQLite ledger in memory. `settings` takes the place of a settings file."""
    return Ledger(":memory:", settings=Settings.from_table(settings or {}), clock=clock)


def drain(app: App, ledger: Ledger, *, concurrency: int = 1) -> None:
    """Run the app's tasks until none can start. It does not wait for delays or other holders."""
    worker = Worker(app, ledger, concurrency=concurrency)
    worker._run(lambda tx: worker._selector.next_claim(tx).claim_in > 0)


def sweep(ledger: Ledger) -> None:
    """Sweep once, like a monitor that has been running all along. Raises if a duty fails."""
    for error in Sweeper(ledger, assume_no_pause=True).sweep().errors.values():
        raise error
