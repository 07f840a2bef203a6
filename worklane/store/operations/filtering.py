"""Finds the items that match a filter, a page at a time.

Several indexes may serve a filter, and no planner can tell which is best: a task may be rare among
the failures, or failures rare within the task. So a search reads a little of each in turn, and the
first to fill the page or run out gives the answer. It costs a few times what the best one would.
"""

import math
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import cycle
from typing import NamedTuple

from worklane.model.filters import WorkFilter
from worklane.model.work import Work
from worklane.store.base import Query, Row, Tx, placeholders
from worklane.store.operations import filter_indexes
from worklane.store.operations.filter_indexes import STATUS_TIME, Range, all_of
from worklane.store.work import rows
from worklane.store.work.items import select

_SMALLEST_READ, _LARGEST_READ = 20, 5000  # entries of an index
_SEQS_PER_QUERY = 500
_RANGES_PER_MERGE = 100  # SQLite allows 500 parts in a UNION


class Order(Enum):
    NEWEST = auto()
    OLDEST = auto()
    LAST_CHANGED = auto()  # the last to get its status comes first


class Place(NamedTuple):
    """Where an item comes in a list. `time` is 0 unless the order is `LAST_CHANGED`."""

    time: float
    seq: int


def newest_first(wanted: WorkFilter) -> Order:
    """The order of a list. A span of time is indexed only in order of time."""
    return Order.LAST_CHANGED if wanted.by_status_time else Order.NEWEST


def place_of(tx: Tx, seq: int, order: Order) -> Place:
    timed = order is Order.LAST_CHANGED and columns_at(tx, STATUS_TIME, [seq])
    return Place(timed[0][0] if timed else 0, seq)


def page(tx: Tx, wanted: WorkFilter, order: Order, after: Place | None, limit: int) -> list[Place]:
    """The first `limit` matches that come after `after`."""
    tx.reuse_plans()  # each query names its index, and planning it takes longer than running it
    indexes = list(filter_indexes.candidates(tx, wanted))
    if not any(_is_sorted(ranges, order) for ranges in indexes):
        indexes.append([Range()])
    searches = [_search(tx, ranges, wanted, order, after, limit) for ranges in indexes]
    return next(found for found in map(next, cycle(searches)) if found is not None)


def newest_items(tx: Tx, wanted: WorkFilter, after: Place | None, limit: int) -> list[Work]:
    """The items of a `page` in the order of `newest_first`."""
    if wanted == WorkFilter():
        older, values = ("WHERE seq < ?", (after.seq,)) if after else ("", ())
        return select(tx, f"{older} ORDER BY seq DESC LIMIT {limit:d}", values)
    if wanted == WorkFilter(wanted.statuses, wanted.sources):
        # One index holds exactly these matches, in order. So there is nothing to search.
        tx.reuse_plans()
        [ranges] = filter_indexes.candidates(tx, wanted)
        entries, bound = _entries(tx, ranges, after, limit, rising=False)
        listed = tx.among_results("seq", f"SELECT seq FROM ({entries}) AS entry")
        return sorted(select(tx, f"WHERE {listed}", bound), key=lambda work: -work.seq)
    places = page(tx, wanted, newest_first(wanted), after, limit)
    return items_at(tx, [place.seq for place in places])


def every_page(tx: Tx, wanted: WorkFilter) -> Iterator[list[int]]:
    """Yield the `seq` of every match, some at a time."""
    after = None
    while found := page(tx, wanted, newest_first(wanted), after, _LARGEST_READ):
        yield [place.seq for place in found]
        if len(found) < _LARGEST_READ:
            return
        after = found[-1]


def last_seq(tx: Tx) -> int:
    return tx.all("SELECT max(seq) FROM runtime_work")[0][0] or 0


def items_at(tx: Tx, seqs: Sequence[int]) -> list[Work]:
    return [rows.decode(row) for row in columns_at(tx, rows.WORK_COLUMNS, seqs)]


def columns_at(tx: Tx, columns: str, seqs: Sequence[int]) -> list[Row]:
    """These columns of the items that exist, in the order of `seqs`. The table is called `w`."""
    found: dict[int, Row] = {}
    for start in range(0, len(seqs), _SEQS_PER_QUERY):
        some = seqs[start : start + _SEQS_PER_QUERY]
        sql = f"SELECT seq, {columns} FROM runtime_work w WHERE seq IN ({placeholders(some)})"
        found |= {row[0]: row[1:] for row in tx.all(sql, some)}
    return [found[seq] for seq in seqs if seq in found]


