"""Reads every item that matches a selection, oldest first, a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from worklane.model.status import Source, Status
from worklane.model.work import Work
from worklane.store.base import Tx, placeholders
from worklane.store.work import items


@dataclass(frozen=True)
class Selection:
    """`since` and `until` limit the time of creation. An empty field matches every item."""

    statuses: Sequence[Status] = ()
    sources: Sequence[Source] = ()
    since: float | None = None
    until: float | None = None


def last_seq(tx: Tx) -> int:
    return tx.all("SELECT max(seq) FROM runtime_work")[0][0] or 0


def page(tx: Tx, wanted: Selection, after_seq: int, through_seq: int, limit: int) -> list[Work]:
    conditions = ["seq > ?", "seq <= ?"]
    values: list[object] = [after_seq, through_seq]
    for column, words in (("status", wanted.statuses), ("source_system", wanted.sources)):
        if words:
            # `|| ''` keeps the planner off an index whose matches it would sort for every page.
            conditions.append(f"{column} || '' IN ({placeholders(words)})")
            values += map(str, words)
    for condition, instant in (("created_at >= ?", wanted.since), ("created_at < ?", wanted.until)):
        if instant is not None:
            conditions.append(condition)
            values.append(instant)
    clauses = f"WHERE {' AND '.join(conditions)} ORDER BY seq LIMIT ?"
    return items.select(tx, clauses, (*values, limit))
