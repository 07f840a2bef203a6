"""Prepared statements in libpq's pipeline mode.

A transaction here is a few small statements, so its cost is its round trips and the client's
work for each. Statements whose answer nobody needs yet travel with the next one that is needed.
"""

import select
import time
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import psycopg
from psycopg import abc
from psycopg.adapt import Transformer
from psycopg.errors import error_from_result
from psycopg.pq import ConnStatus, ExecStatus
from psycopg.pq.abc import PGresult
from psycopg.rows import tuple_row
from psycopg.types.string import TextLoader

from worklane.store.base import Row

_MOST_PREPARED = 512
_PROMPT_READING = 0.005  # a slower answer says too little of when the server read its clock
_READING_LASTS = 0.1
_NOW = b"SELECT date_part('epoch', clock_timestamp())"
_FAILED, _SYNCED, _BROKEN = ExecStatus.FATAL_ERROR, ExecStatus.PIPELINE_SYNC, ConnStatus.BAD

Statement = tuple[bytes, Sequence[Any]]


class Answer(NamedTuple):
    rows: list[Row]
    changed: int


class Channel(Protocol):
    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None: ...

    def ask(self, sql: bytes, values: Sequence[Any] = ()) -> Answer: ...

    def ask_all(self, queries: Sequence[Statement]) -> list[Answer]: ...

    def time(self) -> float:
        """The server's clock, read once for each transaction."""


def cursor_on(connection: psycopg.Connection[Any]) -> psycopg.RawCursor[Any]:
    cursor = psycopg.RawCursor(connection, row_factory=tuple_row)
    cursor.adapters.register_loader("json", TextLoader)  # the store's own decoding serves both
    return cursor


class Guest:
    """A host's connection, whose state is not ours to manage: one plain call per statement."""

    def __init__(self, cursor: psycopg.RawCursor[Any]) -> None:
        self._cursor = cursor
        self._time: float | None = None

    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None:
        self._cursor.execute(sql, values)

    def ask(self, sql: bytes, values: Sequence[Any] = ()) -> Answer:
        cursor = self._cursor.execute(sql, values)
        return Answer(cursor.fetchall() if cursor.description else [], cursor.rowcount)

    def ask_all(self, queries: Sequence[Statement]) -> list[Answer]:
        return [self.ask(*query) for query in queries]

    def time(self) -> float:
        self._time = self._time or float(self.ask(_NOW).rows[0][0])
        return self._time


class Pipeline:
    """Values are text, numbers or None. An error in what was sent is raised by the next `ask`."""

    def __init__(self, cursor: psycopg.RawCursor[Any]) -> None:
        self._cursor = cursor
        self._pgconn = cursor.connection.pgconn
        self._prepared: dict[bytes, bytes] = {}
        self._readers: dict[bytes, abc.Transformer] = {}
        self._poller = select.poll()
        self._names = 0
        self._waiting: list[Statement] = []
        self._time: float | None = None
        self._reading = 0.0, 0.0  # the server's clock, and ours when we asked for it

    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None:
        self._waiting.append((sql, values))

    def begin(self, statement: bytes | None) -> None:
        """With no statement, each round trip is a transaction of its own."""
        self._time = None if statement else self._reckoned_time()
        self._waiting = [(statement, ())] if statement else []
        if self._time is None:
            self._waiting.append((_NOW, ()))

    def _reckoned_time(self) -> float | None:
        """The server's clock, from a reading so recent that a round trip would not better it."""
        read, asked_at = self._reading
        age = time.time() - asked_at  # not monotonic time, which a suspend stops
        return read + age if 0 <= age < _READING_LASTS else None

    def time(self) -> float:
        if self._time is None:
            self._flush()
        assert self._time is not None
        return self._time

    def ask(self, sql: bytes, values: Sequence[Any] = ()) -> Answer:
        self.send(sql, values)
        return self._flush()[-1]

    def ask_all(self, queries: Sequence[Statement]) -> list[Answer]:
        self._waiting += queries
        return self._flush()[-len(queries) :] if queries else []

    def finish(self) -> None:
        """Run what is still unsent, where no COMMIT will come to take it along."""
        if self._waiting:
            self._flush()

    def _flush(self) -> list[Answer]:
        """Run all that has been sent, in one round trip."""
        waiting, self._waiting = self._waiting, []
        pgconn = self._pgconn
        pgconn.enter_pipeline_mode()
        steps: list[tuple[bytes, bytes | None]] = []  # each query, and its name if being prepared
        fresh: dict[bytes, bytes] = {}
        for sql, values in waiting:
            name = self._prepared.get(sql) or fresh.get(sql)
            if not name:
                name = fresh[sql] = self._new_name()
                pgconn.send_prepare(name, sql)
                steps.append((sql, name))
            pgconn.send_query_prepared(name, [v if v is None else str(v).encode() for v in values])
            steps.append((sql, None))
        asked_at = time.time()
        pgconn.pipeline_sync()
        results = self._results()
        pgconn.exit_pipeline_mode()
        answers = []
        # Outside a transaction the sync commits, and its error is a result beyond the steps'.
        for (sql, name), result in zip([*steps, (b"", None)], results, strict=False):
            if result.status == _FAILED:
                raise error_from_result(result)
            if name:
                self._prepared[sql] = name
            elif sql is _NOW:
                self._time = float(result.get_value(0, 0) or b"")
                if 0 <= time.time() - asked_at < _PROMPT_READING:
                    self._reading = self._time, asked_at
            else:
                rows = self._rows(sql, result) if result.ntuples else []
                answers.append(Answer(rows, result.command_tuples or 0))
        return answers

    @property
    def worn(self) -> bool:
        """The server keeps every prepared statement, so a connection with very many is retired."""
        return self._names > _MOST_PREPARED

    def _new_name(self) -> bytes:
        self._names += 1
        return b"worklane_%d" % self._names

    def _results(self) -> list[PGresult]:
        pgconn = self._pgconn
        results: list[PGresult] = []
        while pgconn.flush():
            self._await(select.POLLIN | select.POLLOUT)
        while True:
            while pgconn.is_busy():
                self._await(select.POLLIN)
            if result := pgconn.get_result():
                if result.status == _SYNCED:
                    return results
                results.append(result)
            elif pgconn.status == _BROKEN:
                raise psycopg.OperationalError("the server closed the connection")

    def _await(self, events: int) -> None:
        self._poller.register(self._pgconn.socket, events)
        self._poller.poll()
        self._pgconn.consume_input()

    def _rows(self, sql: bytes, result: PGresult) -> list[Row]:
        known = self._readers.get(sql)
        reader = self._readers[sql] = known or Transformer(self._cursor)
        reader.set_pgresult(result, set_loaders=not known)
        rows = reader.load_rows(0, result.ntuples, tuple)
        reader.set_pgresult(None, set_loaders=False)  # or it would keep each query's last result
        return rows
