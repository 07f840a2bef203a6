"""Reads and writes the named values in `runtime_work_state`."""

from worklane.store.base import Tx


def get(tx: Tx, name: str) -> str | None:
    row = tx.one("SELECT value FROM runtime_work_state WHERE name = ?", (name,))
    return row[0] if row else None


def lock_if_free(tx: Tx, name: str) -> str | None:
    """Lock the value and return it, or return None if another transaction has locked it."""
    sql = f"SELECT value FROM runtime_work_state WHERE name = ? {tx.for_update_skip_locked}"
    row = tx.one(sql, (name,))
    return row[0] if row else None


def put(tx: Tx, name: str, value: str) -> None:
    sql = """INSERT INTO runtime_work_state (name, value) VALUES (?, ?)
             ON CONFLICT (name) DO UPDATE SET value = excluded.value"""
    tx.send(sql, (name, value))


def remove(tx: Tx, name: str) -> None:
    tx.run("DELETE FROM runtime_work_state WHERE name = ?", (name,))


def await_writable(tx: Tx) -> None:
    """Changes nothing, but waits as a write would if the tables are locked."""
    tx.all(f"SELECT 1 FROM runtime_work, runtime_work_state WHERE false {tx.for_update}")
