"""Writing a run of like rows with one statement.

Much of a statement's cost is setting up its triggers and saving the pages that it may have to
put back. Rows that share a statement share that, and each still passes through every trigger.
"""

import itertools
import re
import sqlite3
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from worklane.store.base import Row
from worklane.store.sqlite.tx import SqliteTx

# Statements come in powers of two up to this, since each size is compiled and kept.
_MOST_ROWS = 64


class BatchingTx(SqliteTx):
    """Holds back a run of one statement until another comes. Its owner ends with `flush`."""

    def __init__(self, cursor: sqlite3.Cursor, now: float) -> None:
        super().__init__(cursor, now)
        self._sql: str | None = None
        self._held: list[Sequence[Any]] = []
        self._last_key = 0

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        self.flush()
        return super().all(sql, values)

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        self.flush()
        return super().run(sql, values)

    def insert(self, sql: str, values: Sequence[Any], key: str) -> int | None:
        if sql == self._sql:
            # There is no other writer, so the keys follow on from the first row's.
            self._held.append(values)
            self._last_key += 1
        elif first := super().insert(sql, values, key):
            self._sql, self._last_key = sql, first
        else:
            return None
        return self._last_key

    def update(self, sql: str, values: Sequence[Any]) -> None:
        # One statement changes a row once at most, and in the order of the keys.
        if sql != self._sql or values[-1] <= self._last_key:
            self.flush()
        self._held.append(values)
        self._sql, self._last_key = sql, values[-1]

    def undo(self, savepoint: str) -> None:
        self._sql, self._held = None, []  # all later than the savepoint, which flushed
        super().undo(savepoint)

    def flush(self) -> None:
        sql, self._sql = self._sql, None
        if sql is None:
            return
        held, self._held = self._held, []
        while held:
            count = min(2 ** (len(held).bit_length() - 1), _MOST_ROWS)
            self._cursor.execute(_widened(sql, count), [*itertools.chain(*held[:count])])
            del held[:count]
        if sql.startswith("INSERT") and self._cursor.lastrowid != self._last_key:
            raise sqlite3.IntegrityError("a trigger that is not worklane's adds rows to its tables")


@lru_cache(maxsize=256)
def _widened(sql: str, count: int) -> str:
    """The statement for `count` rows, whose values it takes one row after another."""
    if count == 1:
        return sql
    width = sql.count("?")
    rows = ", ".join([f"({', '.join('?' * width)})"] * count)
    if sql.startswith("INSERT"):
        return f"{sql.partition('VALUES')[0]} VALUES {rows}"
    columns = (f"given.column{n + 1}" for n in range(width))
    sql = re.sub(r"\?", lambda _: next(columns), sql)
    # By the key alone: statistics taken while the table was small would have it scan an index.
    sql = sql.replace(" SET ", " NOT INDEXED SET ")
    return sql.replace(" WHERE ", f" FROM (VALUES {rows}) AS given WHERE ")
