"""Finding the work that is next: ready, due, overdue, or in line on a key.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

from collections.abc import Sequence

from worklane.model.status import Source
from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.items import select, select_one

_READY = "status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open'"
_HAS_TURN = "blocked = 0 AND available_at IS NULL AND waiting_ref IS NULL AND finished_at IS NULL"
_DUE_AT = "coalesce(next_retry_at, available_at)"


def ready(
    tx: Tx, limit: int, source: Source | None, tasks: Sequence[str] | None, *, lock: bool = True
) -> list[Work]:
    wanted = f"{_READY} AND source_system = '{Source(source)}'" if source else _READY
    first = "ORDER BY priority, seq LIMIT ?" + (" FOR UPDATE SKIP LOCKED" if lock else "")
    if tasks is None:
        return select(tx, f"INDEXED BY runtime_work_ready WHERE {wanted} {first}", (limit,))
    # A query for each task, so that one task's backlog never slows the claims of another.
    clauses = f"INDEXED BY runtime_work_ready_task WHERE task = ? AND {wanted} {first}"
    heads = [work for task in tasks for work in select(tx, clauses, (task, limit))]
    return sorted(heads, key=lambda work: (work.priority, work.seq))[:limit]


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


def next_key_with_a_line(tx: Tx, after: str) -> str | None:
    sql = """SELECT key FROM runtime_work INDEXED BY runtime_work_line
             WHERE key > ? AND blocked = 1 ORDER BY key LIMIT 1"""
    row = tx.one(sql, (after,))
    return row[0] if row else None
