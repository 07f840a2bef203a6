"""Finds finished items in the order in which they finished, and deletes them.

It reads the event log, which is already in that order. An index on `finished_at` would slow every
close-out.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from worklane.model.status import Status
from worklane.store.base import Row, Tx, placeholders
from worklane.store.state import named_values

_WINDOW = 5000  # the most events that one page reads
_IDS_PER_QUERY = 250

# A stored time that is further ahead than this came from a wrong clock, and is ignored.
_LONGEST_SETBACK = 24 * 3600

_ENDED_BY = """(SELECT event_id FROM runtime_work_event
                WHERE work_id = w.work_id AND to_status IS NOT NULL
                ORDER BY event_id DESC LIMIT 1)"""
_MEMBERS = f"""
    SELECT work_id, status, finished_at, {_ENDED_BY}, parent_id, seq,
           (SELECT count(*) FROM runtime_work_event WHERE work_id = w.work_id),
           (SELECT 1 FROM runtime_work WHERE parent_id = w.work_id LIMIT 1) IS NOT NULL,
           coalesce((SELECT 1 FROM runtime_work_effect WHERE work_id = w.work_id AND unsettled = 1
                     LIMIT 1),
                    (SELECT 1 FROM runtime_work_hold WHERE work_id = w.work_id),
                    (SELECT 1 FROM runtime_work_notice WHERE work_id = w.work_id LIMIT 1),
                    (SELECT 1 FROM runtime_work_plan WHERE work_id = w.work_id
                       AND (chores = 1 OR status || '' IN ('running', 'paused')))) IS NOT NULL,
           source_system, created_at,
           (SELECT count(*) FROM runtime_work_value WHERE work_id = w.work_id)
    FROM runtime_work w"""


class Ending(NamedTuple):
    work_id: str
    status: str
    finished_at: float
    ended_by: int  # the id of the event


class EndingsPage(NamedTuple):
    endings: list[Ending]
    through: int  # the id of the last event looked at
    more: bool


class Member(NamedTuple):
    """One item of a family, which is a parent and its descendants.

    Any change to the item changes these fields, so two reads can be compared.
    """

    work_id: str
    status: str
    finished_at: float | None
    ended_by: int
    parent_id: str | None
    seq: int
    events: int
    has_children: bool
    unsettled: bool  # it has an unknown effect, a hold, an undelivered notice or an unfinished plan
    source_system: str
    created_at: float
    value_parts: int  # of its large values


def endings(tx: Tx, status: Status, after: int, limit: int) -> EndingsPage:
    """The next items that now have `status`, in the order of the events that set it."""
    sql = f"""SELECT max(event_id), count(*) FROM (
                  SELECT event_id FROM runtime_work_event WHERE event_id > ?
                  ORDER BY event_id LIMIT {_WINDOW}) AS ahead"""
    [(edge, seen)] = tx.all(sql, (after,))
    sql = f"""SELECT work_id, to_status,
                     (SELECT finished_at FROM runtime_work w
                      WHERE work_id = e.work_id AND e.event_id = {_ENDED_BY}), event_id
              FROM runtime_work_event e WHERE event_id > ? AND event_id <= ? AND to_status = ?
              ORDER BY event_id LIMIT ?"""
    rows = tx.all(sql, (after, edge or after, str(status), limit))
    current = [Ending(*row) for row in rows if row[2] is not None]  # the rest were requeued
    if len(rows) == limit:
        return EndingsPage(current, rows[-1][3], True)
    return EndingsPage(current, edge or after, seen == _WINDOW)


def last_event(tx: Tx) -> int:
    return tx.all("SELECT max(event_id) FROM runtime_work_event")[0][0] or 0


def members(tx: Tx, work_ids: Sequence[str]) -> list[Member]:
    return [Member(*row) for row in _where_in(tx, _MEMBERS, "work_id", work_ids)]


def children(tx: Tx, parent_id: str) -> Iterator[Member]:
    """Newest first, because a new child is the most likely reason to keep the family."""
    sql = f"{_MEMBERS} WHERE parent_id = ? AND seq < ? ORDER BY seq DESC LIMIT 50"
    before = 2**63 - 1
    while page := [Member(*row) for row in tx.all(sql, (parent_id, before))]:
        yield from page
        before = page[-1].seq


def child_ids(tx: Tx, parent_ids: Sequence[str]) -> set[str]:
    found = _where_in(tx, "SELECT work_id FROM runtime_work", "parent_id", parent_ids)
    return {work_id for (work_id,) in found}


def lock_finished(tx: Tx, work_ids: Sequence[str]) -> bool:
    """False if any is live, gone, or being changed."""
    select = "SELECT finished_at FROM runtime_work"
    locked = _where_in(tx, select, "work_id", work_ids, tx.for_update_skip_locked)
    return sum(at is not None for (at,) in locked) == len(work_ids)


def delete(tx: Tx, work_ids: Sequence[str]) -> None:
    """Delete the items. The schema deletes the rows that belong to them, and updates the tally."""
    tx.run(f"DELETE FROM runtime_work WHERE work_id IN ({placeholders(work_ids)})", work_ids)


def pruned_up_to(tx: Tx, source: str) -> float:
    """When the newest pruned item of `source` was created.

    An item from before then that is not in the ledger may have been pruned.
    """
    reached = float(named_values.get(tx, f"pruned_to:{source}") or 0)
    return reached if reached < tx.now + _LONGEST_SETBACK else 0


def record_pruned(tx: Tx, source: str, created_at: float) -> None:
    if created_at > pruned_up_to(tx, source):
        named_values.put(tx, f"pruned_to:{source}", repr(created_at))


def _where_in(
    tx: Tx, select: str, column: str, work_ids: Sequence[str], lock: str = ""
) -> Iterator[Row]:
    """The rows whose `column` is among `work_ids`. It asks for a few hundred at a time."""
    for start in range(0, len(work_ids), _IDS_PER_QUERY):
        some = work_ids[start : start + _IDS_PER_QUERY]
        yield from tx.all(f"{select} WHERE {column} IN ({placeholders(some)}) {lock}", some)
