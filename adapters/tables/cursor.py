"""Finds the new, changed and deleted rows of a host's table, without reading all of it.

New rows are those after the last rowid that was read. Unfinished rows are watched one by one, so
the table needs no updated_at column.
"""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from worklane.model.status import TERMINAL, Status
from worklane.settings.mirror import MirrorSettings, word
from worklane.store.host_tables import HostRow, HostTable

BATCH = 100  # rows in one transaction
WINDOW = 100_000  # how many old rows one read searches, when a table is first mirrored
TRAIL = 16  # how many of the last rows read the cursor remembers

_START = "start"  # ends the trail if the table has fewer than TRAIL rows


@dataclass(frozen=True)
class Place:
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

    def next(self) -> Self:
        return replace(self, turn=self.turn + 1)

    def dump(self) -> str:
        return json.dumps(vars(self))

    @classmethod
    def load(cls, text: str) -> Self:
        return cls(**json.loads(text))


class Watch(NamedTuple):
    """An unfinished row, as it was last seen."""

    rowid: int
    id: Any
    run_id: Any
    created_at: float | None
    status: Status | None  # None while `statuses` has no entry for the row, so it has no item
    item_run_id: str | None

    @property
    def key(self) -> str:
        return digest(self.id, self.run_id)

    def is_of(self, row: HostRow) -> bool:
        times = {self.created_at, row.created_at} - {None}
        return (self.id, self.run_id) == (row.id, row.run_id) and len(times) < 2

    def dump(self) -> str:
        return json.dumps(self)

    @classmethod
    def load(cls, text: str) -> Self:
        watch = cls(*json.loads(text))
        return watch._replace(status=watch.status and Status(watch.status))


class Change(NamedTuple):
    watch: Watch | None  # None for a new row
    row: HostRow | None  # None for a deleted one


@dataclass(frozen=True)
class News:
    """What one scan of the host's table found."""

    place: Place
    changes: Sequence[Change]
    more: bool
    absent: set[str]


def status_of(mirror: MirrorSettings, row: HostRow) -> Status | None:
    for column, statuses in mirror.overrides.items():
        if status := statuses.get(word(row.overrides[column])):
            return status
    return mirror.statuses.get(word(row.status))


def look(
    mirror: MirrorSettings,
    old: Place | None,
    watches: Sequence[Watch],
    now: float,
    pruned: float,
    host: HostTable,
) -> News:
    """Scan the table for changes since the cursor `old`.

    `pruned` is the creation time of the newest pruned item of the mirror's source.
    """
    place = _resume(mirror, old, now, host)
    changes = _changed(mirror, watches, host)
    if len(changes) >= BATCH:  # new rows wait: they may reuse these rows' ids, or close them
        return News(place, changes, True, host.absent)
    if place.after < place.history:
        rows, after = host.open_or_recent(place.after, place.history, place.since, WINDOW, BATCH)
    else:
        rows = host.after(place.after, BATCH)
        after = rows[-1].rowid if rows else place.after
    if after != place.after:
        trail = [[row.rowid, _mark(row)] for row in host.up_to(after, TRAIL)]
        place = replace(place, after=after, trail=[*trail, [0, _START]][:TRAIL])
    deleted = {watch for watch, row in changes if row is None}
    watched = {(watch.id, watch.run_id): watch for watch in watches if watch not in deleted}
    for row in rows:
        old_news = row.rowid <= place.reread and (row.created_at or math.inf) <= pruned
        if old_news and row.is_work and status_of(mirror, row) in TERMINAL:
            continue
        watch = watched.get((row.id, row.run_id))
        if (row.is_work or row.is_closer) and not (watch and watch.is_of(row)):
            changes.append(Change(None, row))
    return News(place, changes, after < host.top, host.absent)


def _resume(mirror: MirrorSettings, place: Place | None, now: float, host: HostTable) -> Place:
    mapping = digest(
        str(mirror.db), mirror.table, mirror.source, mirror.filter, mirror.recent,
        sorted(mirror.open_words), mirror.id, mirror.run_id, mirror.created_at,
    )  # fmt: skip
    if place and place.mapping == mapping:
        if not place.trail:
            return place
        rows = host.at(rowid for rowid, _ in place.trail)
        for n, (rowid, mark) in enumerate(place.trail):
            if mark == _START or (rowid in rows and _mark(rows[rowid]) == mark):
                return _back_to(place, rowid, n) if n else place
    # Start from the beginning: the mirror is new or edited, or every row of the trail is gone.
    history = 0 if mirror.recent == math.inf else host.top
    fresh = Place(mapping, 0, history, max(now - mirror.recent, 0))
    return replace(fresh, turn=place.turn, reread=host.top) if place else fresh


def _back_to(place: Place, rowid: int, steps: int) -> Place:
    return replace(place, after=rowid, history=min(place.history, rowid), trail=place.trail[steps:])


def _changed(mirror: MirrorSettings, watches: Sequence[Watch], host: HostTable) -> list[Change]:
    rows, changes = host.at(watch.rowid for watch in watches), []
    for watch in watches:
        row = rows.get(watch.rowid)
        if not (row and watch.is_of(row)):
            # VACUUM and INSERT OR REPLACE give a row a new rowid.
            row = next(filter(watch.is_of, host.named(watch.id, watch.run_id)), None)
        if (
            row is None
            or row.rowid != watch.rowid
            or status_of(mirror, row) not in (watch.status, None)
            or word(row.status) in mirror.final
        ):
            changes.append(Change(watch, row))
            if len(changes) == BATCH:
                break
    return changes


def _mark(row: HostRow) -> str:
    return digest(row.id, row.run_id, row.created_at)


def digest(*values: Any) -> str:
    return hashlib.blake2b(json.dumps(values).encode(), digest_size=10).hexdigest()
