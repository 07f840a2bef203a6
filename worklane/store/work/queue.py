"""Finds the items to act on next: those that are ready, due, overdue, or blocked on a key.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from worklane.model.status import Source
from worklane.model.work import Work
from worklane.store.base import Query, Tx
from worklane.store.work import rows
from worklane.store.work.items import select_one

_READY = "status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open'"
_HAS_TURN = "blocked = 0 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL"
_DUE_AT = "coalesce(next_retry_at, available_at)"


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
    """Read what a claim needs, in one round trip. `rooms` has a smaller `limit` for some tasks."""
    dialect = type(tx)
    # A query for each task, so that one task's backlog never slows the claims of another.
    queries: list[Query] = [
        (_ready_sql(dialect, source, room, lock, of_task=True), (task,))
        for task in tasks or ()
        if (room := rooms.get(task, limit))
    ]
    if tasks is None:
        queries = [(_ready_sql(dialect, source, limit, lock, of_task=False), ())]
    [(*due, incarnation)], *heads = tx.together(
        (_due_and_incarnation_sql(dialect), (owner,)), *queries
    )
    ready = [rows.decode(row) for head in heads for row in head]
    if len(heads) > 1:
        ready = sorted(ready, key=lambda work: (work.priority, work.seq))[:limit]
    return Survey(ready, _earliest(due) <= tx.now, incarnation)


def tasks_with_work(tx: Tx, tasks: Sequence[str]) -> tuple[list[str], float]:
    """The tasks that have an item ready, and when the next delay, backoff or sleep ends."""
    [(*due, _)], ready = tx.together(
        (_due_and_incarnation_sql(type(tx)), ("",)), (_with_work_sql(type(tx), len(tasks)), tasks)
    )
    return [task for (task,) in ready], _earliest(due)


def _earliest(times: Sequence[float | None]) -> float:
    return min((at for at in times if at is not None), default=math.inf)


@cache
def _due_and_incarnation_sql(dialect: type[Tx]) -> str:
    """When the next delay or backoff ends, when the next sleep ends, and an owner's incarnation."""
    return f"""SELECT (SELECT {_DUE_AT} FROM runtime_work {dialect.indexed_by("runtime_work_due")}
                       WHERE {_DUE_AT} IS NOT NULL ORDER BY {_DUE_AT} LIMIT 1),
                      (SELECT deadline_at
                       FROM runtime_work_wait {dialect.indexed_by("runtime_work_wait_due")}
                       WHERE wakes = 1 ORDER BY deadline_at LIMIT 1),
                      (SELECT incarnation FROM runtime_work_owner WHERE owner = ?)"""


@lru_cache(maxsize=16)
def _with_work_sql(dialect: type[Tx], count: int) -> str:
    return f"""WITH wanted (name) AS (VALUES {", ".join(["(CAST(? AS TEXT))"] * count)})
               SELECT name FROM wanted WHERE (
                   SELECT seq FROM runtime_work {dialect.indexed_by("runtime_work_ready_task")}
                   WHERE task = name AND {_READY} ORDER BY priority, seq LIMIT 1) IS NOT NULL"""


@lru_cache(maxsize=512)
def _ready_sql(
    dialect: type[Tx], source: Source | None, limit: int, lock: bool, of_task: bool
) -> str:
    index = "runtime_work_ready_task" if of_task else "runtime_work_ready"
    task = "task = ? AND" if of_task else ""
    of_source = f"AND source_system = '{Source(source)}'" if source else ""
    return f"""SELECT {rows.WORK_COLUMNS} FROM runtime_work {dialect.indexed_by(index)}
               WHERE {task} {_READY} {of_source}
               ORDER BY priority, seq LIMIT {limit:d}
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
