"""Opens a PostgreSQL ledger, and runs transactions on it.

If the connection breaks during a COMMIT, the write is in doubt. The store then finds out whether it
was stored before it tries again, so that no write happens twice.
"""

import itertools
import re
import time
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from worklane.model.errors import InvalidInput, StorageError
from worklane.model.times import Clock
from worklane.settings import StorageSettings
from worklane.store import base
from worklane.store.admin import upgrading
from worklane.store.base import (
    Finding,
    Query,
    Row,
    Store,
    T,
    Transient,
    Tx,
    placeholders,
    retry_transient,
)
from worklane.store.postgres import formats
from worklane.store.postgres.address import Address
from worklane.store.postgres.listener import Listener
from worklane.store.postgres.pipeline import Channel, JoinedChannel, cursor_on
from worklane.store.postgres.sessions import PostgresSession, SessionPool, explain
from worklane.store.row_writes import Insert, insert_sql

_WRITE = b"BEGIN"
_READ = b"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
_LOCK = b"SELECT pg_advisory_xact_lock(hashtextextended($1, 0))"
_RECORD_COMMIT = b"""INSERT INTO runtime_work_session (session, serial) VALUES ($1, $2)
                     ON CONFLICT (session)
                     DO UPDATE SET serial = excluded.serial, used_at = now()"""
_TIDY_EVERY = 600


class PostgresTx(Tx):
    for_update = "FOR UPDATE"
    for_update_skip_locked = "FOR UPDATE SKIP LOCKED"
    event_order = ("txid", "event_id")
    event_is_settled = "txid < (SELECT runtime_work_txid(pg_snapshot_xmin(pg_current_snapshot())))"

    def __init__(self, channel: Channel, address: Address, clock: Clock | None) -> None:
        self._channel = channel
        self._schema = address.quoted_schema
        self.wrote = False
        self.fenced = {}
        self._now = clock.now() if clock else None

    @property
    def now(self) -> float:
        """The server's clock, so that hosts whose own clocks differ agree about every lease."""
        return self._channel.time() if self._now is None else self._now

    @now.setter
    def now(self, instant: float) -> None:
        self._now = instant

    @staticmethod
    def indexed_by(index: str) -> str:
        """PostgreSQL has no such clause. The settings in `PostgresSession` steer its planner."""
        return ""

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        return self._channel.execute(_translate(sql, self._schema), values).rows

    def together(self, *queries: Query) -> list[list[Row]]:
        statements = [(_translate(sql, self._schema), values) for sql, values in queries]
        return [result.rows for result in self._channel.execute_all(statements)]

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        before, self.wrote = self.wrote, True  # assume so, in case the result is lost
        changed = self._channel.execute(_translate(sql, self._schema), values).changed
        self.wrote = before or changed != 0
        return changed

    def send(self, sql: str, values: Sequence[Any] = ()) -> None:
        self.wrote = True
        self._channel.send(_translate(sql, self._schema), values)

    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        self.wrote = True
        row = self.one(f"{insert_sql(insert)} RETURNING {insert.key}", values)
        return row[0] if row else None

    def lock_name(self, name: str) -> None:
        self._channel.send(_LOCK, (f"{self._schema}{name}",))

    @contextmanager
    def loading(self) -> Iterator[None]:
        generated = {"runtime_work": "seq", "runtime_work_event": "event_id"}
        self.run("LOCK runtime_work, runtime_work_event")
        for table in generated:
            self.run(f"ALTER TABLE {table} DISABLE TRIGGER USER")
        self.run("ALTER TABLE runtime_work_event ALTER txid SET DEFAULT 0")
        yield
        default = "runtime_work_txid(pg_current_xact_id())"
        self.run(f"ALTER TABLE runtime_work_event ALTER txid SET DEFAULT {default}")
        for table, column in generated.items():
            self.run(f"ALTER TABLE {table} ENABLE TRIGGER USER")
            sql = f"SELECT setval(pg_get_serial_sequence(?, ?), max({column})) FROM {table}"
            self.all(sql, (f"{self._schema}.{table}", column))

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        marks = placeholders(columns)
        sql = f"INSERT INTO {table} ({', '.join(columns)}) OVERRIDING SYSTEM VALUE VALUES ({marks})"
        for row in rows:
            self.send(sql, row)
        self.all("SELECT")  # send the rows now, so that they are not kept in memory until COMMIT


@lru_cache(maxsize=1024)
def _translate(sql: str, schema: str) -> bytes:
    """Number the parameters, and put the schema before every name that starts `runtime_work`.

    This is the only step that changes the text of a query. A joined transaction runs on the
    application's connection, whose search_path may lead to another ledger or to none. That setting
    is not ours to change, and here no query can forget the schema. So a query must not have `?` or
    `runtime_work` inside a string literal: pass such text as a value.
    """
    numbers = itertools.count(1)
    sql = re.sub(r"\?", lambda _: f"${next(numbers)}", sql)
    return re.sub(r"\bruntime_work", lambda name: f"{schema}.{name[0]}", sql).encode()


