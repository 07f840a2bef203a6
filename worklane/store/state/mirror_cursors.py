"""Stores how far each mirror has read, and which of the host's rows it still watches."""

from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.state import named_values
from worklane.store.work import items


def place(tx: Tx, mirror: str) -> str | None:
    return named_values.get(tx, f"mirror:{mirror}")


def move(tx: Tx, mirror: str, old: str | None, new: str) -> bool:
    """Save the new place. Returns False if another process has moved it since `old` was read."""
    tx.lock_name(f"mirror:{mirror}")
    if place(tx, mirror) != old:
        return False
    named_values.put(tx, f"mirror:{mirror}", new)
    return True


def watches(tx: Tx, mirror: str) -> list[str]:
    # Match by prefix. The bounds of a range of names would depend on the database's collation.
    sql = "SELECT value FROM runtime_work_state WHERE substr(name, 1, ?) = ?"
    prefix = _watch_name(mirror, "")
    return [value for (value,) in tx.all(sql, (len(prefix), prefix))]


def watch(tx: Tx, mirror: str, key: str, value: str) -> None:
    named_values.put(tx, _watch_name(mirror, key), value)


def unwatch(tx: Tx, mirror: str, key: str) -> None:
    named_values.remove(tx, _watch_name(mirror, key))


def _watch_name(mirror: str, key: str) -> str:
    return f"mirror_row:{len(mirror)}:{mirror}:{key}"


def items_of(tx: Tx, source: str, source_id: str, limit: int) -> list[Work]:
    """The items that have one source id: the live ones first, and then the newest."""
    return items.select(
        tx,
        f"""{tx.indexed_by("runtime_work_identity")} WHERE source_system = ? AND source_id = ?
            ORDER BY finished_at IS NOT NULL, seq DESC LIMIT ?""",
        (str(source), source_id, limit),
    )


def begun(tx: Tx, source: str) -> list[Work]:
    """The live observed items that have started, in the order in which they were first seen."""
    return items.select(
        tx,
        f"""{tx.indexed_by("runtime_work_by_age")}
            WHERE status IN ('queued', 'running', 'waiting_user', 'waiting_external')
              AND finished_at IS NULL AND source_system = ? AND claim_mode = 'observed'
              AND started_at IS NOT NULL ORDER BY seq""",
        (str(source),),
    )
