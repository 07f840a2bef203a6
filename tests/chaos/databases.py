"""Gives the faults and the checker direct access to the database, without worklane."""

import os
import shutil
import signal
import sqlite3
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psycopg

from tests.chaos import ports, shim
from tests.chaos.network import Network
from tests.support.postgres.server import Server

RECOVERY = 5  # seconds that PostgreSQL gets to come back by itself


class NotYet(Exception):
    """The fault cannot be injected now, because another fault is in the way."""


@contextmanager
def disk_state(controls, state):
    if controls.disk:
        raise NotYet
    controls.disk = state
    try:
        yield
    finally:
        controls.disk = shim.NOT_FULL


class Sqlite:
    def __init__(self, folder, stack):
        disk = folder / "disk"
        disk.mkdir()
        self.location = str(disk / "work.db")
        self.controls, self.environment = shim.build(folder, disk)
        self.is_locked = False

    def keep_running(self):
        """There is no server."""

    def connect(self):
        return sqlite3.connect(f"file:{self.location}?mode=ro", uri=True, timeout=30)

    def damage(self):
        with closing(self.connect()) as connection:
            return [
                text for (text,) in connection.execute("PRAGMA integrity_check") if text != "ok"
            ]

    @contextmanager
    def locked(self):
        """The reader closes last. Or the writer might checkpoint, which the shim would not see."""
        with (
            closing(
                sqlite3.connect(f"file:{self.location}?mode=ro", uri=True, timeout=0.1)
            ) as reader,
            closing(sqlite3.connect(self.location, timeout=0.1)) as writer,
        ):
            try:
                reader.execute("PRAGMA user_version").fetchall()
                writer.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                raise NotYet from error
            self.is_locked = True
            yield
            self.is_locked = False

    def stalled(self, form):
        return self.locked() if form % 2 else disk_state(self.controls, shim.HUNG)


class Postgres:
    """The server runs under the shim too, because the ledger uses the server's clock and disk."""

    def __init__(self, folder, stack):
        self._server = Server()
        ports.reserve(stack, self._server.port)
        stack.enter_context(self._server).stop("fast")
        self.network = Network(self._server.url, stack)
        self.location = self.network.url
        self.controls, self.environment = shim.build(folder, self._server.data)
        stack.callback(shutil.copy, self._server.data.with_name("log"), folder / "postgres.log")
        self._kept_down, self._full_at = False, None
        self.keep_running()

    def keep_running(self):
        """Restart the server if a full disk has stopped it, or left it stuck in recovery."""
        if self.controls.disk in (shim.NO_GROWTH, shim.NO_WRITES):
            self._full_at = time.monotonic()
        elif not self._is_held():
            if self._full_at and time.monotonic() > self._full_at + RECOVERY:
                self._full_at = None
                if not self._answers():
                    self._stop("immediate")
            if not self._server.running:
                self._server.start(env={**os.environ, **self.environment})

    def _is_held(self):
        """Whether a fault keeps the server from answering or from stopping."""
        return self._kept_down or self.controls.disk

    def _answers(self):
        with suppress(psycopg.OperationalError), self.connect():
            return True
        return False

    def _stop(self, mode):
        with suppress(AssertionError):  # it was already on its way down
            self._server.stop(mode)

    def connect(self):
        return psycopg.connect(self._server.url, options="-c search_path=worklane")

    def damage(self):
        return []

    @contextmanager
    def locked(self):
        """It does not wait for the lock, as a request for one already holds up every new write."""
        if self._kept_down or self.controls.disk == shim.HUNG:
            raise NotYet  # connecting could block the test itself
        try:
            connection = self.connect()
        except psycopg.OperationalError as error:
            raise NotYet from error
        with closing(connection):
            try:
                # Or the request would outlive the connection, until it is granted.
                connection.execute("SET client_connection_check_interval = '50ms'")
                connection.pgconn.send_query(b"LOCK runtime_work IN EXCLUSIVE MODE")
            except psycopg.OperationalError as error:
                raise NotYet from error
            yield

    def stalled(self, form):
        if self._is_held() or not self._answers():
            raise NotYet
        if form % 3 == 0:
            return disk_state(self.controls, shim.HUNG)
        return self.locked() if form % 3 == 1 else self._frozen()

    @contextmanager
    def _frozen(self):
        """Stop the server first, so that it starts no more processes, and then its children."""
        server = int((self._server.data / "postmaster.pid").read_text().split()[0])
        os.kill(server, signal.SIGSTOP)
        children = [
            int(pid) for pid in Path(f"/proc/{server}/task/{server}/children").read_text().split()
        ]
        self._kept_down = True
        try:
            _signal(children, signal.SIGSTOP)
            yield
        finally:
            _signal([*children, server], signal.SIGCONT)
            self._kept_down = False

    @contextmanager
    def down(self, mode):
        if self._is_held() or not self._answers():
            raise NotYet
        self._stop(mode)
        self._kept_down = True
        yield
        self._kept_down = False


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


DATABASES = {"sqlite": Sqlite, "postgres": Postgres}
