"""Deletes the references, receipts and owners that no item needs after pruning.

No index leads from an item to these rows, so their tables are scanned, a page at a time.
"""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import NamedTuple

from worklane.store.base import Query, Row, Store, Tx, placeholders

_PAGE = 500
_OWNER_KEPT = 24 * 3600.0

_ITEM_IS_GONE = "(SELECT 1 FROM runtime_work w WHERE w.work_id = t.work_id) IS NULL"
_NOBODY_WAITS = """(SELECT 1 FROM runtime_work WHERE waiting_ref = t.ref LIMIT 1) IS NULL
                   AND (SELECT 1 FROM runtime_work_wait WHERE ref = t.ref LIMIT 1) IS NULL"""


class _ScannedTable(NamedTuple):
    name: str
    key: tuple[str, ...]
    unused: Callable[[Tx], Query]  # the condition for a row, `t`, that nothing needs


def clear(store: Store, now: float, named_owners: Collection[str]) -> Iterator[None]:
    """Scan each table once. It yields after every page, so that the caller can pause."""
    for table in _tables(now, named_owners):
        after: Row | None = ("",) * len(table.key)
        while after:
            after, unused = store.read(partial(_read_page, table, after))
            if unused:
                store.write(partial(_delete, table, unused))
            yield


def _tables(now: float, named_owners: Collection[str]) -> Iterator[_ScannedTable]:
    yield _ScannedTable("runtime_work_ref", ("ref",), _unused_ref)
    yield _ScannedTable("runtime_work_receipt", ("ref", "reply_id"), _unused_receipt)
    yield _ScannedTable("runtime_work_owner", ("owner",), partial(_unused_owner, now, named_owners))


def _unused_ref(_: Tx) -> Query:
    return f"t.state <> 'early' AND {_ITEM_IS_GONE} AND {_NOBODY_WAITS}", ()


def _unused_receipt(_: Tx) -> Query:
    # A receipt that names no item belongs to an early reply, and stays as long as that reply does.
    sql = f"""{_ITEM_IS_GONE} AND (t.work_id IS NOT NULL OR
              (SELECT 1 FROM runtime_work_ref WHERE ref = t.ref AND state = 'early') IS NULL)"""
    return sql, ()


def _unused_owner(now: float, named_owners: Collection[str], tx: Tx) -> Query:
    sql = f"""coalesce(t.active_at, 0) < ? AND t.owner NOT IN (''{", ?" * len(named_owners)})
              AND t.owner NOT IN (
                  SELECT owner FROM runtime_work {tx.indexed_by("runtime_work_by_age")}
                  WHERE status IN ('running', 'waiting_user', 'waiting_external')
                    AND finished_at IS NULL AND owner IS NOT NULL)"""
    return sql, (now - _OWNER_KEPT, *named_owners)


def _read_page(
    table: _ScannedTable, after: Row, tx: Tx
) -> tuple[Row | None, tuple[Row, Row] | None]:
    """Where the next page starts, and the first and last unused keys of this one."""
    key, (unused, values) = ", ".join(table.key), table.unused(tx)
    sql = f"""SELECT {key}, {unused} FROM {table.name} t
              WHERE ({key}) > ({placeholders(after)}) ORDER BY {key} LIMIT {_PAGE}"""
    rows = tx.all(sql, (*values, *after))
    found = [row[:-1] for row in rows if row[-1]]
    return rows[-1][:-1] if len(rows) == _PAGE else None, (found[0], found[-1]) if found else None


def _delete(table: _ScannedTable, span: tuple[Row, Row], tx: Tx) -> None:
    key, marks = ", ".join(table.key), placeholders(table.key)
    unused, values = table.unused(tx)
    sql = f"""DELETE FROM {table.name} WHERE ({key}) IN (
                  SELECT {key} FROM {table.name} t
                  WHERE ({key}) >= ({marks}) AND ({key}) <= ({marks}) AND {unused}
                  {tx.for_update_skip_locked})"""
    tx.run(sql, (*span[0], *span[1], *values))
