"""Tracks whether writes to the ledger succeed, for `worklane status` and the metrics.

The record is a file in the spool's folder, so it can be read while the ledger is down. It holds
only fixed words, numbers and hashes, and never a user's text or an error's.
"""

import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

from worklane.adapters.spool import LockedFile
from worklane.model.errors import Locked, Unreachable

RECENT = 32
_FILE = "journal.json"


class Operation(NamedTuple):
    at: float
    action: str  # a status, or one of: create, event, write, sweep, spool
    outcome: str  # ok, failed, rejected or dropped; a notice is degraded or recovered
    source: str | None = None
    id: str | None = None
    error: str | None = None


@dataclass
class WriteHealth:
    """The counts and the latest outcomes of writes, and whether the ledger is degraded."""

    degraded_since: float | None = None
    error: str | None = None
    histogram: dict[str, dict[str, int]] = field(default_factory=dict)
    recent: list[Operation] = field(default_factory=list)
    notices: list[Operation] = field(default_factory=list)

    def count(self, outcome: str) -> int:
        return sum(outcomes.get(outcome, 0) for outcomes in self.histogram.values())

    def add(self, done: Operation) -> Operation | None:
        """Count an operation. Return a notice if it set or cleared the degraded flag."""
        outcomes = self.histogram.setdefault(done.action, {})
        outcomes[done.outcome] = outcomes.get(done.outcome, 0) + 1
        self.recent = [*self.recent[1 - RECENT :], done]
        if done.outcome == "failed" and self.degraded_since is not None:
            self.error = done.error
        if done.outcome != ("failed" if self.degraded_since is None else "ok"):
            return None
        failed = done.outcome == "failed"
        self.degraded_since, self.error = done.at if failed else None, done.error
        notice = done._replace(outcome="degraded" if failed else "recovered")
        self.notices = [*self.notices[-7:], notice]
        return notice


def operation(
    action: str,
    outcome: str,
    identity: tuple[str, str, str | None] | None = None,
    error: str | None = None,
) -> Operation:
    if identity is None:
        return Operation(time.time(), action, outcome, error=error)
    return Operation(time.time(), action, outcome, str(identity[0]), hashed(*identity), error)


def hashed(*parts: object) -> str:
    """Return the short hash that logs and status show in place of an id."""
    text = ":".join(str(part) for part in parts if part is not None)
    return sha256(text.encode(errors="replace")).hexdigest()[:12]


def category(error: BaseException) -> str:
    """Classify a failure in one word, because its own text may quote the user's data."""
    if isinstance(error, Locked | Unreachable):
        return "locked" if isinstance(error, Locked) else "unreachable"
    text = str(error).lower()
    phrases_of = {
        "locked": ("locked", "lock timeout", "deadlock"),
        "full": ("disk is full", "disk space", "no space", "quota"),
        "corrupt": ("malformed", "not a sqlite database"),
        "unwritable": ("permission", "readonly", "read-only", "not a directory", "not a file"),
        "unreachable": ("connection", "reach", "timeout"),
        "missing": ("there is no ledger",),
    }
    return next(
        (word for word, phrases in phrases_of.items() if any(s in text for s in phrases)), "other"
    )


def record(folder: str, operations: Sequence[Operation], timeout: float = 0.5) -> bool:
    """Add operations to the record, and return whether that worked.

    This never raises: a failure to track a write must not fail the write.
    """
    try:
        with LockedFile(folder, _FILE, timeout) as file:
            health = _load(file)
            notices = [notice for done in operations if (notice := health.add(done))]
            # Overwrite a padded file in place. That needs no new block, so it works on a full disk.
            size = max(os.fstat(file).st_size, 8192)
            os.pwrite(file, json.dumps(vars(health)).encode().ljust(size), 0)
    except OSError:
        return False
    for notice in notices:
        import logging  # here, because a hook must start quickly

        log = logging.getLogger("worklane")
        if notice.outcome == "degraded":
            log.warning("degraded: a write to the ledger failed (%s)", notice.error)
        else:
            log.info("recovered: the ledger takes writes again")
    return True


def note_dropped(folder: str, count: int) -> None:
    record(folder, [operation("spool", "dropped")] * count)


def read(folder: str) -> WriteHealth:
    if not os.path.lexists(f"{folder}/{_FILE}"):
        return WriteHealth()
    with LockedFile(folder, _FILE, timeout=1) as file:
        return _load(file)


def _load(file: int) -> WriteHealth:
    """Read the file, or start empty if it is damaged. It is not synced, so that can happen."""
    with suppress(ValueError, TypeError):
        health = WriteHealth(**json.loads(os.pread(file, 1 << 20, 0)))
        health.recent = [Operation(*done) for done in health.recent]
        health.notices = [Operation(*done) for done in health.notices]
        return health
    return WriteHealth()
