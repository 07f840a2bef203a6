"""Finds the children of one `ctx.map`. Their run ids are its `group`, a slash and a number."""

from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.work import items

_OF_GROUP = "parent_id = ? AND substr(source_run_id, 1, ?) = ?"
_ANY_SEQ = 2**63 - 1


def _select(tx: Tx, parent_id: str, group: str, clauses: str, *values: object) -> list[Work]:
    index, prefix = tx.indexed_by("runtime_work_children"), f"{group}/"
    where = f"{index} WHERE {_OF_GROUP} {clauses}"
    return items.select(tx, where, (parent_id, len(prefix), prefix, *values))


def in_order(tx: Tx, parent_id: str, group: str) -> list[Work]:
    return _select(tx, parent_id, group, "ORDER BY seq")


def last_live(
    tx: Tx, parent_id: str, group: str, *, lock: bool, before: int = _ANY_SEQ
) -> Work | None:
    clauses = "AND seq < ? AND finished_at IS NULL ORDER BY seq DESC LIMIT 1"
    found = _select(tx, parent_id, group, f"{clauses} {tx.for_update if lock else ''}", before)
    return found[0] if found else None


def lock_first_delayed(tx: Tx, parent_id: str, group: str, after: int, until: float) -> Work | None:
    clauses = f"AND seq > ? AND available_at = ? ORDER BY seq LIMIT 1 {tx.for_update}"
    return next(iter(_select(tx, parent_id, group, clauses, after, until)), None)
