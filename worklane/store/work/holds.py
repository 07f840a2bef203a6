"""Reads and writes holds: what remains of a lease when its item ends with an effect in flight."""

from typing import NamedTuple

from worklane.model.work import Work
from worklane.store.base import Tx

_SELECT = "SELECT work_id, key, lease_token, expires_at FROM runtime_work_hold"


class Hold(NamedTuple):
    work_id: str
    key: str | None
    token: str
    expires_at: float


def add_if_in_flight(tx: Tx, work_id: str, expires_at: float) -> None:
    """Add a hold if an effect is in flight. Call it before the item's lease is cleared."""
    sql = """INSERT INTO runtime_work_hold (work_id, key, task, lease_token, expires_at)
             SELECT work_id, key, task, lease_token, CAST(? AS DOUBLE PRECISION) FROM runtime_work w
             WHERE work_id = ? AND EXISTS (
                 SELECT 1 FROM runtime_work_effect
                 WHERE work_id = w.work_id AND step_id <> '' AND state = 'started')
             ON CONFLICT DO NOTHING"""
    tx.send(sql, (expires_at, work_id))


def put(tx: Tx, work: Work, token: str, expires_at: float) -> None:
    """Add a hold for an effect that runs on after its timeout. The caller has locked the item."""
    remove(tx, work.work_id)
    sql = """INSERT INTO runtime_work_hold (work_id, key, task, lease_token, expires_at)
             VALUES (?, ?, ?, ?, ?)"""
    tx.send(sql, (work.work_id, work.key, work.task, token, expires_at))


def get(tx: Tx, work_id: str) -> Hold | None:
    row = tx.one(f"{_SELECT} WHERE work_id = ?", (work_id,))
    return Hold(*row) if row else None


def on_key(tx: Tx, key: str) -> str | None:
    """The id of the item that holds this key."""
    row = tx.one("SELECT work_id FROM runtime_work_hold WHERE key = ? LIMIT 1", (key,))
    return row[0] if row else None


def expired(tx: Tx) -> list[Hold]:
    return [Hold(*row) for row in tx.all(f"{_SELECT} WHERE expires_at <= ?", (tx.now,))]


def extend(tx: Tx, work_id: str, token: str, expires_at: float) -> None:
    sql = "UPDATE runtime_work_hold SET expires_at = ? WHERE work_id = ? AND lease_token = ?"
    tx.send(sql, (expires_at, work_id, token))


def remove(tx: Tx, work_id: str) -> None:
    tx.send("DELETE FROM runtime_work_hold WHERE work_id = ?", (work_id,))
