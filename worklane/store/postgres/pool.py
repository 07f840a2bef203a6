"""Lends sessions from psycopg's pool, and starts a new pool after a fork or a lost connection."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus
from psycopg_pool import ConnectionPool, PoolClosed, PoolTimeout

from worklane.model.errors import StorageError
from worklane.settings import StorageSettings
from worklane.store.postgres.address import Address
from worklane.store.postgres.errors import Disconnected, explain
from worklane.store.postgres.sessions import MARGIN, Session

_NAME = "worklane-pool"
_LOOK_EVERY = 0.05  # while waiting for a session: whether the pool has failed to connect
_IN_TRANSACTION = (TransactionStatus.INTRANS, TransactionStatus.INERROR)


def _is_about_another_pool(record: logging.LogRecord) -> bool:
    """Our pools' failures reach the caller as errors, so psycopg need not also log them."""
    return not any(
        isinstance(part, Session) or (isinstance(part, str) and part.startswith(_NAME))
        for part in record.args or ()
    )


logging.getLogger("psycopg.pool").addFilter(_is_about_another_pool)


def connect(address: Address, settings: StorageSettings) -> Session:
    options: dict[str, Any] = address.options
    session = Session.connect(autocommit=True, prepare_threshold=None, **options)
    try:
        session.set_up(settings)
    except BaseException:
        session.close()
        raise
    return session


class _Pool(ConnectionPool[Any]):
    """It keeps the reason why it last failed to connect, which psycopg would only log."""

    def __init__(self, address: Address, settings: StorageSettings, size: int) -> None:
        self.pid = os.getpid()
        self.lent: set[Session] = set()
        self.failures = failures = list[StorageError]()

        class Connector:
            @staticmethod
            def connect(_: str) -> Session:
                try:
                    session = connect(address, settings)
                except psycopg.Error as error:
                    failures[:] = [explain(error, address)]
                    raise
                failures.clear()
                return session

        connector: Any = Connector
        super().__init__(
            connection_class=connector,
            min_size=1,
            max_size=size,
            name=_NAME,
            num_workers=1,
            open=True,
        )

    def __del__(self) -> None:
        # psycopg would wait here for threads that do not run after a fork, or at exit.
        if not sys.is_finalizing():
            with suppress(RuntimeError):  # on one of the pool's own threads, which cannot be joined
                self.discard()

    def discard(self) -> None:
        if self.pid == os.getpid():
            self.close(timeout=0)


class SessionPool:
    """It connects when a session is first borrowed."""

    def __init__(self, address: Address, settings: StorageSettings, size: int) -> None:
        self._address, self._settings, self._size = address, settings, size
        # By process. A forked child must neither use nor close the pool of its parent.
        self._pools: dict[int, _Pool] = {}
        self._closed = False

    @contextmanager
    def borrow(self, timeout: float) -> Iterator[Session]:
        """Lend a session that waits `timeout` for a lock or an answer, and roll it back after."""
        pool, session = self._take(timeout)
        pool.lent.add(session)
        try:
            yield session
        except psycopg.Error as error:
            problem = explain(error, self._address)
            if isinstance(problem, Disconnected):
                session.pgconn.finish()
            # Do not chain the error: it holds the connection's parameters, with the password.
            raise problem from None
        finally:
            if session.pgconn.transaction_status in _IN_TRANSACTION:
                session.timeout = 0  # a rollback waits for no lock
                with suppress(psycopg.Error):
                    session.raw.execute(b"ROLLBACK")
            if session.closed:
                # The other sessions lead to the same server, which may be frozen or now a standby.
                self._discard(pool)
            pool.lent.discard(session)
            pool.putconn(session)

    @property
    def is_full(self) -> bool:
        pool = self._pools.get(os.getpid())
        return pool is not None and len(pool.lent) >= self._size

    def close(self) -> None:
        self._closed = True
        if pool := self._pools.get(os.getpid()):
            self._discard(pool)

    def _take(self, timeout: float) -> tuple[_Pool, Session]:
        deadline = time.monotonic() + timeout
        while True:
            pool = self._current()
            with suppress(PoolTimeout, PoolClosed):
                session: Session = pool.getconn(_LOOK_EVERY)
                session.timeout = timeout
                return pool, session
            failure = next(iter(pool.failures), None)
            if failure and not pool.lent:
                self._discard(pool)  # it would try again ever more slowly, and miss the recovery
                raise failure
            if time.monotonic() > deadline + MARGIN:
                if pool.lent:
                    raise failure or Disconnected("every connection is in use")
                raise Disconnected("the server did not accept a connection in time")
            timeout = max(deadline - time.monotonic(), 0)

    def _current(self) -> _Pool:
        if self._closed:
            raise StorageError("this Ledger has been closed: open another")
        pid = os.getpid()
        return self._pools.get(pid) or self._pools.setdefault(
            pid, _Pool(self._address, self._settings, self._size)
        )

    def _discard(self, pool: _Pool) -> None:
        if self._pools.get(pool.pid) is pool:
            self._pools.pop(pool.pid, None)
        pool.discard()
