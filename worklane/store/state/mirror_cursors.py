"""How far each mirror has read, and the rows that it still watches, in `runtime_work_state`."""

from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.state import named_values
from worklane.store.work import items


def place(tx: Tx, mirror: str) -> str | None:
    return named_values.get(tx, f"mirror:{mirror}")


def move(tx: Tx, mirror: str, old: str | None, new: str) -> bool:
    """False if another process has moved it since `old` was read."""
    tx.lock_name(f"mirror:{mirror}")
    if place(tx, mirror) != old:
        return False
    named_values.put(tx, f"mirror:{mirror}", new)
    return True


def watches(tx: Tx, mirror: str) -> list[str]:
    # Not a range of names, whose bounds would depend on the database's collation.
    sql = "SELECT value FROM runtime_work_state WHERE substr(name, 1, ?) = ?"
    prefix = _watch(mirror, "")
    return [value for (value,) in tx.all(sql, (len(prefix), prefix))]


def watch(tx: Tx, mirror: str, key: str, value: str) -> None:
    named_values.put(tx, _watch(mirror, key), value)


def unwatch(tx: Tx, mirror: str, key: str) -> None:
    named_values.remove(tx, _watch(mirror, key))


def _watch(mirror: str, key: str) -> str:
    return f"mirror_row:{len(mirror)}:{mirror}:{key}"


def runs(tx: Tx, source: str, source_id: str, limit: int) -> list[Work]:
    """The items of one source id: the live ones first, and then the newest."""
    return items.select(
        tx,
        f"""{tx.indexed_by("runtime_work_identity")} WHERE source_system = ? AND source_id = ?
            ORDER BY finished_at IS NOT NULL, seq DESC LIMIT ?""",
        (str(source), source_id, limit),
    )
