"""Reads what a bulk action must know of each match before it begins."""

from collections.abc import Iterator
from typing import NamedTuple

from worklane.model.filters import WorkFilter
from worklane.model.work import Work
from worklane.store.base import Tx
from worklane.store.operations import filtering
from worklane.store.work import items

_COLUMNS = """seq, requeue_count, (SELECT seq FROM runtime_work WHERE work_id = w.parent_id),
              CASE WHEN on_parent_end IS NOT NULL THEN status_reason END"""


class Match(NamedTuple):
    seq: int
    requeue_count: int
    parent_seq: int | None
    spawned_reason: str | None  # its `status_reason`, if a handler spawned it


def every_match(tx: Tx, wanted: WorkFilter) -> Iterator[Match]:
    for seqs in filtering.every_page(tx, wanted):
        yield from map(Match._make, filtering.columns_at(tx, _COLUMNS, seqs))


def lock(tx: Tx, seq: int) -> Work | None:
    return items.select_one(tx, f"WHERE seq = ? {tx.for_update}", (seq,))
