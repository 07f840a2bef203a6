"""Runs the store's queries in a SQLite transaction."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from worklane.store.base import Row, Tx, placeholders
from worklane.store.row_writes import Insert, insert_sql


class SqliteTx(Tx):
    # SQLite has one writer at a time. So no row needs a lock, and events commit in order of id.
    for_update = ""
    for_update_skip_locked = ""
    event_order = ("event_id",)
    event_is_settled = "true"

    def __init__(self, cursor: sqlite3.Cursor, now: float) -> None:
        self._cursor = cursor
        self._cursor.row_factory = None  # a joined connection may have set its own
        self.now = now
        self.fenced = {}

    @staticmethod
    def indexed_by(index: str) -> str:
        return f"INDEXED BY {index}"

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        return self._cursor.execute(sql, values).fetchall()

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        return self._cursor.execute(sql, values).rowcount

    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        # RETURNING would be slower: SQLite builds a temporary table for it each time.
        return self._cursor.lastrowid if self.run(insert_sql(insert), values) else None

    def lock_name(self, name: str, *, shared: bool = False) -> None:
        """Nothing to do: a writer already locks the whole database."""

    @contextmanager
    def loading(self) -> Iterator[None]:
        triggers = self.all(
            """SELECT name, sql FROM sqlite_schema
               WHERE type = 'trigger' AND name GLOB 'runtime_work*'"""
        )
        for name, _ in triggers:
            self.run(f'DROP TRIGGER "{name}"')
        yield
        for _, definition in triggers:
            self._cursor.execute(definition)

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        sql = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({placeholders(columns)})"
        self.flush()
        self._cursor.executemany(sql, rows)
