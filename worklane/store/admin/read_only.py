"""Opens a ledger for code that must not change it, whatever that code asks the store to do."""

import os
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import cast

from worklane.model.errors import StorageError
from worklane.settings import StorageSettings, is_url
from worklane.store import base
from worklane.store.base import Store, T, Tx
from worklane.store.sqlite import formats
from worklane.store.sqlite.errors import explain
from worklane.store.sqlite.store import SqliteStore


class _DropsWrites:
    """A write is never run, and its caller gets None."""

    def write(self, operation: Callable[[Tx], T]) -> T:
        return cast(T, None)

    def write_single(self, operation: Callable[[Tx], T]) -> T:
        return self.write(operation)

    def write_urgent(self, operation: Callable[[Tx], T], timeout: float) -> T:
        return self.write(operation)


class _SqliteCopy(_DropsWrites, SqliteStore):
    pass


@contextmanager
def open_store(location: str, settings: StorageSettings) -> Iterator[Store]:
    """Yield a store that drops every write. It needs only the right to read the ledger.

    A SQLite file is read through a temporary copy, because opening it would turn on WAL and upgrade
    an older format.
    """
    if is_url(location):
        with closing(_open_postgres(location, settings)) as store:
            yield store
        return
    with tempfile.TemporaryDirectory(prefix="worklane-") as folder:
        copy = Path(folder, "ledger.db")
        _copy_file(location, copy, settings.busy_timeout)
        with closing(_SqliteCopy(str(copy), settings, None, False)) as store:
            store.location = location
            yield store


def _copy_file(location: str, copy: Path, timeout: float) -> None:
    file = Path(os.path.realpath(location))

    def copy_pages(options: str) -> None:
        with (
            closing(sqlite3.connect(f"{file.as_uri()}?{options}", timeout, uri=True)) as source,
            closing(sqlite3.connect(copy)) as destination,
        ):
            source.execute("BEGIN")
            if not formats.stored_format(source, location):
                raise base.no_ledger(location)
            source.backup(destination)

    try:
        if not file.exists():
            raise base.no_ledger(location)
        changed_at = file.stat().st_mtime_ns
        if not any(Path(f"{file}{suffix}").exists() for suffix in ("-wal", "-journal")):
            # Nobody has it open. Without `immutable`, SQLite would create files beside it, which
            # fails in a read-only folder.
            with suppress(sqlite3.DatabaseError):
                copy_pages("immutable=1")
                if file.stat().st_mtime_ns == changed_at:
                    return
        copy_pages("mode=ro")
    except (sqlite3.Error, OSError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL:
            raise StorageError(
                f"cannot copy {location} to {copy.parent}: free some space, or set TMPDIR"
            ) from error
        raise explain(error, location) from error


def _open_postgres(url: str, settings: StorageSettings) -> Store:
    try:
        from worklane.store.postgres.formats import stored_format
        from worklane.store.postgres.sessions import Session
        from worklane.store.postgres.store import _READ, PostgresStore
    except ImportError as error:
        raise StorageError(
            "PostgreSQL needs psycopg: install worklane with its `postgres` extra"
        ) from error

    class PostgresReader(_DropsWrites, PostgresStore):
        def _prepare(self, create: bool) -> None:
            if not (found := self._using(self._format)):
                raise base.no_ledger(self.location)
            if found < base.FORMAT:
                raise StorageError(
                    f"{self.location} is a ledger of format {found}, and reading it would upgrade "
                    "it: run `worklane backup FILE` with the release that is deployed, and give "
                    "that file as --db"
                )

        def _format(self, session: Session) -> int:
            self._begin(session, _READ)
            session.channel.finish()
            return stored_format(session, self._address)

    return PostgresReader(url, settings, None, False)
