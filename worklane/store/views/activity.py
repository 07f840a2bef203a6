"""Finds the leases that depend on their owner's activity, and that no restart of it would end."""

from typing import NamedTuple

from worklane.store.base import Tx
from worklane.store.work.rows import load_policy


class ActiveLease(NamedTuple):
    work_id: str
    owner: str


def without_incarnation(tx: Tx, work_id: str | None = None) -> list[ActiveLease]:
    """The running items whose owner has fresh activity and no incarnation, oldest first."""
    index = "" if work_id else tx.indexed_by("runtime_work_by_age")
    only, values = ("AND w.work_id = ?", (work_id,)) if work_id else ("", ())
    sql = f"""SELECT w.work_id, w.owner, o.active_at, w.policy_json, w.retry_policy_json
              FROM runtime_work w {index} JOIN runtime_work_owner o ON o.owner = w.owner
              WHERE w.status = 'running' AND w.finished_at IS NULL {only}
                AND w.incarnation IS NULL AND o.incarnation IS NULL AND o.active_at IS NOT NULL
              ORDER BY w.status_since"""
    return [
        ActiveLease(found, owner)
        for found, owner, active_at, policy, retry in tx.all(sql, values)
        if tx.now - active_at <= load_policy(policy, retry).activity_fresh
    ]
