"""Finds the items to act on next: those that are ready, due, overdue, or blocked on a key.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import compress
from typing import NamedTuple

from worklane.model.status import Source
from worklane.model.work import Work
from worklane.store.base import Query, Row, Tx, literals
from worklane.store.operations import pauses, workers
from worklane.store.work import rows
from worklane.store.work.items import select_one

_READY = pauses.READY
_HAS_TURN = "blocked = 0 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL"
_DUE_AT = "coalesce(next_retry_at, available_at)"
_INCARNATION = "(SELECT incarnation FROM runtime_work_owner WHERE owner = ?)"

# The parts of the queue that have their own range in an index.
_OF_TASK = "task = ?"
_OF_ANY_TASK = "CAST(task IS NULL AS INTEGER) = 0"
_OF_NO_TASK = "CAST(task IS NULL AS INTEGER) = 1"

# While a source is paused, the queues of the others are read whole if they hold fewer than this.
_FEW = 1000
_ANY_NUMBER = 2**31 - 1


class _Sources(NamedTuple):
    """The sources whose items a query wants."""

    names: tuple[Source, ...] = tuple(Source)
    have_few: bool = False  # sorting their queued items beats stepping over a paused backlog

    def first_ready(self, dialect: type[Tx], part: str) -> str:
        """The clauses that select their ready items in `part` of the queue, in claim order."""
        index = "runtime_work_ready_task" if part.startswith("task") else "runtime_work_ready"
        of = f"AND source_system IN ({literals(self.names)})" * (len(self.names) < len(Source))
        order = "priority"
        if self.have_few:  # `+ 0` keeps PostgreSQL from choosing an index for its order
            index, order = "runtime_work_by_status", "priority + 0"
        return f"""FROM runtime_work {dialect.indexed_by(index)} WHERE {part} AND {_READY} {of}
                   ORDER BY {order}, seq"""


_ALL_SOURCES = _Sources()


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
    sources = _Sources((Source(source),)) if source else _ALL_SOURCES

    def heads(names: Sequence[str] | None, of: _Sources, plain: bool = False) -> list[Query]:
        # A query for each task, so that one task's backlog never slows the claims of another.
        wanted: list[tuple[str, int, tuple[str, ...]]] = [
            (_OF_TASK, room, (name,)) for name in names or () if (room := rooms.get(name, limit))
        ]
        wanted += [(_OF_ANY_TASK, limit, ())] * (names is None) + [(_OF_NO_TASK, limit, ())] * plain
        return [(_ready_sql(type(tx), part, of, n, lock), values) for part, n, values in wanted]

    [(*due, incarnation, any_pause)], *found = tx.together(
        (_ledger_state_sql(type(tx)), (owner,)), *heads(tasks, sources, tasks is None)
    )
    ready = _first_of(found, limit)
    if any_pause and ready:
        paused = _Paused.read(tx)
        if any(w.task in paused.tasks or w.source_system in paused.sources for w in ready):
            names = tasks
            if tasks is None and paused.tasks:
                names = [name for name, _ in workers.ready_tasks(tx, _ANY_NUMBER)]
            names = names and [name for name in names if name not in paused.tasks]
            sources = paused.other_sources(tx, sources)
            queries = heads(names, sources, tasks is None) if sources.names else []
            ready = _first_of(tx.together(*queries), limit)
    return Survey(ready, _earliest(due) <= tx.now, incarnation)


def tasks_with_work(tx: Tx, tasks: Sequence[str]) -> tuple[list[str], float]:
    """The tasks with a ready item that is not paused, and when the next delay or sleep ends."""
    [(*due, _, any_pause)], found = tx.together(
        (_ledger_state_sql(type(tx)), ("",)),
        (_with_work_sql(type(tx), len(tasks), _ALL_SOURCES), tasks),
    )
    ready = [task for (task,) in found]
    if any_pause and ready:
        paused = _Paused.read(tx)
        ready = [task for task in ready if task not in paused.tasks]
        if ready and paused.sources:
            sources = paused.other_sources(tx, _ALL_SOURCES)
            sql = _with_work_sql(type(tx), len(ready), sources)
            ready = [task for (task,) in tx.all(sql, ready)] if sources.names else []
    return ready, _earliest(due)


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

    def other_sources(self, tx: Tx, among: _Sources) -> _Sources:
        """Those that are not paused, and have queued items."""
        if not self.sources:
            return among
        sql = f"""SELECT count(*) FROM (
                      SELECT 1 FROM runtime_work {tx.indexed_by("runtime_work_by_status")}
                      WHERE status = 'queued' AND source_system = ?
                      ORDER BY seq LIMIT {_FEW}) AS queued"""
        free = [source for source in among.names if source not in self.sources]
        counts = [count for [(count,)] in tx.together(*((sql, (str(s),)) for s in free))]
        return _Sources(tuple(compress(free, counts)), sum(counts) < _FEW)


def _first_of(heads: Sequence[Sequence[Row]], limit: int) -> list[Work]:
    ready = [rows.decode(row) for head in heads for row in head]
    return sorted(ready, key=lambda work: (work.priority, work.seq))[:limit]


def _earliest(times: Sequence[float | None]) -> float:
    return min((at for at in times if at is not None), default=math.inf)


@cache
def _ledger_state_sql(dialect: type[Tx]) -> str:
    """When the next delay or backoff ends, and the next sleep; an incarnation; and any pause."""
    return f"""SELECT (SELECT {_DUE_AT} FROM runtime_work {dialect.indexed_by("runtime_work_due")}
                       WHERE {_DUE_AT} IS NOT NULL ORDER BY {_DUE_AT} LIMIT 1),
                      (SELECT deadline_at
                       FROM runtime_work_wait {dialect.indexed_by("runtime_work_wait_due")}
                       WHERE wakes = 1 ORDER BY deadline_at LIMIT 1),
                      {_INCARNATION}, {pauses.ANY_IN_FORCE}"""


@lru_cache(maxsize=32)
def _with_work_sql(dialect: type[Tx], count: int, sources: _Sources) -> str:
    return f"""WITH wanted (name) AS (VALUES {", ".join(["(CAST(? AS TEXT))"] * count)})
               SELECT name FROM wanted WHERE (
                   SELECT seq {sources.first_ready(dialect, "task = name")} LIMIT 1) IS NOT NULL"""


@lru_cache(maxsize=512)
def _ready_sql(dialect: type[Tx], part: str, sources: _Sources, limit: int, lock: bool) -> str:
    return f"""SELECT {rows.WORK_COLUMNS} {sources.first_ready(dialect, part)} LIMIT {limit:d}
               {dialect.for_update_skip_locked if lock else ""}"""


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
