"""Opens and pools PostgreSQL connections, and turns their errors into a `StorageError`.

It does not use psycopg's pool. That pool connects in background threads, so it reports a timeout
when the cause is a wrong password. It also does not survive a fork.
"""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg import errors
from psycopg.pq import TransactionStatus

from worklane.model.errors import StorageError
from worklane.settings import StorageSettings, Synchronous
from worklane.store.base import Transient
from worklane.store.postgres.address import Address
from worklane.store.postgres.pipeline import Pipeline, cursor_on

MAX_CONNECTIONS = 8

_OPEN = (TransactionStatus.INTRANS, TransactionStatus.INERROR)

# An error while connecting has no code. These words mark the ones that a retry cannot fix.
_PERMANENT = re.compile("password|authentication|does not exist|pg_hba|permission denied|invalid ")


class Unreachable(Transient):
    longest_pause = 0.5


def connect(address: Address) -> psycopg.Connection[Any]:
    options: dict[str, Any] = address.options
    return psycopg.connect(autocommit=True, prepare_threshold=None, **options)


class PostgresSession:
    """A connection. It records each commit under its `name` and a rising `serial`."""

    def __init__(self, address: Address, settings: StorageSettings) -> None:
        self.name = os.urandom(12).hex()
        self.serial = 0
        self.connection = connect(address)
        self.cursor = cursor_on(self.connection)
        self.pipeline = Pipeline(self.cursor)
        lock_timeout_ms = min(max(round(settings.busy_timeout * 1000), 1), 2**31 - 1)
        unsynced = settings.synchronous is Synchronous.NORMAL
        try:
            self.cursor.execute(
                f"""SET search_path = {address.quoted_schema};
                    SET lock_timeout = {lock_timeout_ms};
                    -- A stopped client must not keep its item locked against expiry.
                    SET idle_in_transaction_session_timeout = '10s';
                    SET default_transaction_isolation = 'read committed';
                    SET extra_float_digits = 3;
                    -- Every query has an index, so avoid scans. A queue's statistics are always out
                    -- of date: a plan made while it was empty would still scan it when it is full.
                    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off;
                    SET jit = off;
                    SELECT set_config('synchronous_commit', '{"off" if unsynced else "on"}', false)
                    WHERE {unsynced} OR current_setting('synchronous_commit') = 'off'"""
            )
        except BaseException:
            self.connection.close()
            raise


class SessionPool:
    def __init__(self, address: Address, settings: StorageSettings) -> None:
        self._address, self._settings = address, settings
        self._idle: list[PostgresSession] = []
        self._inherited: list[PostgresSession] = []
        self._closed = False
        self._start()

    def _start(self) -> None:
        self._pid = os.getpid()
        self._slots = threading.BoundedSemaphore(MAX_CONNECTIONS)
        # After a fork, the idle sessions are the parent's. Keep them, unused and open: using or
        # closing one here would break it there.
        self._inherited += self._idle
        self._idle = []

    @contextmanager
    def borrow(self) -> Iterator[PostgresSession]:
        if self._pid != os.getpid():
            self._start()
        if self._closed:
            raise StorageError("this Ledger has been closed: open another")
        if not self._slots.acquire(timeout=self._settings.busy_timeout):
            raise Transient("every connection is in use")
        session = None
        try:
            try:
                session = self._idle.pop()
            except IndexError:
                session = PostgresSession(self._address, self._settings)
            yield session
        except psycopg.Error as error:
            if session and isinstance(error, errors.ReadOnlySqlTransaction):
                session.connection.close()  # a failover has made this server the standby
            # Do not chain the error: it holds the connection's parameters, with the password.
            raise explain(error, self._address) from None
        finally:
            if session:
                self._give_back(session)
            self._slots.release()

    def _give_back(self, session: PostgresSession) -> None:
        pgconn = session.connection.pgconn
        usable = not (
            pgconn.pipeline_status or session.pipeline.has_too_many_statements or self._closed
        )
        if usable and pgconn.transaction_status in _OPEN:
            with suppress(psycopg.Error):
                pgconn.exec_(b"ROLLBACK")
        if usable and pgconn.transaction_status == TransactionStatus.IDLE:
            self._idle.append(session)
        else:
            session.connection.close()

    def close(self) -> None:
        self._closed = True
        while self._idle and self._pid == os.getpid():
            self._idle.pop().connection.close()


def explain(error: psycopg.Error, address: Address) -> StorageError:
    text = (error.diag.message_primary or str(error)).strip().partition("\n")[0]
    code = error.sqlstate or ""
    if code.startswith("40") or code == "55P03":  # a deadlock, or a lock that was not granted
        return Transient(text)
    lost = isinstance(error, psycopg.OperationalError) and not code and not _PERMANENT.search(text)
    if lost or code.startswith(("08", "57P", "25P03", "25006")):
        return Unreachable(text)
    advice = {
        "": "check the URL and the account",
        "42501": "grant this account the use of the schema, or name another with ?schema=",
        "53100": "free some disk space on the server",
    }.get(code, "run `worklane doctor`")
    return StorageError(f"cannot use {address} ({text}): {advice}")
