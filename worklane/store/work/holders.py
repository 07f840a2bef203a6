"""Reads the leases that are now held, and records when their owners were last active."""

from dataclasses import dataclass

from worklane.model.policy import Policy
from worklane.store.base import Tx
from worklane.store.work.rows import load_policy


@dataclass(slots=True)
class Holding:
    """A running item, with only the fields that the monitor needs, as there may be thousands."""

    policy: Policy
    work_id: str
    source_system: str
    source_id: str
    owner: str
    lease_expires_at: float
    active_at: float | None  # None unless the incarnation that took the lease has been active


def holdings(tx: Tx) -> list[Holding]:
    sql = f"""
        SELECT w.policy_json, w.retry_policy_json,
               w.work_id, w.source_system, w.source_id, w.owner, w.lease_expires_at, o.active_at
        FROM runtime_work w {tx.indexed_by("runtime_work_by_age")}
        LEFT JOIN runtime_work_owner o
            ON o.owner = w.owner AND coalesce(o.incarnation, '') = coalesce(w.incarnation, '')
        WHERE w.status = 'running' AND w.finished_at IS NULL
        ORDER BY w.status_since"""
    return [Holding(load_policy(row[0], row[1]), *row[2:]) for row in tx.all(sql)]


def incarnation(tx: Tx, owner: str) -> str | None:
    row = tx.one("SELECT incarnation FROM runtime_work_owner WHERE owner = ?", (owner,))
    return row[0] if row else None


def set_active(tx: Tx, owner: str, at: float) -> None:
    sql = """INSERT INTO runtime_work_owner (owner, active_at) VALUES (?, ?)
             ON CONFLICT (owner) DO UPDATE SET active_at = excluded.active_at"""
    tx.send(sql, (owner, at))


def set_incarnation(tx: Tx, owner: str, name: str) -> None:
    """Record the owner's new incarnation, and clear the activity of the previous one."""
    sql = """INSERT INTO runtime_work_owner (owner, incarnation) VALUES (?, ?)
             ON CONFLICT (owner)
             DO UPDATE SET incarnation = excluded.incarnation, active_at = NULL"""
    tx.send(sql, (owner, name))
