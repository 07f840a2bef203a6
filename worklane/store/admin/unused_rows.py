"""The rows that outlive pruned work: references, receipts and owners.

No index leads from an item to them, so their tables are gone through a page at a time.
"""

from collections.abc import Collection, Iterator
from functools import partial
from typing import NamedTuple

from worklane.store.base import Query, Row, Store, Tx

_PAGE = 500
_OWNER_KEPT = 24 * 3600.0

_ITEM_IS_GONE = "(SELECT 1 FROM runtime_work w WHERE w.work_id = t.work_id) IS NULL"
_NOBODY_WAITS = """(SELECT 1 FROM runtime_work WHERE waiting_ref = t.ref LIMIT 1) IS NULL
                   AND (SELECT 1 FROM runtime_work_wait WHERE ref = t.ref LIMIT 1) IS NULL"""


class _Table(NamedTuple):
    name: str
    key: tuple[str, ...]
    unused: Query


def clear(store: Store, now: float, named_owners: Collection[str]) -> Iterator[None]:
    """One round. Each step is one page."""
    for table in _tables(now, named_owners):
        after: Row | None = ("",) * len(table.key)
        while after:
            after, unused = store.read(partial(_look, table, after))
            if unused:
                store.write(partial(_delete, table, unused))
            yield


def _tables(now: float, named_owners: Collection[str]) -> Iterator[_Table]:
    ref = f"t.state <> 'early' AND {_ITEM_IS_GONE} AND {_NOBODY_WAITS}"
    yield _Table("runtime_work_ref", ("ref",), (ref, ()))
    # One that names no item belongs to an early reply, and lasts as long as that is kept.
    receipt = f"""{_ITEM_IS_GONE} AND (t.work_id IS NOT NULL OR
                  (SELECT 1 FROM runtime_work_ref WHERE ref = t.ref AND state = 'early') IS NULL)"""
    yield _Table("runtime_work_receipt", ("ref", "reply_id"), (receipt, ()))
    owner = f"""coalesce(t.active_at, 0) < ? AND t.owner NOT IN (''{", ?" * len(named_owners)})
                AND t.owner NOT IN (
                    SELECT owner FROM runtime_work INDEXED BY runtime_work_by_age
                    WHERE status IN ('running', 'waiting_user', 'waiting_external')
                      AND finished_at IS NULL AND owner IS NOT NULL)"""
    yield _Table("runtime_work_owner", ("owner",), (owner, (now - _OWNER_KEPT, *named_owners)))


def _look(table: _Table, after: Row, tx: Tx) -> tuple[Row | None, tuple[Row, Row] | None]:
    """Where the next page starts, and the first and last unused keys of this one."""
    key, (unused, values) = ", ".join(table.key), table.unused
    sql = f"""SELECT {key}, {unused} FROM {table.name} t
              WHERE ({key}) > ({", ".join("?" * len(after))}) ORDER BY {key} LIMIT {_PAGE}"""
    rows = tx.all(sql, (*values, *after))
    found = [row[:-1] for row in rows if row[-1]]
    return rows[-1][:-1] if len(rows) == _PAGE else None, (found[0], found[-1]) if found else None


def _delete(table: _Table, span: tuple[Row, Row], tx: Tx) -> None:
    key, marks = ", ".join(table.key), ", ".join("?" * len(table.key))
    unused, values = table.unused
    sql = f"""DELETE FROM {table.name} WHERE ({key}) IN (
                  SELECT {key} FROM {table.name} t
                  WHERE ({key}) >= ({marks}) AND ({key}) <= ({marks}) AND {unused}
                  FOR UPDATE SKIP LOCKED)"""
    tx.run(sql, (*span[0], *span[1], *values))
