"""Sends several prepared statements to PostgreSQL in one round trip, with libpq's pipeline mode.

A transaction here is a few small statements, so most of its cost is round trips and the client's
work for each. A statement whose result nobody needs is sent with the next one whose result is
needed.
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
_LONGEST_CLOCK_READ = 0.005  # after a slower round trip, the server's time is too uncertain
_CLOCK_READ_LASTS = 0.1
_NOW = b"SELECT date_part('epoch', clock_timestamp())"
_FAILED, _SYNCED, _BROKEN = ExecStatus.FATAL_ERROR, ExecStatus.PIPELINE_SYNC, ConnStatus.BAD

Statement = tuple[bytes, Sequence[Any]]


class QueryResult(NamedTuple):
    rows: list[Row]
    changed: int


class Channel(Protocol):
    """How a transaction's statements reach the server."""

    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None: ...

    def execute(self, sql: bytes, values: Sequence[Any] = ()) -> QueryResult: ...

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]: ...

    def time(self) -> float:
        """The server's clock, read once for each transaction."""


def cursor_on(connection: psycopg.Connection[Any]) -> psycopg.RawCursor[Any]:
    cursor = psycopg.RawCursor(connection, row_factory=tuple_row)
    cursor.adapters.register_loader("json", TextLoader)  # as text, like SQLite's
    return cursor


class JoinedChannel:
    """Runs statements one by one on the application's connection, whose state must not change."""

    def __init__(self, cursor: psycopg.RawCursor[Any]) -> None:
        self._cursor = cursor
        self._time: float | None = None

    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None:
        self._cursor.execute(sql, values)

    def execute(self, sql: bytes, values: Sequence[Any] = ()) -> QueryResult:
        cursor = self._cursor.execute(sql, values)
        return QueryResult(cursor.fetchall() if cursor.description else [], cursor.rowcount)

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]:
        return [self.execute(*query) for query in queries]

    def time(self) -> float:
        self._time = self._time or float(self.execute(_NOW).rows[0][0])
        return self._time


class Pipeline:
    """Runs statements on worklane's own connection. Values must be text, numbers or None.

    `send` only queues a statement. The next `execute` sends it, and raises its error.
    """

    def __init__(self, cursor: psycopg.RawCursor[Any]) -> None:
        self._cursor = cursor
        self._pgconn = cursor.connection.pgconn
        self._prepared: dict[bytes, bytes] = {}
        self._readers: dict[bytes, abc.Transformer] = {}
        self._poller = select.poll()
        self._names = 0
        self._unsent: list[Statement] = []
        self._time: float | None = None
        self._last_clock_read = 0.0, 0.0  # the server's clock, and ours when we asked for it

    def send(self, sql: bytes, values: Sequence[Any] = ()) -> None:
        self._unsent.append((sql, values))

    def begin(self, statement: bytes | None) -> None:
        """Start with this BEGIN. With None, each round trip is a transaction of its own."""
        self._time = None if statement else self._estimated_time()
        self._unsent = [(statement, ())] if statement else []
        if self._time is None:
            self._unsent.append((_NOW, ()))

    def _estimated_time(self) -> float | None:
        """Estimate the server's time from the last read of its clock, if that was very recent."""
        read, sent_at = self._last_clock_read
        age = time.time() - sent_at  # not monotonic time, which stops during a suspend
        return read + age if 0 <= age < _CLOCK_READ_LASTS else None

    def time(self) -> float:
        if self._time is None:
            self._flush()
        assert self._time is not None
        return self._time

    def execute(self, sql: bytes, values: Sequence[Any] = ()) -> QueryResult:
        self.send(sql, values)
        return self._flush()[-1]

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]:
        self._unsent += queries
        return self._flush()[-len(queries) :] if queries else []

    def finish(self) -> None:
        """Run the queued statements. Call it where no COMMIT follows to send them."""
        if self._unsent:
            self._flush()

    def _flush(self) -> list[QueryResult]:
        """Run all queued statements in one round trip."""
        unsent, self._unsent = self._unsent, []
        pgconn = self._pgconn
        pgconn.enter_pipeline_mode()
        steps: list[tuple[bytes, bytes | None]] = []  # each query, and its name if being prepared
        fresh: dict[bytes, bytes] = {}
        for sql, values in unsent:
            name = self._prepared.get(sql) or fresh.get(sql)
            if not name:
                name = fresh[sql] = self._new_name()
                pgconn.send_prepare(name, sql)
                steps.append((sql, name))
            pgconn.send_query_prepared(name, [v if v is None else str(v).encode() for v in values])
            steps.append((sql, None))
        sent_at = time.time()
        pgconn.pipeline_sync()
        results = self._results()
        pgconn.exit_pipeline_mode()
        query_results = []
        # Outside a transaction the sync commits. If that fails, it adds one more result.
        for (sql, name), result in zip([*steps, (b"", None)], results, strict=False):
            if result.status == _FAILED:
                raise error_from_result(result)
            if name:
                self._prepared[sql] = name
            elif sql is _NOW:
                self._time = float(result.get_value(0, 0) or b"")
                if 0 <= time.time() - sent_at < _LONGEST_CLOCK_READ:
                    self._last_clock_read = self._time, sent_at
            else:
                rows = self._rows(sql, result) if result.ntuples else []
                query_results.append(QueryResult(rows, result.command_tuples or 0))
        return query_results

    @property
    def has_too_many_statements(self) -> bool:
        """The server keeps every prepared statement, so such a connection should be closed."""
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
        reader.set_pgresult(None, set_loaders=False)  # free the result's memory
        return rows