class PostgresStore(Store):
    def __init__(self, url: str, settings: StorageSettings, clock: Clock | None, create: bool):
        self._address = Address.parse(url)
        self.location = str(self._address)
        self._timeout = settings.busy_timeout
        self._clock = clock
        self._sessions = SessionPool(self._address, settings)
        self._listener = Listener(self._address)
        self._tidied = -float(_TIDY_EVERY)
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def write(self, operation: Callable[[Tx], T]) -> T:
        in_doubt: list[tuple[str, int, T]] = []

        def attempt(session: PostgresSession) -> T:
            if in_doubt:
                name, serial, result = in_doubt[0]
                if _last_commit(session, name) == serial:
                    return result
                in_doubt.clear()
            tx = self._begin(session, _WRITE)
            result = operation(tx)
            if tx.wrote:
                session.serial += 1
                in_doubt.append((session.name, session.serial, result))
                self._commit(session, in_doubt.clear)
            return result

        return self._using_for_write(attempt, in_doubt)

    def write_single(self, operation: Callable[[Tx], T]) -> T:
        in_doubt: list[PostgresSession] = []

        def attempt(session: PostgresSession) -> T:
            tx = self._begin(session)
            try:
                result = operation(tx)
                session.pipeline.finish()
                return result
            finally:
                if tx.wrote and session.connection.broken:
                    in_doubt.append(session)

        return self._using_for_write(attempt, in_doubt)

    def _using_for_write(self, attempt: Callable[[PostgresSession], T], in_doubt: Sized) -> T:
        """Like `_using`, but its error says so if the write may have been stored."""
        try:
            return self._using(attempt)
        except StorageError as error:
            if not in_doubt:
                raise
            raise StorageError(f"the last change may or may not be stored, as {error}") from None

    def _commit(self, session: PostgresSession, known_to_have_failed: Callable[[], None]) -> None:
        try:
            session.pipeline.send(_RECORD_COMMIT, (session.name, session.serial))
            session.pipeline.execute(b"COMMIT")
        except psycopg.Error:
            if not session.connection.broken:
                known_to_have_failed()
            raise

    def read(self, operation: Callable[[Tx], T]) -> T:
        return self._using(lambda s: operation(self._begin(s, _READ)))

    def join(self, connection: Any, operation: Callable[[Tx], T]) -> T:
        if not isinstance(connection, psycopg.Connection):
            raise InvalidInput(
                "this ledger is PostgreSQL, so connection must be a psycopg.Connection"
            )
        if connection.autocommit and connection.info.transaction_status == TransactionStatus.IDLE:
            raise InvalidInput("connection is in autocommit mode: BEGIN a transaction first")
        if connection.info.dbname != self._database:
            raise InvalidInput(f"connection must be open on the ledger's database, {self.location}")
        try:
            with cursor_on(connection) as cursor:
                tx = PostgresTx(JoinedChannel(cursor), self._address, self._clock)
                return base.all_or_none(tx, operation)
        except psycopg.Error as error:
            raise explain(error, self._address) from error  # the caller may retry on that cause

    def mark(self) -> int:
        return self._listener.wake_count

    def wait_for_change(self, mark: int, timeout: float) -> None:
        self._listener.wait(mark, timeout)

    def tidy(self) -> None:
        if time.monotonic() - self._tidied >= _TIDY_EVERY:
            sql = """DELETE FROM runtime_work_session WHERE session IN (
                         SELECT session FROM runtime_work_session
                         WHERE used_at < now() - interval '1 day' - ? * interval '1 second'
                         LIMIT 50000 FOR UPDATE SKIP LOCKED)"""
            self.write(lambda tx: tx.run(sql, (self._timeout,)))
            self._tidied = time.monotonic()

    def examine(self) -> list[Finding]:
        from worklane.store.postgres import checks

        return self.read(lambda tx: checks.examine(tx, self._address.schema))

    def close(self) -> None:
        self._listener.close()
        self._sessions.close()

    def _prepare(self, create: bool) -> None:
        def inspect(session: PostgresSession) -> int:
            self._database = session.connection.info.dbname
            found = formats.stored_format(session, self._address)
            if not (found or create):
                raise base.no_ledger(self.location)
            return found

        def upgrade(session: PostgresSession) -> None:
            formats.upgrade(session, self._address, self._begin(session), progress)

        if (found := self._using(inspect)) != base.FORMAT:
            with upgrading.reporting(self.location, older=found > 0) as progress:
                self._using(upgrade, upgrading.TIMEOUT_FACTOR if found else 1)
        self._using(formats.skip_restored_txids)

    def _begin(self, session: PostgresSession, statement: bytes | None = None) -> PostgresTx:
        """Start a transaction. If it is left open, the pool rolls it back."""
        session.pipeline.begin(statement)
        return PostgresTx(session.pipeline, self._address, self._clock)

    def _using(self, action: Callable[[PostgresSession], T], timeout_factor: int = 1) -> T:
        def attempt() -> T:
            with self._sessions.borrow() as session:
                return action(session)

        timeout = self._timeout * timeout_factor
        try:
            return retry_transient(attempt, timeout)
        except Transient as error:
            raise StorageError(
                f"{self.location} stayed locked or out of reach for {timeout:g}s ({error}): "
                "check the server, or raise storage.busy_timeout"
            ) from None


def _last_commit(session: PostgresSession, name: str) -> int:
    """The serial of a lost session's last commit.

    This waits for a commit that is under way, and makes any later one fail. Asking by transaction
    id would not work: after a crash, the server may give that id to another transaction.
    """
    sql = """INSERT INTO runtime_work_session AS s (session, serial, final) VALUES ($1, 0, 0)
             ON CONFLICT (session) DO UPDATE SET final = s.serial RETURNING serial"""
    [(serial,)] = session.cursor.execute(sql, (name,)).fetchall()
    return int(serial)
