"""Connections: opening, sharing, and what their errors mean.

psycopg's own pool connects in background threads, so it reports a timeout where the cause was a
wrong password, and does not survive a fork.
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

# Errors while connecting carry no code, so those that waiting cannot mend are told by their text.
_HOPELESS = re.compile("password|authentication|does not exist|pg_hba|permission denied|invalid ")


class Unreachable(Transient):
    longest_pause = 0.5


def connect(address: Address) -> psycopg.Connection[Any]:
    options: dict[str, Any] = address.options
    return psycopg.connect(autocommit=True, prepare_threshold=None, **options)


class Session:
    """A connection, with the name and count under which it signs its commits."""

    def __init__(self, address: Address, settings: StorageSettings) -> None:
        self.name = os.urandom(12).hex()
        self.serial = 0
        self.connection = connect(address)
        self.cursor = cursor_on(self.connection)
        self.pipeline = Pipeline(self.cursor)
        patience = min(max(round(settings.busy_timeout * 1000), 1), 2**31 - 1)
        unsynced = settings.synchronous is Synchronous.NORMAL
        try:
            self.cursor.execute(
                f"""SET search_path = {address.quoted_schema};
                    SET lock_timeout = {patience};
                    -- A stopped client must not keep its item locked against expiry.
                    SET idle_in_transaction_session_timeout = '10s';
                    SET default_transaction_isolation = 'read committed';
                    SET extra_float_digits = 3;
                    -- Every query has its index. A queue's statistics are always out of date,
                    -- and a plan made while it was empty must not scan it once it is full.
                    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off;
                    SET jit = off;
                    SELECT set_config('synchronous_commit', '{"off" if unsynced else "on"}', false)
                    WHERE {unsynced} OR current_setting('synchronous_commit') = 'off'"""
            )
        except BaseException:
            self.connection.close()
            raise


class Sessions:
    def __init__(self, address: Address, settings: StorageSettings) -> None:
        self._address, self._settings = address, settings
        self._idle: list[Session] = []
        self._inherited: list[Session] = []
        self._closed = False
        self._start()

    def _start(self) -> None:
        self._pid = os.getpid()
        self._room = threading.BoundedSemaphore(MAX_CONNECTIONS)
        # After a fork these are the parent's: to use or close one would break it there.
        self._inherited += self._idle
        self._idle = []

    @contextmanager
    def borrow(self) -> Iterator[Session]:
        if self._pid != os.getpid():
            self._start()
        if self._closed:
            raise StorageError("this Ledger has been closed: open another")
        if not self._room.acquire(timeout=self._settings.busy_timeout):
            raise Transient("every connection is in use")
        session = None
        try:
            try:
                session = self._idle.pop()
            except IndexError:
                session = Session(self._address, self._settings)
            yield session
        except psycopg.Error as error:
            if session and isinstance(error, errors.ReadOnlySqlTransaction):
                session.connection.close()  # a failover has made this server the standby
            # Not chained: psycopg's error keeps the connection's parameters.
            raise explain(error, self._address) from None
        finally:
            if session:
                self._give_back(session)
            self._room.release()

    def _give_back(self, session: Session) -> None:
        pgconn = session.connection.pgconn
        usable = not (pgconn.pipeline_status or session.pipeline.worn or self._closed)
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
    lost = isinstance(error, psycopg.OperationalError) and not code and not _HOPELESS.search(text)
    if lost or code.startswith(("08", "57P", "25P03", "25006")):
        return Unreachable(text)
    advice = {
        "": "check the URL and the account",
        "42501": "grant this account the use of the schema, or name another with ?schema=",
        "53100": "free some disk space on the server",
    }.get(code, "run `worklane doctor`")
    return StorageError(f"cannot use {address} ({text}): {advice}")