def matches(tx: Tx, wanted: WorkFilter, seq: int) -> bool:
    test, values = filter_indexes.condition(wanted)
    row = tx.one(f"SELECT {test} FROM runtime_work WHERE seq = ?", (*values, seq))
    return bool(row and row[0])


def _is_sorted(ranges: list[Range], order: Order) -> bool:
    return bool(ranges[0].time) == (order is Order.LAST_CHANGED)


def _search(
    tx: Tx, ranges: list[Range], wanted: WorkFilter, order: Order, after: Place | None, limit: int
) -> Iterator[list[Place] | None]:
    """Read more of the ranges at each step. Yield None until the page is known, then the page."""
    is_sorted, rising = _is_sorted(ranges, order), order is Order.OLDEST
    test, test_values = filter_indexes.condition(wanted)
    time = STATUS_TIME if order is Order.LAST_CHANGED else "0"
    # Test each row in a subquery's result. In a WHERE, the test could lead to another index.
    verdict = f"SELECT CASE WHEN {test} THEN {time} END FROM runtime_work WHERE seq = entry.seq"
    found: list[Place] = []
    reached, size = after if is_sorted else None, max(limit, _SMALLEST_READ)
    while True:
        size = min(size, _LARGEST_READ)
        entries, values = _entries(tx, ranges, reached, size, rising)
        sql = f"SELECT moment, seq, ({verdict}) FROM ({entries}) AS entry"
        read = tx.all(sql, (*test_values, *values))
        places = (Place(at, seq) for _, seq, at in read if at is not None)
        found += (p for p in places if after is None or (p > after if rising else p < after))
        if len(read) < size or (is_sorted and len(found) >= limit):
            yield sorted(found, reverse=not rising)[:limit]
            return
        yield None
        reached, size = Place(*(max if rising else min)(read)[:2]), 2 * size


def _entries(tx: Tx, ranges: list[Range], after: Place | None, size: int, rising: bool) -> Query:
    """Each range is sorted only within itself. So take the head of each, and merge them."""
    if len(ranges) == 1:
        return _head(tx, ranges[0], after, size, rising)
    step = math.ceil(len(ranges) / _RANGES_PER_MERGE)
    parts = (ranges[start : start + step] for start in range(0, len(ranges), step))
    heads = [_entries(tx, part, after, size, rising) for part in parts]
    merged = " UNION ALL ".join(f"SELECT * FROM ({sql}) AS head" for sql, _ in heads)
    way = "ASC" if rising else "DESC"
    values = [value for _, values in heads for value in values]
    return f"{merged} ORDER BY moment {way}, seq {way} LIMIT {size:d}", values


def _head(tx: Tx, part: Range, after: Place | None, size: int, rising: bool) -> Query:
    way, past = ("ASC", ">") if rising else ("DESC", "<")
    where, order, hint = [part.also], [part.time, "seq"], part.name and tx.indexed_by(part.name)
    if hint:
        where.append((f"{part.column} = ?", (str(part.value),)))
    elif part.name:
        # Given `=`, PostgreSQL may guess that the value is common, and scan the table by `seq`.
        # A list keeps the column in the ORDER BY, which only the index can then serve.
        where.append((f"{part.column} IN (?, ?)", (str(part.value),) * 2))
        order.insert(0, part.column)
    if after and part.time:
        later = f"{part.time} {past}= ? AND ({part.time} {past} ? OR seq {past} ?)"
        where.insert(0, (later, (after.time, *after)))  # first, so that SQLite seeks by this bound
    elif after:
        where.append((f"seq {past} ?", (after.seq,)))
    conditions, values = all_of(*where)
    # The limit is in the text. For a `?`, PostgreSQL would plan to read a tenth of the range.
    sql = f"""SELECT {part.time or 0} AS moment, seq FROM runtime_work {hint} WHERE {conditions}
              ORDER BY {", ".join(f"{column} {way}" for column in order if column)}
              LIMIT {size:d}"""
    return sql, values
