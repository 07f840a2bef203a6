"""Opens a PostgreSQL ledger, and runs transactions on it.

If the connection breaks during a COMMIT, the write is in doubt. The store then finds out whether it
was stored before it tries again, so that no write happens twice.
"""

import itertools
import math
import threading
import time
from collections.abc import Callable, Sized
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

from worklane.model.errors import InvalidInput, Locked, StorageError, Unreachable
from worklane.model.times import Clock
from worklane.settings import StorageSettings
from worklane.store import base
from worklane.store.admin.upgrade_progress import TIMEOUT_FACTOR, reporting
from worklane.store.base import Finding, Store, T, Transient, Tx, retry_transient
from worklane.store.postgres import formats, locks
from worklane.store.postgres.address import Address
from worklane.store.postgres.channels import JoinedChannel, Statement, cursor_on, translate
from worklane.store.postgres.errors import Disconnected, explain
from worklane.store.postgres.listener import Listener
from worklane.store.postgres.pool import SessionPool
from worklane.store.postgres.sessions import FROZEN_AFTER, Session
from worklane.store.postgres.tx import PostgresTx

MAX_CONNECTIONS = 8

_WRITE = translate("BEGIN ISOLATION LEVEL READ COMMITTED"), ()
_READ = translate("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"), ()
_COMMIT = translate("COMMIT")
# Every write needs these locks. Take them first, or a wait for them would leave `now` in the past.
_AWAIT_TABLES = "LOCK runtime_work, runtime_work_event IN ROW EXCLUSIVE MODE"
_RECORD_COMMIT = """INSERT INTO runtime_work_session (session, serial) VALUES (?, ?)
                    ON CONFLICT (session) DO UPDATE SET serial = excluded.serial, used_at = now()"""
_TIDY_EVERY = 600
_BRIEF = 0.25


class _Thread(threading.local):
    in_call = False


_thread = _Thread()


