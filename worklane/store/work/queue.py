"""Finds the items to act on next: those that are ready, due, overdue, or blocked on a key.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from typing import NamedTuple

from worklane.model.status import Source
from worklane.model.work import Work
from worklane.store.base import Query, Row, Tx
from worklane.store.operations import pauses, workers
from worklane.store.work import rows
from worklane.store.work.items import select_one

_READY = pauses.READY
_HAS_TURN = "blocked = 0 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL"
_DUE_AT = "coalesce(next_retry_at, available_at)"
_INCARNATION = "(SELECT incarnation FROM runtime_work_owner WHERE owner = ?)"

# The parts of the queue. Within a part, each source has its own range of an index, in claim order.
_OF_TASK = "task = ?"
_OF_ANY_TASK = "CAST(task IS NULL AS INTEGER) = 0"
_OF_NO_TASK = "CAST(task IS NULL AS INTEGER) = 1"

_ALL_SOURCES = tuple(Source)
_ANY_NUMBER = 2**31 - 1


class Survey(NamedTuple):
    ready: list[Work]
    anything_due: bool  # a delay, backoff or sleep is over, so more may be ready than is listed
    incarnation: str | None


def survey(
    tx: Tx,
    owner: str,
    limit: int,
    source: Source | None,
    tasks: Sequence[str] | None,
    lock: bool,
    rooms: Mapping[str, int],
) -> Survey:
    """Read what a claim needs. `rooms` has a smaller `limit` for some tasks.

    This takes one round trip, unless something is paused.
    """
    sources = (source,) if source else _ALL_SOURCES
    claim = _Claim(type(tx), limit, lock, rooms)
    [(due, sleep_ends, incarnation, any_pause)], *found = tx.together(
        (_ledger_state_sql(type(tx)), (owner,)), *claim.heads(tasks, sources)
    )
    ready = _first_of(found, limit)
    if any_pause and ready:
        paused = _Paused.read(tx)
        if any(w.task in paused.tasks or w.source_system in paused.sources for w in ready):
            ready = _first_of(tx.together(*claim.heads_around(paused, tx, tasks, sources)), limit)
    return Survey(ready, _earliest(due, sleep_ends) <= tx.now, incarnation)


def tasks_with_work(tx: Tx, tasks: Sequence[str]) -> tuple[list[str], float]:
    """The tasks with a ready item that is not paused, and when the next delay or sleep ends."""
    [(*due, _, any_pause)], found = tx.together(
        (_ledger_state_sql(type(tx)), ("",)),
        (_with_work_sql(type(tx), len(tasks), _ALL_SOURCES), tasks),
    )
    ready = [task for (task,) in found]
    if any_pause and ready:
        paused = _Paused.read(tx)
        ready = paused.other_tasks(ready)
        if ready and paused.sources:
            sources = paused.other_sources(_ALL_SOURCES)
            sql = _with_work_sql(type(tx), len(ready), sources)
            ready = [task for (task,) in tx.all(sql, ready)] if sources else []
    return ready, _earliest(*due)


def pause_and_incarnation(tx: Tx, owner: str) -> tuple[bool, str | None]:
    """Whether anything is paused, and the owner's incarnation, for a claim of one named item."""
    [(incarnation, any_pause)] = tx.all(f"SELECT {_INCARNATION}, {pauses.ANY_IN_FORCE}", (owner,))
    return bool(any_pause), incarnation


class _Paused(NamedTuple):
    tasks: set[str]
    sources: set[Source]

    @classmethod
    def read(cls, tx: Tx) -> "_Paused":
        listed = pauses.listed(tx)
        return cls({p.task for p in listed if p.task}, {p.source for p in listed if p.source})

    def other_tasks(self, among: Iterable[str]) -> list[str]:
        return [task for task in among if task not in self.tasks]

    def other_sources(self, among: Iterable[Source]) -> tuple[Source, ...]:
        return tuple(source for source in among if source not in self.sources)


class _Claim(NamedTuple):
    """Writes the queries for the first ready items."""

    dialect: type[Tx]
    limit: int
    lock: bool
    rooms: Mapping[str, int]

    def heads(self, tasks: Iterable[str] | None, sources: tuple[Source, ...]) -> list[Query]:
        dialect, limit, lock, rooms = self
        if tasks is None:
            return [(_ready_sql(dialect, (_OF_ANY_TASK, _OF_NO_TASK), sources, limit, lock), ())]
        # A query for each task, so that one task's backlog never slows the claims of another.
        return [
            (_ready_sql(dialect, (_OF_TASK,), sources, room, lock), (name,) * len(sources))
            for name in tasks
            if (room := rooms.get(name, limit))
        ]

    def heads_around(
        self, paused: _Paused, tx: Tx, tasks: Iterable[str] | None, sources: tuple[Source, ...]
    ) -> list[Query]:
        """Like `heads`, without what is paused."""
        if not (sources := paused.other_sources(sources)):
            return []
        if not paused.tasks:
            return self.heads(tasks, sources)
        if tasks is not None:
            return self.heads(paused.other_tasks(tasks), sources)
        names = paused.other_tasks(workers.ready_tasks(tx, _ANY_NUMBER))
        of_no_task = _ready_sql(self.dialect, (_OF_NO_TASK,), sources, self.limit, self.lock)
        return [*self.heads(names, sources), (of_no_task, ())]


def _first_of(heads: Sequence[Sequence[Row]], limit: int) -> list[Work]:
    return [*map(rows.decode, sorted(chain(*heads), key=rows.claim_order)[:limit])]


def _earliest(due: float | None, sleep_ends: float | None) -> float:
    return min(math.inf if due is None else due, math.inf if sleep_ends is None else sleep_ends)


