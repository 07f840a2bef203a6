"""Collects the status of the ledger and its spool, even when the ledger cannot be read."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, fields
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


class Health(Word):
    """The overall state, which is the first of these that applies."""

    DOWN = "down"  # the ledger cannot be read
    DEGRADED = "degraded"  # the last write failed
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

    @property
    def state(self) -> Health:
        if self.work is None:
            return Health.DOWN
        if self.spool.journal.degraded_since is not None:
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


def of_ledger(ledger: Ledger, timeout: float = 5) -> StatusSnapshot:
    """Return the status of an open ledger within `timeout` seconds, even if it hangs."""
    shown = ledger._location
    return _take(ledger._db, shown, ledger.settings, lambda: (shown, ledger.status()), timeout)


def of_location(db: StrPath | None, settings: Settings, timeout: float = 10) -> StatusSnapshot:
    """Open the ledger and return its status. One that cannot be opened is reported as down."""
    location = settings.ledger_location(db)

    def read() -> tuple[str, Snapshot]:
        with Ledger(location, settings=settings) as ledger:
            return ledger._location, ledger.status()

    return _take(location, None if is_url(location) else location, settings, read, timeout)


def _take(
    location: str,
    shown: str | None,
    settings: Settings,
    read: Callable[[], tuple[str, Snapshot]],
    timeout: float,
) -> StatusSnapshot:
    answer: Future[tuple[str, Snapshot]] = Future()

    def ask() -> None:
        try:
            answer.set_result(read())
        except Exception as error:
            answer.set_exception(error)

    # Use a daemon thread. With an executor, a database that hangs would keep Python from exiting.
    threading.Thread(target=ask, name="worklane-status", daemon=True).start()
    work, problem = None, None
    try:
        shown, work = answer.result(timeout)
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
    return StatusSnapshot(now, shown, work, problem, stages, SpoolState.read(location, settings))


def _operation_json(operation: Operation) -> dict[str, Any]:
    return operation._asdict() | {"at": iso(operation.at)}