class PostgresStore(Store):
    is_remote = True

    def __init__(self, url: str, settings: StorageSettings, clock: Clock | None, create: bool):
        self._address = Address.parse(url)
        self.location = str(self._address)
        self._timeout = settings.busy_timeout
        self._clock = clock
        self._sessions = SessionPool(self._address, settings, MAX_CONNECTIONS)
        self._spare_session = SessionPool(self._address, settings, 1)
        self._listener = Listener(self._address, settings)
        self._await_tables = translate(_AWAIT_TABLES, self._address.quoted_schema), ()
        self._tidied = self._looked_for_frozen = -math.inf
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def write(self, operation: Callable[[Tx], T]) -> T:
        return self._write(operation, self._sessions, self._timeout)

    def write_urgent(self, operation: Callable[[Tx], T], timeout: float) -> T:
        timeout = min(timeout, self._timeout)
        if self._sessions.is_full:
            with suppress(Unreachable):  # the server may allow no more connections
                return self._write(operation, self._spare_session, timeout)
        return self._write(operation, self._sessions, timeout)

    def _write(self, operation: Callable[[Tx], T], sessions: SessionPool, timeout: float) -> T:
        in_doubt: list[tuple[str, int, T]] = []

        def attempt(session: Session) -> T:
            if in_doubt:
                name, serial, result = in_doubt[0]
                if _last_commit(self._begin(session), name) == serial:
                    return result
                in_doubt.clear()
            tx = self._begin(session, _WRITE, self._await_tables)
            result = operation(tx)
            if tx.wrote:
                session.serial += 1
                in_doubt.append((session.name, session.serial, result))
                self._commit(session, tx, in_doubt.clear)
            return result

        return self._using(attempt, timeout, sessions, in_doubt)

    def write_single(self, operation: Callable[[Tx], T]) -> T:
        in_doubt: list[Session] = []

        def attempt(session: Session) -> T:
            tx = self._begin(session)
            try:
                result = operation(tx)
                tx.flush()
                session.channel.finish()
                return result
            finally:
                if tx.wrote and session.closed:
                    in_doubt.append(session)

        return self._using(attempt, in_doubt=in_doubt)

    def _commit(self, session: Session, tx: Tx, known_to_have_failed: Callable[[], None]) -> None:
        try:
            tx.send(_RECORD_COMMIT, (session.name, session.serial))
            session.channel.execute(_COMMIT)
        except psycopg.Error:
            if not session.closed:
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

    def blocking_lock(self, seconds: float) -> str | None:
        return self.read(lambda tx: locks.blocking(tx, self._address.schema, seconds))

    def tidy(self) -> None:
        if time.monotonic() - self._looked_for_frozen >= FROZEN_AFTER / 2:
            self.read(lambda tx: locks.end_frozen_readers(tx, self._address.schema))
            self._looked_for_frozen = time.monotonic()
        if time.monotonic() - self._tidied >= _TIDY_EVERY:
            sql = """DELETE FROM runtime_work_session WHERE session IN (
                         SELECT session FROM runtime_work_session
                         WHERE used_at < now() - interval '1 day' - ? * interval '1 second'
                         LIMIT 50000 FOR UPDATE SKIP LOCKED)"""
            self.write(lambda tx: tx.run(sql, (self._timeout,)))
            self._tidied = time.monotonic()

    def examine(self) -> list[Finding]:
        from worklane.store.postgres import checks

        def examine(session: Session) -> list[Finding]:
            tx = self._begin(session, _READ)
            return checks.examine(tx, self._address.schema, session.behind_pooler)

        return self._using(examine)

    def close(self) -> None:
        self._listener.close()
        self._sessions.close()
        self._spare_session.close()

    def _prepare(self, create: bool) -> None:
        def inspect(session: Session) -> int:
            self._database = session.info.dbname
            self._begin(session, _READ)
            session.channel.finish()
            found = formats.stored_format(session, self._address)
            if not (found or create):
                raise base.no_ledger(self.location)
            return found

        def upgrade(session: Session) -> None:
            formats.upgrade(session, self._address, self._begin(session, _WRITE), progress)

        if (found := self._using(inspect)) != base.FORMAT:
            with reporting(self.location, older=found > 0) as progress:
                self._using(upgrade, self._timeout * (TIMEOUT_FACTOR if found else 1))
        if self.read(formats.has_restored_txids):
            self.write(formats.skip_restored_txids)

    def _begin(
        self, session: Session, begin: Statement | None = None, *then: Statement
    ) -> PostgresTx:
        """Start a transaction. If it is left open, the pool rolls it back."""
        session.begin(begin, then)
        return PostgresTx(session.channel, self._address, self._clock)

    def _using(
        self,
        action: Callable[[Session], T],
        timeout: float | None = None,
        sessions: SessionPool | None = None,
        in_doubt: Sized = (),
    ) -> T:
        """Run `action` on a session, and retry it until `timeout` has passed.

        If `in_doubt` is not empty at the end, the error says that the write may have been stored.
        """
        limit = self._timeout if timeout is None else timeout
        if nested := _thread.in_call:
            # This is a signal handler or a __del__. The call below it cannot free its locks now.
            limit = min(limit, _BRIEF)
        deadline, tries = time.monotonic() + limit, itertools.count()

        def attempt() -> T:
            left = max(deadline - time.monotonic(), 0) if next(tries) else limit
            with (sessions or self._sessions).borrow(left) as session:
                return action(session)

        try:
            _thread.in_call = True
            return retry_transient(attempt, limit)
        except StorageError as error:
            problem = error
            if isinstance(error, Disconnected):
                problem = Unreachable(
                    f"{self.location} stayed out of reach for {limit:g}s ({error}): "
                    "check the server, or raise storage.busy_timeout"
                )
            elif isinstance(error, Transient):
                holder = None if nested else self._lock_holder(sessions or self._sessions)
                problem = Locked(
                    f"{self.location} stayed locked for {limit:g}s ({holder or error}): "
                    "end the transaction that holds it, or raise storage.busy_timeout"
                )
            if in_doubt:
                problem = type(problem)(f"the last change may or may not be stored, as {problem}")
            raise problem from None
        finally:
            _thread.in_call = nested

    def _lock_holder(self, sessions: SessionPool) -> str | None:
        with suppress(StorageError), sessions.borrow(0) as session:
            return locks.blocking(self._begin(session, _READ), self._address.schema, 0)
        return None


def _last_commit(tx: Tx, name: str) -> int:
    """The serial of a lost session's last commit.

    This waits for a commit that is under way, and makes any later one fail. Asking by transaction
    id would not work: after a crash, the server may give that id to another transaction.
    """
    sql = """INSERT INTO runtime_work_session AS s (session, serial, final) VALUES (?, 0, 0)
             ON CONFLICT (session) DO UPDATE SET final = s.serial RETURNING serial"""
    [(serial,)] = tx.all(sql, (name,))
    return int(serial)
