"""Copies a whole ledger, row for row, from one database to another."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from worklane.model.errors import NotAllowed, StorageError
from worklane.store.admin import pruning
from worklane.store.base import Row, Store, Tx, placeholders
from worklane.store.operations import failures
from worklane.store.sqlite import formats
from worklane.store.state import named_values
from worklane.store.views import tally, task_tally
from worklane.store.work import events

_PAGE = 250
_PAGE_OF_LARGE_VALUES = 4  # each row has up to a million characters
# The first four are rebuilt. The workers of one ledger are not those of its copy.
_NOT_COPIED = (
    "runtime_work_bucket",
    "runtime_work_failure_count",
    "runtime_work_tally",
    "runtime_work_task_tally",
    "runtime_work_worker",
)
# Leaves out the named values that describe one database, and not the work in it.
_COPIED_STATE = """name NOT IN (
    'format', 'tallied', 'txid_offset', 'swept', 'swept_with_fault', 'last_lapse')"""

# Called with the rows done and the total. Each row counts twice: it is copied, then checked.
OnProgress = Callable[[int, int], None]


class _CopiedTable(NamedTuple):
    name: str
    columns: list[str]
    key: list[str]

    @property
    def page(self) -> int:
        return _PAGE_OF_LARGE_VALUES if self.name == "runtime_work_value" else _PAGE

    @property
    def wanted(self) -> str:
        return _COPIED_STATE if self.name == "runtime_work_state" else "true"


class Copied(NamedTuple):
    items: int
    events: int
    source_changed: bool  # True if the source got new events after the snapshot was taken


def copy(source: Store, destination: Store, progress: OnProgress) -> Copied:
    """Copy one snapshot in one transaction, which commits only if every row reads back the same."""

    def from_snapshot(old: Tx) -> tuple[dict[str, int], int]:
        sizes = {table.name: _size(old, table) for table in _tables()}
        destination.write(lambda new: _fill(old, new, sum(sizes.values()), destination, progress))
        return sizes, pruning.last_event(old)

    sizes, newest = source.read(from_snapshot)
    changed = source.read(pruning.last_event) != newest
    return Copied(sizes["runtime_work"], sizes["runtime_work_event"], changed)


def _fill(old: Tx, new: Tx, total: int, destination: Store, progress: OnProgress) -> None:
    done = 0
    with new.loading():
        if new.one("SELECT 1 FROM runtime_work LIMIT 1") or new.one(
            "SELECT 1 FROM runtime_work_ref WHERE state = 'early' LIMIT 1"
        ):
            raise NotAllowed(f"{destination.location} already holds work: copy to an empty ledger")
        for table in _tables():
            new.run(f"DELETE FROM {table.name} WHERE {table.wanted}")
            for rows in _pages(old, table):
                new.load(table.name, table.columns, rows)
                progress(done := done + len(rows), 2 * total)
        _carry_tally(old, new)
        failures.recount(new)
    for table in _tables():
        for rows, stored in zip_longest(_pages(old, table), _pages(new, table)):
            if rows != stored:
                raise StorageError(
                    f"{table.name} did not read back the same, so nothing was copied"
                )
            progress(done := done + len(rows), 2 * total)


def _carry_tally(old: Tx, new: Tx) -> None:
    """Copy the tally with every event counted, as its position is valid only in the source."""
    totals: dict[Row, list[float]] = defaultdict(lambda: [0, 0.0])
    for *dimensions, n, seconds in tally.counts(old):
        total = totals[tuple(dimensions)]
        total[:] = total[0] + n, total[1] + seconds
    new.run("DELETE FROM runtime_work_tally")
    new.load("runtime_work_tally", tally.Count._fields, [(*k, *v) for k, v in totals.items()])
    new.run("DELETE FROM runtime_work_task_tally")
    new.load("runtime_work_task_tally", task_tally.COLUMNS, task_tally.complete_rows(old))
    named_values.put(new, "tallied", " ".join(map(str, events.end(new))))


def _tables() -> Iterator[_CopiedTable]:
    """The tables to copy. They come from the schema, so a new table or column is never missed."""
    with formats.empty_ledger() as fresh:
        sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB 'runtime_work*'"
        for (name,) in fresh.execute(sql).fetchall():
            info = fresh.execute("SELECT name, pk FROM pragma_table_info(?)", (name,)).fetchall()
            key = [column for column, place in sorted(info, key=lambda c: c[1]) if place]
            if name not in _NOT_COPIED:
                yield _CopiedTable(name, [column for column, _ in info], key)


def _pages(tx: Tx, table: _CopiedTable) -> Iterator[list[Row]]:
    key, after = ", ".join(table.key), "true"
    last: list[object] = []
    while rows := tx.all(
        f"""SELECT {", ".join(table.columns)} FROM {table.name}
            WHERE {table.wanted} AND {after} ORDER BY {key} LIMIT {table.page}""",
        last,
    ):
        yield rows
        last = [rows[-1][table.columns.index(column)] for column in table.key]
        after = f"({key}) > ({placeholders(last)})"


def _size(tx: Tx, table: _CopiedTable) -> int:
    return int(tx.all(f"SELECT count(*) FROM {table.name} WHERE {table.wanted}")[0][0])
