"""Finding the work that is next: ready, due, overdue, or in line on a key.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from worklane.model.status import Source
from worklane.model.work import Work
from worklane.store.base import Query, Tx
from worklane.store.work import rows
from worklane.store.work.items import select_one

_READY = "status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open'"
_HAS_TURN = "blocked = 0 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL"
_DUE_AT = "coalesce(next_retry_at, available_at)"
_BESIDES = f"""SELECT (SELECT {_DUE_AT} FROM runtime_work INDEXED BY runtime_work_due
                       WHERE {_DUE_AT} IS NOT NULL ORDER BY {_DUE_AT} LIMIT 1),
                      (SELECT deadline_at FROM runtime_work_wait INDEXED BY runtime_work_wait_due
                       WHERE purpose = 'sleep' ORDER BY deadline_at LIMIT 1),
                      (SELECT incarnation FROM runtime_work_owner WHERE owner = ?)"""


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
    """All that a claim needs to know, in one round trip. `rooms` are lower limits, by task."""
    # A query for each task, so that one task's backlog never slows the claims of another.
    queries: list[Query] = [
        (_ready_sql(source, room, lock)[1], (task,))
        for task in tasks or ()
        if (room := rooms.get(task, limit))
    ]
    if tasks is None:
        queries = [(_ready_sql(source, limit, lock)[0], ())]
    [(*due, incarnation)], *heads = tx.together((_BESIDES, (owner,)), *queries)
    ready = [rows.decode(row) for head in heads for row in head]
    if len(heads) > 1:
        ready = sorted(ready, key=lambda work: (work.priority, work.seq))[:limit]
    return Survey(ready, _earliest(due) <= tx.now, incarnation)


def tasks_with_work(tx: Tx, tasks: Sequence[str]) -> tuple[list[str], float]:
    """Those that have an item ready, and when the next delay, backoff or sleep ends."""
    [(*due, _)], ready = tx.together((_BESIDES, ("",)), (_with_work_sql(len(tasks)), tasks))
    return [task for (task,) in ready], _earliest(due)


def _earliest(times: Sequence[float | None]) -> float:
    return min((at for at in times if at is not None), default=math.inf)


@lru_cache(maxsize=16)
def _with_work_sql(count: int) -> str:
    return f"""WITH wanted (name) AS (VALUES {", ".join(["(CAST(? AS TEXT))"] * count)})
               SELECT name FROM wanted WHERE (
                   SELECT seq FROM runtime_work INDEXED BY runtime_work_ready_task
                   WHERE task = name AND {_READY} ORDER BY priority, seq LIMIT 1) IS NOT NULL"""


@lru_cache(maxsize=256)
def _ready_sql(source: Source | None, limit: int, lock: bool) -> tuple[str, str]:
    start = f"SELECT {rows.WORK_COLUMNS} FROM runtime_work INDEXED BY"
    wanted = f"{_READY} AND source_system = '{Source(source)}'" if source else _READY
    first = f"ORDER BY priority, seq LIMIT {limit:d}" + (" FOR UPDATE SKIP LOCKED" if lock else "")
    return (
        f"{start} runtime_work_ready WHERE {wanted} {first}",
        f"{start} runtime_work_ready_task WHERE task = ? AND {wanted} {first}",
    )


def due(tx: Tx, limit: int) -> list[str]:
    """Items whose delay or backoff has run out."""
    return _passed(tx, "runtime_work_due", _DUE_AT, "true", limit)


def past_deadline(tx: Tx, limit: int) -> list[str]:
    live = "finished_at IS NULL AND next_retry_at IS NULL"
    return _passed(tx, "runtime_work_deadline", "deadline_at", live, limit)


def to_escalate(tx: Tx, limit: int) -> list[str]:
    return _passed(tx, "runtime_work_escalation", "escalate_at", "true", limit)


def _passed(tx: Tx, index: str, instant: str, condition: str, limit: int) -> list[str]:
    sql = f"""SELECT work_id FROM runtime_work INDEXED BY {index}
              WHERE {instant} IS NOT NULL AND {instant} <= ? AND {condition}
              ORDER BY {instant} LIMIT ?"""
    return [work_id for (work_id,) in tx.all(sql, (tx.now, limit))]


def turn_holder(tx: Tx, key: str) -> Work | None:
    return select_one(tx, f"INDEXED BY runtime_work_turn WHERE key = ? AND {_HAS_TURN}", (key,))


def lock_next_in_line(tx: Tx, key: str) -> Work | None:
    return select_one(
        tx,
        """INDEXED BY runtime_work_line WHERE key = ? AND blocked = 1
           ORDER BY key, seq LIMIT 1 FOR UPDATE""",
        (key,),
    )


def lines_after(tx: Tx, after: str, limit: int) -> list[tuple[str, bool]]:
    """The next keys that items are blocked on, and whether anything has each one's turn.

    It hops from key to key, so the length of a line costs nothing.
    """
    following = """(SELECT key FROM runtime_work INDEXED BY runtime_work_line
                    WHERE key > {} AND blocked = 1 ORDER BY key LIMIT 1)""".format
    sql = f"""WITH RECURSIVE line (name, n) AS (
                  SELECT {following("?")}, 1
                  UNION ALL
                  SELECT {following("name")}, n + 1 FROM line WHERE name IS NOT NULL AND n < ?)
              SELECT name, (SELECT seq FROM runtime_work INDEXED BY runtime_work_turn
                            WHERE key = name AND {_HAS_TURN})
              FROM line WHERE name IS NOT NULL"""
    return [(key, holder is not None) for key, holder in tx.all(sql, (after, limit))]
