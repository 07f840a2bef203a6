"""Finds the new, changed and deleted rows of a host's table, without reading all of it.

New rows are those after the last rowid that was read. Unfinished rows are watched one by one, so
the table needs no updated_at column.
"""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from worklane.adapters.tables.verdicts import Judge, Sighting, Verdict
from worklane.model.status import TERMINAL, Status
from worklane.settings.mirror import MirrorSettings, normalise_status
from worklane.store.host_tables import HostRow, HostTable

BATCH = 100  # rows in one transaction
WINDOW = 100_000  # how many old rows one read searches, when a table is first mirrored
TRAIL = 16  # how many of the last rows read the cursor remembers

_START = "start"  # ends the trail if the table has fewer than TRAIL rows


@dataclass(frozen=True)
class MirrorCursor:
    """How far a mirror has read. It is stored as JSON, so the field names must not change."""

    mapping: str  # a digest of the mirror's settings: if they change, reading starts again
    after: int  # rows up to this rowid have been dealt with
    history: int  # rows up to this one existed when the table was first mirrored
    since: float  # of those old rows, take only the unfinished ones and those from this time on
    # The rowids and digests of the last rows read, newest first. SQLite reuses the rowids of
    # deleted rows, so the cursor steps back to the newest of these rows that is unchanged.
    trail: Sequence[Sequence[Any]] = ()
    turn: int = 0  # a version number, so that two monitors cannot commit the same scan
    reread: int = 0  # rows up to this one may have been read before reading started again
    # History is the rows up to `found` that were created by the time `began`.
    found: int = 0
    began: float = 0

    def next(self) -> Self:
        return replace(self, turn=self.turn + 1)

    def dump(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def load(cls, text: str) -> Self:
        return cls(**json.loads(text))


class WatchedRow(NamedTuple):
    """An unfinished row, as it was last seen."""

    rowid: int
    id: Any
    run_id: Any
    created_at: float | None
    status: Status | None  # None while the row has no item
    item_run_id: str | None
    available_at: float | None = None
    memo: str | None = None  # see `Verdict`

    @property
    def key(self) -> str:
        return digest(self.id, self.run_id)

    def matches(self, row: HostRow) -> bool:
        times = {self.created_at, row.created_at} - {None}
        return (self.id, self.run_id) == (row.id, row.run_id) and len(times) < 2

    def dump(self) -> str:
        return json.dumps(self)

    @classmethod
    def load(cls, text: str) -> Self:
        watch = cls(*json.loads(text))
        return watch._replace(status=watch.status and Status(watch.status))


class RowChange(NamedTuple):
    watch: WatchedRow | None  # None for a new row
    row: HostRow | None  # None for a deleted one
    verdict: Verdict = Verdict(None)


@dataclass(frozen=True)
class Scan:
    """What one scan of the host's table found."""

    cursor: MirrorCursor
    changes: Sequence[RowChange]
    more: bool
    absent: set[str]


def scan(
    mirror: MirrorSettings,
    old: MirrorCursor | None,
    watches: Sequence[WatchedRow],
    now: float,
    pruned: float,
    judge: Judge,
    host: HostTable,
) -> Scan:
    """Scan the table for changes since the cursor `old`.

    `pruned` is the creation time of the newest pruned item of the mirror's source.
    """
    cursor = _resume(mirror, old, now, host)
    changes = _changed(
        mirror, watches, host, lambda row, memo: judge(Sighting(mirror, host, row, now, memo=memo))
    )
    if len(changes) >= BATCH:  # new rows wait: they may reuse these rows' ids, or close them
        return Scan(cursor, changes, True, host.absent)
    if cursor.after < cursor.history:
        rows, after = host.open_or_recent(cursor.after, cursor.history, cursor.since, WINDOW, BATCH)
    else:
        rows = host.after(cursor.after, BATCH)
        after = rows[-1].rowid if rows else cursor.after
    if after != cursor.after:
        trail = [[row.rowid, _row_digest(row)] for row in host.up_to(after, TRAIL)]
        cursor = replace(cursor, after=after, trail=[*trail, [0, _START]][:TRAIL])
    deleted = {change.watch for change in changes if change.row is None}
    watched = {(watch.id, watch.run_id): watch for watch in watches if watch not in deleted}
    for row in rows:
        watch = watched.get((row.id, row.run_id))
        if watch and watch.matches(row):
            continue
        if row.is_work:
            is_history = row.rowid <= cursor.found and (row.created_at or 0) <= cursor.began
            verdict = judge(Sighting(mirror, host, row, now, is_history))
            maybe_pruned = row.rowid <= cursor.reread and (row.created_at or math.inf) <= pruned
            if not (maybe_pruned and verdict.status in TERMINAL):
                changes.append(RowChange(None, row, verdict))
        elif row.is_closer:
            changes.append(RowChange(None, row))
    return Scan(cursor, changes, after < host.top, host.absent)


def _resume(
    mirror: MirrorSettings, cursor: MirrorCursor | None, now: float, host: HostTable
) -> MirrorCursor:
    mapping = digest(
        str(mirror.db), mirror.table, mirror.source, mirror.filter, mirror.recent,
        sorted(mirror.open_words), mirror.id, mirror.run_id, mirror.created_at,
    )  # fmt: skip
    placed = cursor and _find_place(cursor, host)
    if placed and placed.mapping == mapping:
        return placed
    # Start from the beginning: the mirror is new or edited, or every row of the trail is gone.
    # Rows that came while no monitor ran are new all the same, and not history.
    found = max(placed.after, placed.history) if placed and placed.after else host.top
    history = 0 if mirror.recent == math.inf else found
    fresh = MirrorCursor(mapping, 0, history, max(now - mirror.recent, 0), found=found, began=now)
    if cursor and cursor.mapping == mapping:
        fresh = replace(fresh, since=cursor.since, began=cursor.began)
    return replace(fresh, turn=cursor.turn, reread=host.top) if cursor else fresh


def _find_place(cursor: MirrorCursor, host: HostTable) -> MirrorCursor | None:
    """Step back to the newest row of the trail that is unchanged. None if there is none."""
    for n, (rowid, row_digest) in enumerate(cursor.trail):  # it is nearly always the first
        if row_digest == _START or row_digest in map(_row_digest, host.at([rowid]).values()):
            return _back_to(cursor, rowid, n) if n else cursor
    return None if cursor.trail else cursor


def _back_to(cursor: MirrorCursor, rowid: int, steps: int) -> MirrorCursor:
    history, found = min(cursor.history, rowid), min(cursor.found, rowid)
    return replace(cursor, after=rowid, history=history, found=found, trail=cursor.trail[steps:])


def _changed(
    mirror: MirrorSettings,
    watches: Sequence[WatchedRow],
    host: HostTable,
    judge: Callable[[HostRow, str | None], Verdict],
) -> list[RowChange]:
    rows, changes = host.at(watch.rowid for watch in watches), []
    for watch in watches:
        row = rows.get(watch.rowid)
        if not (row and watch.matches(row)):
            # VACUUM and INSERT OR REPLACE give a row a new rowid.
            row = next(filter(watch.matches, host.named(watch.id, watch.run_id)), None)
        verdict = judge(row, watch.memo) if row else Verdict(None)
        if (
            row is None
            or row.rowid != watch.rowid
            or verdict.status not in (watch.status, None)
            or (row.available_at, verdict.memo) != (watch.available_at, watch.memo)
            or (verdict.left_out and normalise_status(row.status) not in mirror.open_words)
            or normalise_status(row.status) in mirror.final
        ):
            changes.append(RowChange(watch, row, verdict))
            if len(changes) == BATCH:
                break
    return changes


def _row_digest(row: HostRow) -> str:
    return digest(row.id, row.run_id, row.created_at)


def digest(*values: Any) -> str:
    return hashlib.blake2b(json.dumps(values).encode(), digest_size=10).hexdigest()
