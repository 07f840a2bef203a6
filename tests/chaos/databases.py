"""Gives the faults and the checker direct access to the database, without worklane."""

import os
import shutil
import sqlite3
import time
from contextlib import closing, contextmanager, suppress

import psycopg

from tests.chaos import ports, shim
from tests.support.postgres.server import Server

RECOVERY = 5  # seconds that PostgreSQL gets to come back by itself


class NotYet(Exception):
    """The fault cannot be injected now, because another fault is in the way."""


class Sqlite:
    def __init__(self, folder, stack):
        disk = folder / "disk"
        disk.mkdir()
        self.location = str(disk / "work.db")
        self.controls, self.environment = shim.build(folder, disk)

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
        with closing(sqlite3.connect(self.location, timeout=0.1)) as connection:
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                raise NotYet from error
            yield


class Postgres:
    """The server runs under the shim too, because the ledger uses the server's clock and disk."""

    def __init__(self, folder, stack):
        self._server = Server()
        ports.reserve(stack, self._server.port)
        stack.enter_context(self._server).stop("fast")
        self.location = self._server.url
        self.controls, self.environment = shim.build(folder, self._server.data)
        stack.callback(shutil.copy, self._server.data.with_name("log"), folder / "postgres.log")
        self._kept_down, self._full_at = False, None
        self.keep_running()

    def keep_running(self):
        """Restart the server if a full disk has stopped it, or left it stuck in recovery."""
        if self.controls.disk:
            self._full_at = time.monotonic()
        elif not self._kept_down:
            if self._full_at and time.monotonic() > self._full_at + RECOVERY:
                self._full_at = None
                if not self._answers():
                    self._stop("immediate")
            if not self._server.running:
                self._server.start(env={**os.environ, **self.environment})

    def _answers(self):
        with suppress(psycopg.OperationalError), self.connect():
            return True
        return False

    def _stop(self, mode):
        with suppress(AssertionError):  # it was already on its way down
            self._server.stop(mode)

    def connect(self):
        return psycopg.connect(self.location, options="-c search_path=worklane")

    def damage(self):
        return []

    @contextmanager
    def locked(self):
        try:
            connection = self.connect()
        except psycopg.OperationalError as error:
            raise NotYet from error
        with closing(connection):
            try:
                connection.execute("SET lock_timeout = '100ms'")
                connection.execute("LOCK runtime_work IN EXCLUSIVE MODE")
            except psycopg.OperationalError as error:
                raise NotYet from error
            yield

    @contextmanager
    def down(self, mode):
        if self._kept_down or self.controls.disk or not self._answers():
            raise NotYet
        self._stop(mode)
        self._kept_down = True
        yield
        self._kept_down = False


DATABASES = {"sqlite": Sqlite, "postgres": Postgres}
