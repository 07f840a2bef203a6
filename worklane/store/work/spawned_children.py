"""Finds the children that a handler may join one by one: all but those of a `ctx.map`."""

from worklane.store.base import Tx

_JOINABLE = "parent_id = ? AND substr(coalesce(source_run_id, ''), 1, 5) <> '@map:'"


def count(tx: Tx, parent_id: str) -> tuple[int, int]:
    """How many there are, and how many of them are live."""
    sql = f"""SELECT count(*), count(*) - count(finished_at)
              FROM runtime_work {tx.indexed_by("runtime_work_children")} WHERE {_JOINABLE}"""
    [(total, live)] = tx.all(sql, (parent_id,))
    return total, live


def lock_last_live(tx: Tx, parent_id: str, before: int = 2**63 - 1) -> str | None:
    """The id of the youngest live one whose `seq` is below `before`.

    It skips one that is locked, whose ending may be waiting for the caller's lock on the parent.
    """
    sql = f"""SELECT work_id FROM runtime_work {tx.indexed_by("runtime_work_children")}
              WHERE {_JOINABLE} AND seq < ? AND finished_at IS NULL
              ORDER BY seq DESC LIMIT 1 {tx.for_update_skip_locked}"""
    row = tx.one(sql, (parent_id, before))
    return row[0] if row else None
