"""Carries a transaction's statements to PostgreSQL, in as few round trips as it can.

A statement whose result nobody needs is sent with the next one whose result is needed. They go as
one message, with their values quoted by libpq. Bound values would need several messages, and the
server runs no timeout between those: a client that froze there would keep its rows locked for ever.
"""

import itertools
import re
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import psycopg
from psycopg.pq import Escaping
from psycopg.rows import tuple_row
from psycopg.types.string import TextLoader

from worklane.store.base import Row

_MOST_PREPARED = 512
_LONGEST_CLOCK_READ = 0.005  # after a slower round trip, the server's time is too uncertain
_CLOCK_READ_LASTS = 0.1


class Sql:
    """A statement, cut at its `?` marks."""

    def __init__(self, pieces: Sequence[str]) -> None:
        self._pieces = [piece.encode() for piece in pieces]
        self.numbered = self.filled([b"$%d" % n for n in range(1, len(pieces))])
        self.can_prepare = bool(re.match(r"\s*(SELECT|INSERT|UPDATE|DELETE|WITH)\b", pieces[0]))

    def filled(self, values: Sequence[bytes]) -> bytes:
        pairs = zip(self._pieces, [*values, b""], strict=True)
        return b"".join(itertools.chain.from_iterable(pairs))


@lru_cache(maxsize=1024)
def translate(sql: str, schema: str = "") -> Sql:
    """Find the `?` marks, and put the quoted `schema` before every name that starts `runtime_work`.

    This is the only step that changes the text of a query. The connection may be the application's
    or a pooler's, so its search_path is not ours to change. A query must therefore not have `?` or
    `runtime_work` inside a string literal: pass such text as a value.
    """
    ours = re.compile(r"\bruntime_work")
    return Sql([ours.sub(lambda name: f"{schema}.{name[0]}", piece) for piece in sql.split("?")])


_NOW = translate("SELECT date_part('epoch', clock_timestamp())")

Statement = tuple[Sql, Sequence[Any]]


class QueryResult(NamedTuple):
    rows: list[Row]
    changed: int


class Channel(Protocol):
    """How a transaction's statements reach the server."""

    def send(self, sql: Sql, values: Sequence[Any] = ()) -> None: ...

    def execute(self, sql: Sql, values: Sequence[Any] = ()) -> QueryResult: ...

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]: ...

    def time(self) -> float:
        """The server's clock, read once for each transaction."""


def cursor_on(connection: psycopg.Connection[Any]) -> psycopg.RawCursor[Any]:
    cursor = psycopg.RawCursor(connection, row_factory=tuple_row)
    cursor.adapters.register_loader("json", TextLoader)  # as text, like SQLite's
    return cursor


def _result_of(cursor: psycopg.RawCursor[Any]) -> QueryResult:
    has_rows = cursor.pgresult and cursor.pgresult.ntuples
    return QueryResult(cursor.fetchall() if has_rows else [], max(cursor.rowcount, 0))


class JoinedChannel:
    """Runs statements one by one on the application's connection, whose state must not change."""

    def __init__(self, cursor: psycopg.RawCursor[Any]) -> None:
        self._cursor = cursor
        self._time: float | None = None

    def send(self, sql: Sql, values: Sequence[Any] = ()) -> None:
        self._cursor.execute(sql.numbered, values)

    def execute(self, sql: Sql, values: Sequence[Any] = ()) -> QueryResult:
        return _result_of(self._cursor.execute(sql.numbered, values))

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]:
        return [self.execute(*query) for query in queries]

    def time(self) -> float:
        self._time = self._time or float(self.execute(_NOW).rows[0][0])
        return self._time


class BatchChannel:
    """Runs statements on worklane's own connection. Values must be text, numbers or None.

    `send` only queues a statement. The next `execute` sends it, and raises its error.
    """

    def __init__(self, cursor: psycopg.RawCursor[Any], *, prepare: bool) -> None:
        self._cursor, self._prepare = cursor, prepare
        self._quote = Escaping(cursor.connection.pgconn).escape_literal
        self._prepared: dict[Sql, bytes] = {}
        self._names = 0
        self._opening: Sequence[Statement] = ()
        self._unsent: list[Statement] = []
        self._time: float | None = None
        self._last_clock_read = 0.0, 0.0  # the server's clock, and ours when we asked for it

    def begin(self, opening: Sequence[Statement], *, implicit: bool) -> None:
        """Start a transaction with these statements. Its time is read after their lock waits.

        If it is `implicit`, it has no BEGIN: each round trip is a transaction that starts so.
        """
        self._time = self._estimated_time() if implicit else None
        self._opening = opening if implicit else ()
        self._unsent = [] if implicit else list(opening)
        if self._names > _MOST_PREPARED:  # the server keeps each one until it is told otherwise
            self._cursor.execute(b"DEALLOCATE ALL")
            self._prepared, self._names = {}, 0

    def send(self, sql: Sql, values: Sequence[Any] = ()) -> None:
        self._unsent.append((sql, values))

    def execute(self, sql: Sql, values: Sequence[Any] = ()) -> QueryResult:
        self.send(sql, values)
        return self._flush()[-1]

    def execute_all(self, queries: Sequence[Statement]) -> list[QueryResult]:
        self._unsent += queries
        return self._flush()[-len(queries) :] if queries else []

    def finish(self) -> None:
        """Run the queued statements. Call it where no COMMIT follows to send them."""
        if self._unsent:
            self._flush()

    def time(self) -> float:
        if self._time is None:
            self._flush()
        assert self._time is not None
        return self._time

    def _estimated_time(self) -> float | None:
        """Estimate the server's time from the last read of its clock, if that was very recent."""
        read, sent_at = self._last_clock_read
        age = time.time() - sent_at  # not monotonic time, which stops during a suspend
        return read + age if 0 <= age < _CLOCK_READ_LASTS else None

    def _flush(self) -> list[QueryResult]:
        """Run all queued statements in one round trip."""
        unsent, self._unsent = [*self._opening, *self._unsent], []
        if self._time is not None:
            return self._run(unsent)
        sent_at = time.time()
        *results, clock = self._run([*unsent, (_NOW, ())])
        self._time = clock.rows[0][0]
        if 0 <= time.time() - sent_at < _LONGEST_CLOCK_READ:
            self._last_clock_read = clock.rows[0][0], sent_at
        return results

    def _run(self, statements: Sequence[Statement]) -> list[QueryResult]:
        fresh: dict[Sql, bytes] = {}
        script: list[bytes] = []
        for sql, values in statements:
            quoted = [b"NULL" if v is None else self._quote(str(v).encode()) for v in values]
            if not (self._prepare and sql.can_prepare):
                script.append(sql.filled(quoted))
                continue
            name = self._prepared.get(sql) or fresh.get(sql)
            if not name:
                self._names += 1
                name = fresh[sql] = b"worklane_%d" % self._names
                script.append(b"PREPARE %s AS %s" % (name, sql.numbered))
            script.append(b"EXECUTE %s%s" % (name, b"(%s)" % b",".join(quoted) if quoted else b""))
        cursor = self._cursor.execute(b"\n;".join(script))
        self._prepared |= fresh
        results = []
        for text in script:
            if not text.startswith(b"PREPARE "):
                results.append(_result_of(cursor))
            cursor.nextset()
        return results
