"""Writes a batch of like rows with one statement.

Much of a statement's cost is setting up its triggers, and saving the pages that it may have to
restore. A batch pays that cost once, and each of its rows still passes through every trigger.
"""

import itertools
import sqlite3
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from worklane.store.base import Row
from worklane.store.row_writes import Insert, Update, assignments, insert_sql, update_sql
from worklane.store.sqlite.tx import SqliteTx

# A statement takes 1, 2, 4 and so on up to this many rows, as SQLite compiles and keeps each size.
_MOST_ROWS = 64


class BatchingTx(SqliteTx):
    """Holds back like writes until a different statement comes. Call `flush` before COMMIT."""

    def __init__(self, cursor: sqlite3.Cursor, now: float) -> None:
        super().__init__(cursor, now)
        self._write: Insert | Update | None = None
        self._held: list[Sequence[Any]] = []  # the values of the rows that are not written yet
        self._last_key = 0

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        if self._write:
            self.flush()
        return super().all(sql, values)

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        if self._write:
            self.flush()
        return super().run(sql, values)

    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        if insert == self._write:
            # The first row was written at once. There is no other writer, so the keys follow it.
            self._held.append(values)
            self._last_key += 1
        elif first := super().insert(insert, values):
            self._write, self._last_key = insert, first
        else:
            return None
        return self._last_key

    def update(self, update: Update, values: Sequence[Any]) -> None:
        # One statement changes each row at most once, and in key order. So a key that is not
        # higher than the last one starts a new batch.
        if self._write and (update != self._write or values[-1] <= self._last_key):
            self.flush()
        self._held.append(values)
        self._write, self._last_key = update, values[-1]

    def undo(self, savepoint: str) -> None:
        # SAVEPOINT flushed the earlier rows, so every held row came after it.
        self._write, self._held = None, []
        super().undo(savepoint)

    def flush(self) -> None:
        write, self._write = self._write, None
        if write is None:
            return
        held, self._held = self._held, []
        if len(held) == 1:
            self._cursor.execute(_batch_sql(write, 1), held.pop())
        while held:
            count = min(2 ** (len(held).bit_length() - 1), _MOST_ROWS)
            self._cursor.execute(_batch_sql(write, count), [*itertools.chain(*held[:count])])
            del held[:count]
        if type(write) is Insert and self._cursor.lastrowid != self._last_key:
            raise sqlite3.IntegrityError("a trigger that is not worklane's adds rows to its tables")


@lru_cache(maxsize=256)
def _batch_sql(write: Insert | Update, count: int) -> str:
    """The statement for `count` rows. It takes their values one row after another."""
    if isinstance(write, Insert):
        return insert_sql(write) if count == 1 else _insert_many_sql(write, count)
    return update_sql(write) if count == 1 else _update_many_sql(write, count)


def _insert_many_sql(insert: Insert, count: int) -> str:
    # No ON CONFLICT: the callers already have these rows' keys, so none may be skipped.
    return f"""INSERT INTO {insert.table} ({", ".join(insert.columns)})
               VALUES {_rows(len(insert.columns), count)}"""


def _update_many_sql(update: Update, count: int) -> str:
    # SQLite names the columns of VALUES column1, column2 and so on.
    width = len(update.columns) + 1
    *sources, key = (f"given.column{n + 1}" for n in range(width))
    # NOT INDEXED makes SQLite find each row by its key. With statistics that were taken while the
    # table was small, it would scan an index.
    return f"""UPDATE {update.table} NOT INDEXED SET {assignments(update, sources)}
               FROM (VALUES {_rows(width, count)}) AS given WHERE {update.key} = {key}"""


def _rows(width: int, count: int) -> str:
    return ", ".join([f"({', '.join('?' * width)})"] * count)
