"""Reads what a worker must know about the items whose handlers it keeps warm."""

from collections.abc import Sequence

from worklane.store.base import Tx, placeholders

_NEWEST_CHECKPOINT = """(SELECT event_id FROM runtime_work_checkpoint WHERE work_id = {}
                         ORDER BY event_id DESC LIMIT 1)"""


def event_bytes(tx: Tx, work_id: str, after: int) -> int:
    """About how large the item's events after the event `after` are."""
    sql = """SELECT sum(length(CAST(payload_json AS TEXT))) FROM runtime_work_event
             WHERE work_id = ? AND event_id > ?"""
    return int(tx.all(sql, (work_id, after))[0][0] or 0)


def checkpoints_of_live(tx: Tx, work_ids: Sequence[str]) -> dict[str, int]:
    """For each of these items that has not ended, the event id of its newest checkpoint."""
    sql = f"""SELECT work_id, finished_at, {_NEWEST_CHECKPOINT.format("w.work_id")}
              FROM runtime_work w WHERE work_id IN ({placeholders(work_ids)})"""
    return {work_id: newest for work_id, ended, newest in tx.all(sql, work_ids) if ended is None}


def live_last_holder(tx: Tx, work_id: str, sealed_after: float, seen_after: float) -> str | None:
    """Who made the item's newest checkpoint, if that is recent, and it is a worker that claims."""
    sql = f"""SELECT actor FROM runtime_work_event e
              WHERE event_id = {_NEWEST_CHECKPOINT.format("?")} AND created_at > ? AND EXISTS (
                  SELECT 1 FROM runtime_work_worker
                  WHERE owner = e.actor AND slots IS NOT NULL AND stopping = 0 AND seen_at > ?)"""
    row = tx.one(sql, (work_id, sealed_after, seen_after))
    return row[0] if row else None
