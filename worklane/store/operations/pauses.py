"""Reads and writes the pauses of tasks and sources, in `runtime_work_pause`."""

from worklane.model.pauses import Pause
from worklane.model.status import Source
from worklane.store.base import Row, Tx

_SELECT = "SELECT kind, name, actor, since FROM runtime_work_pause WHERE ended_at IS NULL"
_COVERS = "(kind = 'task' AND name = ? OR kind = 'source' AND name = ?)"


def listed(tx: Tx) -> list[Pause]:
    """The pauses that are in force, oldest first."""
    return [_decode(row) for row in tx.all(f"{_SELECT} ORDER BY since, number")]


def covering(tx: Tx, task: str | None, source: Source | None) -> Pause | None:
    """The oldest pause that holds the items of this task and source."""
    sql = f"{_SELECT} AND {_COVERS} ORDER BY since, number LIMIT 1"
    row = tx.one(sql, (task, source and str(source)))
    return _decode(row) if row else None


def _decode(row: Row) -> Pause:
    kind, name, actor, since = row
    if kind == "task":
        return Pause(name, None, actor, since)
    return Pause(None, Source(name), actor, since)