@cache
def _ledger_state_sql(dialect: type[Tx]) -> str:
    """When the next delay or backoff ends, and the next sleep; an incarnation; and any pause."""
    return f"""SELECT (SELECT {_DUE_AT} FROM runtime_work {dialect.indexed_by("runtime_work_due")}
                       WHERE {_DUE_AT} IS NOT NULL ORDER BY {_DUE_AT} LIMIT 1),
                      (SELECT deadline_at
                       FROM runtime_work_wait {dialect.indexed_by("runtime_work_wait_due")}
                       WHERE wakes = 1 ORDER BY deadline_at LIMIT 1),
                      {_INCARNATION}, {pauses.ANY_IN_FORCE}"""


def _range(dialect: type[Tx], part: str, source: Source) -> str:
    index = "runtime_work_ready_task" if part.startswith("task") else "runtime_work_ready"
    return f"""FROM runtime_work {dialect.indexed_by(index)}
               WHERE {part} AND source_system = '{source}' AND {_READY}"""


@lru_cache(maxsize=32)
def _with_work_sql(dialect: type[Tx], count: int, sources: tuple[Source, ...]) -> str:
    has_work = " OR ".join(
        f"""(SELECT seq {_range(dialect, "task = name", source)}
             ORDER BY priority, seq LIMIT 1) IS NOT NULL"""
        for source in sources
    )
    return f"""WITH wanted (name) AS (VALUES {", ".join(["(CAST(? AS TEXT))"] * count)})
               SELECT name FROM wanted WHERE {has_work}"""


@lru_cache(maxsize=512)
def _ready_sql(
    dialect: type[Tx], parts: tuple[str, ...], sources: tuple[Source, ...], limit: int, lock: bool
) -> str:
    """The first ready items of these parts and sources. The database merges their ranges."""
    ranges = [_range(dialect, part, source) for part in parts for source in sources]
    place = "priority AS urgency, seq AS arrival"
    first = f"ORDER BY urgency, arrival LIMIT {limit:d}"
    if not dialect.for_update_skip_locked:
        merged = " UNION ALL ".join(f"SELECT {place} {each}" for each in ranges)
        return f"""SELECT {rows.WORK_COLUMNS} FROM ({merged} {first})
                   CROSS JOIN runtime_work WHERE seq = arrival"""
    # PostgreSQL merges only if each range has its own ORDER BY. It locks after the merge, so that
    # only the items that are taken are hidden from other claims. An item may have changed since
    # the merge read it: the CASE checks that, in a form that cannot lead to another index.
    merged = " UNION ALL ".join(
        f"(SELECT {place}, task AS seen {each} ORDER BY priority, seq)" for each in ranges
    )
    return f"""SELECT {rows.WORK_COLUMNS} FROM ({merged}) AS merged CROSS JOIN runtime_work w
               WHERE seq = arrival AND CASE WHEN {_READY} THEN task IS NOT DISTINCT FROM seen END
               {first} {"FOR UPDATE OF w SKIP LOCKED" if lock else ""}"""


def due(tx: Tx, limit: int) -> list[str]:
    """Items whose delay or backoff has run out."""
    return _passed(tx, "runtime_work_due", _DUE_AT, "true", limit)


def past_deadline(tx: Tx, limit: int) -> list[str]:
    live = "finished_at IS NULL AND next_retry_at IS NULL"
    return _passed(tx, "runtime_work_deadline", "deadline_at", live, limit)


def to_escalate(tx: Tx, limit: int) -> list[str]:
    return _passed(tx, "runtime_work_escalation", "escalate_at", "true", limit)


def _passed(tx: Tx, index: str, instant: str, condition: str, limit: int) -> list[str]:
    """The ids of the items whose time, `instant`, has passed. The earliest comes first."""
    sql = f"""SELECT work_id FROM runtime_work {tx.indexed_by(index)}
              WHERE {instant} IS NOT NULL AND {instant} <= ? AND {condition}
              ORDER BY {instant} LIMIT ?"""
    return [work_id for (work_id,) in tx.all(sql, (tx.now, limit))]


def turn_holder(tx: Tx, key: str) -> Work | None:
    clauses = f"{tx.indexed_by('runtime_work_turn')} WHERE key = ? AND {_HAS_TURN}"
    return select_one(tx, clauses, (key,))


def lock_oldest_blocked(tx: Tx, key: str) -> Work | None:
    """Lock the oldest item that is blocked on `key`."""
    clauses = f"""{tx.indexed_by("runtime_work_line")} WHERE key = ? AND blocked = 1
                  ORDER BY key, seq LIMIT 1 {tx.for_update}"""
    return select_one(tx, clauses, (key,))


def blocked_keys_after(tx: Tx, after: str, limit: int) -> list[tuple[str, bool]]:
    """The next keys that have blocked items, and for each, whether an item has its turn.

    The query jumps from key to key, so the number of blocked items does not affect its cost.
    """

    def key_after(previous: str) -> str:
        return f"""(SELECT key FROM runtime_work {tx.indexed_by("runtime_work_line")}
                    WHERE key > {previous} AND blocked = 1 ORDER BY key LIMIT 1)"""

    sql = f"""WITH RECURSIVE hops (name, n) AS (
                  SELECT {key_after("?")}, 1
                  UNION ALL
                  SELECT {key_after("name")}, n + 1 FROM hops WHERE name IS NOT NULL AND n < ?)
              SELECT name, (SELECT seq FROM runtime_work {tx.indexed_by("runtime_work_turn")}
                            WHERE key = name AND {_HAS_TURN})
              FROM hops WHERE name IS NOT NULL"""
    return [(key, holder is not None) for key, holder in tx.all(sql, (after, limit))]
