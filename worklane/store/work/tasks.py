"""Answers a worker's questions about the items of its tasks."""

from collections.abc import Collection

from worklane.model.policy import Policy
from worklane.model.work import Work
from worklane.store.base import Tx, placeholders
from worklane.store.work import rows


def running(tx: Tx, task: str) -> int:
    """Count the running items, and the cancelled ones that still have an effect in flight."""
    sql = f"""SELECT (SELECT count(*) {_from_live(tx)} AND status = 'running' AND task = ?)
                     + (SELECT count(*) FROM runtime_work_hold WHERE task = ? AND expires_at > ?)"""
    return int(tx.all(sql, (task, task, tx.now))[0][0])


def any_under_way(tx: Tx, tasks: Collection[str]) -> bool:
    """True if an item is running, or is waiting for a retry because its lease expired."""
    orphaned = "status = 'retry_scheduled' AND status_reason = 'lease_expired'"
    return any(
        tx.one(f"SELECT 1 {_from_live(tx)} AND {_among(tasks)} AND {state} LIMIT 1", (*tasks,))
        for state in ("status = 'running'", orphaned)
    )


def past_their_lease(tx: Tx, tasks: Collection[str]) -> list[Work]:
    sql = f"""SELECT {rows.WORK_COLUMNS} {_from_live(tx)}
              AND status = 'running' AND lease_expires_at < ? AND {_among(tasks)}"""
    return [rows.decode(row) for row in tx.all(sql, (tx.now, *tasks))]


def set_policy(tx: Tx, work: Work, policy: Policy) -> Work:
    sql = "UPDATE runtime_work SET policy_json = ?, retry_policy_json = ? WHERE seq = ?"
    tx.send(sql, (*rows.dump_policy(policy), work.seq))
    return work._with({"policy": policy})


def _from_live(tx: Tx) -> str:
    return f"FROM runtime_work {tx.indexed_by('runtime_work_by_age')} WHERE finished_at IS NULL"


def _among(tasks: Collection[str]) -> str:
    return f"task IN ({placeholders(tasks)})"
