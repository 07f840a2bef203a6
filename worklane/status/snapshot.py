"""Collects the status of the ledger and its spool, even when the ledger cannot be read."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from worklane.adapters import spool
from worklane.adapters.spool import draining, write_health
from worklane.adapters.spool.write_health import Operation, WriteHealth
from worklane.ledger.api import Ledger
from worklane.ledger.views.snapshot import Snapshot
from worklane.model.errors import InvalidInput, WorklaneError
from worklane.model.output.text import shorten
from worklane.model.status import Source, Word
from worklane.model.times import iso
from worklane.settings import Settings, Stage, StrPath, is_url

# Seconds for which a lock must block writers to be reported. Ordinary transactions are shorter.
_LONG_LOCK = 1.0


class Health(Word):
    """The overall state, which is the first of these that applies."""

    DOWN = "down"  # the ledger cannot be read
    DEGRADED = "degraded"  # the last write failed, a lock blocks writes, or a duty fails
    UNMONITORED = "unmonitored"
    OK = "ok"


@dataclass(frozen=True)
class SpoolState:
    depth: int
    size: int
    journal: WriteHealth  # named after its file, journal.json
    error: str | None = None

    @classmethod
    def read(cls, location: str, settings: Settings) -> "SpoolState":
        if location == ":memory:":
            return cls(0, 0, WriteHealth())
        folder = draining.folder_of(location, settings)
        try:
            return cls(*spool.depth(folder), write_health.read(folder))
        except OSError as error:
            return cls(0, 0, WriteHealth(), f"cannot read {folder}: {error.strerror}")


@dataclass(frozen=True)
class StatusSnapshot:
    taken_at: float
    location: str | None  # without any password; None for a server that could not be opened
    work: Snapshot | None  # None if the ledger cannot be read
    ledger_error: str | None
    stages: Mapping[Source, Stage]
    spool: SpoolState
    lock: str | None = field(default=None, repr=False)  # describes one that blocks writes now

    @property
    def state(self) -> Health:
        if self.work is None:
            return Health.DOWN
        if self.lock or self.work.failing_duties or self.spool.journal.degraded_since is not None:
            return Health.DEGRADED
        return Health.OK if self.work.monitor_alive else Health.UNMONITORED

    @property
    def monitor_age(self) -> float | None:
        last = self.work.last_sweep_at if self.work else None
        return None if last is None else round(self.taken_at - last, 3)

    def to_json(self) -> dict[str, Any]:
        """Every state has the same fields. If the ledger cannot be read, its fields are null."""
        unknown = dict.fromkeys(spec.name for spec in fields(Snapshot) if spec.repr)
        writes = self.spool.journal
        return {
            "state": self.state,
            **(self.work.to_json() if self.work else unknown),
            "taken_at": iso(self.taken_at),
            "ledger_error": self.ledger_error,
            "lock": self.lock,
            "failing_duties": list(self.work.failing_duties) if self.work else None,
            "monitor_age": self.monitor_age,
            "stages": dict(self.stages),
            "spool": {
                "depth": self.spool.depth,
                "bytes": self.spool.size,
                "dropped": writes.count("dropped"),
                "rejected": writes.count("rejected"),
                "error": self.spool.error,
            },
            "degraded": writes.degraded_since is not None,
            "degraded_since": writes.degraded_since and iso(writes.degraded_since),
            "notices": [_operation_json(notice) for notice in writes.notices],
            "histogram": writes.histogram,
            "recent": [_operation_json(operation) for operation in writes.recent],
        }


@dataclass
class _Reading:
    """What has been read so far. The lock comes first, as it may keep the rest from being read."""

    shown: str | None
    lock: str | None = None

    def of(self, ledger: Ledger, timeout: float) -> Snapshot:
        self.shown = ledger._location
        patience = min(_LONG_LOCK, ledger.settings.storage.busy_timeout, timeout / 2)
        self.lock = ledger._store.blocking_lock(patience)
        return ledger.status()


def of_ledger(ledger: Ledger, timeout: float = 5) -> StatusSnapshot:
    """Return the status of an open ledger within `timeout` seconds, even if it hangs."""
    reading = _Reading(ledger._location)
    read = partial(reading.of, ledger, timeout)
    return _take(ledger._db, reading, ledger.settings, read, timeout)


def for_metrics(ledger: Ledger, timeout: float) -> StatusSnapshot:
    """Like `of_ledger`, but it does not look for a lock, which no metric shows."""
    return _take(ledger._db, _Reading(ledger._location), ledger.settings, ledger.status, timeout)


def of_location(db: StrPath | None, settings: Settings, timeout: float = 10) -> StatusSnapshot:
    """Open the ledger and return its status. One that cannot be opened is reported as down."""
    location = settings.ledger_location(db)
    reading = _Reading(None if is_url(location) else location)
    # Let the store give up first, because its error names the cause.
    storage = replace(
        settings.storage, busy_timeout=min(settings.storage.busy_timeout, 0.8 * timeout)
    )

    def read() -> Snapshot:
        with Ledger(location, settings=replace(settings, storage=storage), create=False) as ledger:
            return reading.of(ledger, timeout)

    return _take(location, reading, settings, read, timeout)


def _take(
    location: str,
    reading: _Reading,
    settings: Settings,
    read: Callable[[], Snapshot],
    timeout: float,
) -> StatusSnapshot:
    answer: Future[Snapshot] = Future()

    def ask() -> None:
        try:
            answer.set_result(read())
        except Exception as error:
            answer.set_exception(error)

    # Use a daemon thread. With an executor, a database that hangs would keep Python from exiting.
    threading.Thread(target=ask, name="worklane-status", daemon=True).start()
    work, problem = None, None
    try:
        work = answer.result(timeout)
    except TimeoutError:
        problem = f"the ledger gave no answer in {timeout:g}s: check its server, or its locks"
    except InvalidInput:
        raise
    except WorklaneError as error:
        problem = shorten(str(error), 400)
    except Exception as error:
        problem = f"the ledger cannot be read ({type(error).__name__}): run `worklane doctor`"
    stages = {source: settings.stage(source) for source in Source}
    now = work.taken_at if work else time.time()
    spooled = SpoolState.read(location, settings)
    return StatusSnapshot(now, reading.shown, work, problem, stages, spooled, reading.lock)


def _operation_json(operation: Operation) -> dict[str, Any]:
    return operation._asdict() | {"at": iso(operation.at)}
