"""Opens a SQLite ledger, and runs transactions on it.

A store has one connection for writes and one for reads, which its threads share.
"""

import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from worklane.model.errors import InvalidInput, Locked, StorageError
from worklane.model.times import Clock, SystemClock
from worklane.settings import StorageSettings
from worklane.store import base
from worklane.store.admin import upgrading
from worklane.store.base import Finding, Store, T, Transient, Tx, retry_transient
from worklane.store.files import create_file
from worklane.store.sqlite import formats
from worklane.store.sqlite.batching import BatchingTx
from worklane.store.sqlite.errors import explain
from worklane.store.sqlite.group_commit import GroupCommit
from worklane.store.sqlite.tx import SqliteTx
from worklane.store.sqlite.write_lock import WriteLock

if TYPE_CHECKING:
    from worklane.store.sqlite.wal_watcher import WalWatcher

OLDEST_SQLITE = (3, 37)  # for STRICT tables
# A commit touches a page in each of several indexes, so smaller pages mean less to sync.
PAGE_SIZE = 2048
# The WAL is checkpointed at this size. A smaller one would speed up the first commits, which grow
# the file, but would slow a large ledger for as long as it is used.
CHECKPOINT_PAGES = 3000
WAL_LIMIT = 16 * 1024 * 1024


class _SharedConnection:
    """A connection that opens on first use. One thread at a time uses it, under `lock`."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.connection: sqlite3.Connection | None = None

    def close(self) -> None:
        if self.connection:
            self.connection.close()
            self.connection = None


class SqliteStore(Store):
    def __init__(
        self, location: str, settings: StorageSettings, clock: Clock | None, create: bool
    ) -> None:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise StorageError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and worklane needs 3.37 or later"
            )
        self.location = location
        # Resolved, so that processes that reach the file by different links share one lock.
        self.file = None if location == ":memory:" else Path(os.path.realpath(location))
        self._settings = settings
        self._clock = clock or SystemClock()
        self._writer = _SharedConnection()
        self._reader = _SharedConnection() if self.file else self._writer
        self._write_lock: WriteLock | None = None
        self._watcher: WalWatcher | None = None
        self._group_commit = GroupCommit(self._commit)
        self._closed = False
        with _fork_guard:
            _open_stores.add(self)
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def write(self, operation: Callable[[Tx], T]) -> T:
        return self._group_commit.write(operation)

    def _commit(self, operation: Callable[[Tx], T]) -> T:
        def exclusively(connection: sqlite3.Connection) -> T:
            self._check_not_replaced()
            with self._exclusive():
                return self._transact(connection, "BEGIN IMMEDIATE", operation)

        return self._using(self._writer, exclusively)

    def read(self, operation: Callable[[Tx], T]) -> T:
        return self._using(self._reader, lambda c: self._transact(c, "BEGIN", operation))

    def join(self, connection: Any, operation: Callable[[Tx], T]) -> T:
        if not isinstance(connection, sqlite3.Connection):
            raise InvalidInput("this ledger is SQLite, so connection must be a sqlite3.Connection")
        try:
            tx = SqliteTx(connection.cursor(), self._clock.now())
            _, _, main = tx.all("PRAGMA database_list")[0]
            if not (self.file and main and self.file.samefile(main)):
                raise InvalidInput(f"connection must be open on the ledger's file, {self.location}")
            if not connection.in_transaction:
                if (
                    connection.isolation_level is None
                    or getattr(connection, "autocommit", 0) is True
                ):
                    raise InvalidInput(
                        "connection is in autocommit mode: BEGIN a transaction first"
                    )
                connection.execute("BEGIN IMMEDIATE")  # as sqlite3 would before an INSERT
            return base.all_or_none(tx, operation)
        except sqlite3.Error as error:
            raise explain(error, self.location) from error

    def mark(self) -> int:
        def version(connection: sqlite3.Connection) -> int:
            [(others,)] = connection.execute("PRAGMA data_version").fetchall()
            return int(others) + connection.total_changes

        return self._using(self._reader, version)

    def wait_for_change(self, mark: int, timeout: float) -> None:
        from worklane.store.sqlite.wal_watcher import WalWatcher

        deadline = time.monotonic() + timeout
        with self._reader.lock:
            file = None if self._closed else self.file
            watcher = self._watcher = self._watcher or WalWatcher(file)
        while (left := deadline - time.monotonic()) > 0 and self.mark() == mark:
            watcher.pause(left)

    def tidy(self) -> None:
        """Truncate a large WAL. Commits checkpoint it as they go, but a long read lets it grow."""

        def checkpoint(connection: sqlite3.Connection) -> None:
            with self._exclusive():
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

        wal = Path(f"{self.file}-wal")
        if self.file and wal.exists() and wal.stat().st_size > WAL_LIMIT:
            self._using(self._writer, checkpoint)

    def examine(self) -> list[Finding]:
        from worklane.store.sqlite import checks

        return self._using(self._reader, lambda c: checks.examine(c, self.file))

    def close(self) -> None:
        with self._writer.lock, self._reader.lock:
            self._closed = True
            self._disconnect()

    def _prepare(self, create: bool) -> None:
        """Create or upgrade the ledger. It reads first, so a refused file stays unchanged."""

        def inspect(connection: sqlite3.Connection) -> tuple[int, str]:
            found = formats.stored_format(connection, self.location)
            if not (found or create):
                raise base.no_ledger(self.location)
            [(journal_mode,)] = connection.execute("PRAGMA journal_mode").fetchall()
            return found, journal_mode

        def set_up(progress: upgrading.UpgradeProgress, connection: sqlite3.Connection) -> None:
            with self._exclusive():
                connection.execute(f"PRAGMA page_size = {PAGE_SIZE}")  # only a new file takes it
                [(journal_mode,)] = connection.execute("PRAGMA journal_mode = WAL").fetchall()
                if self.file and journal_mode != "wal":  # SQLite declines without an error
                    raise StorageError(f"{self.location} cannot use WAL: put it on a local disk")
                self._transact(
                    connection,
                    "BEGIN IMMEDIATE",
                    lambda _: formats.upgrade(connection, self.location, progress),
                )

        if self.file:
            self._check_or_create(self.file, create)
        found, journal_mode = self._using(self._reader, inspect)
        if found == base.FORMAT and journal_mode == "wal":
            return
        import sqlite_utils  # noqa: F401  (a slow import, so do it before taking the lock)

        older = 0 < found < base.FORMAT
        with upgrading.reporting(self.location, older) as progress:
            self._using(
                self._writer, partial(set_up, progress), upgrading.TIMEOUT_FACTOR if older else 1
            )

    def _check_or_create(self, file: Path, create: bool) -> None:
        try:
            if not file.exists():
                if not create:
                    raise base.no_ledger(self.location)
                private = self._settings.file_mode == 0o600
                file.parent.mkdir(0o700 if private else 0o777, parents=True, exist_ok=True)
                create_file(file, self._settings.file_mode)
            if not file.is_file():
                raise StorageError(f"{self.location} is not a file: name a file, such as work.db")
            self._inode = file.stat().st_ino
            if file.stat().st_size == 1:  # SQLite would treat it as empty, and overwrite it
                raise StorageError(f"{self.location} is not a SQLite database: use another file")
        except OSError as error:
            raise explain(error, self.location) from error

    def _using(
        self,
        shared: _SharedConnection,
        action: Callable[[sqlite3.Connection], T],
        timeout_factor: int = 1,
    ) -> T:
        """Run `action` on the connection, and retry while the database is busy."""

        def attempt() -> T:
            if not shared.lock.acquire(timeout=timeout):
                raise Transient("another thread is using it")
            try:
                shared.connection = shared.connection or self._connect()
                return action(shared.connection)
            except (sqlite3.Error, OSError) as error:
                raise explain(error, self.location) from error
            finally:
                shared.lock.release()

        timeout = self._settings.busy_timeout * timeout_factor
        try:
            return retry_transient(attempt, timeout)
        except Transient as error:
            raise Locked(
                f"{self.location} stayed locked for {timeout:g}s ({error}): "
                "end the transaction that holds it, or raise storage.busy_timeout"
            ) from error

    def _connect(self) -> sqlite3.Connection:
        if self._closed:
            raise StorageError("this Ledger has been closed: open another")
        connection = sqlite3.connect(
            f"{self.file.as_uri()}?mode=rw" if self.file else ":memory:",
            uri=True,
            timeout=0,  # `retry_transient` does the waiting, with the write lock released
            isolation_level=None,
            check_same_thread=False,
            cached_statements=256,
        )
        try:
            connection.execute(f"PRAGMA synchronous = {self._settings.synchronous}")
            connection.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync stops at the cache
            connection.execute(f"PRAGMA journal_size_limit = {WAL_LIMIT}")
            connection.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}")
            connection.execute("PRAGMA temp_store = MEMORY")
        except BaseException:
            connection.close()
            raise
        return connection

    def _check_not_replaced(self) -> None:
        """SQLite would go on committing to a deleted file, where nobody would see it."""
        if self.file and self.file.stat().st_ino != self._inode:
            raise StorageError(f"{self.location} was replaced while in use: restart this process")

    def _exclusive(self) -> AbstractContextManager[None]:
        if self.file is None:
            return nullcontext()
        self._write_lock = self._write_lock or WriteLock(self.file)
        return self._write_lock

    def _transact(
        self, connection: sqlite3.Connection, begin: str, operation: Callable[[Tx], T]
    ) -> T:
        try:
            cursor = connection.execute(begin)
            tx = BatchingTx(cursor, self._clock.now())
            result = operation(tx)
            tx.flush()
            cursor.execute("COMMIT")
        except BaseException:
            connection.rollback()
            raise
        return result

    def _disconnect(self) -> None:
        self._reader.close()
        self._writer.close()
        self._watcher = None
        if self._write_lock:
            self._write_lock.close()
            self._write_lock = None


# Close every connection before a fork. Parent and child then open new ones. With an inherited
# connection, the child would believe that it holds the parent's file locks, and could not even
# close that connection safely.
_open_stores: "weakref.WeakSet[SqliteStore]" = weakref.WeakSet()
_fork_guard = threading.Lock()
_paused: list[SqliteStore] = []


def _before_fork() -> None:
    _fork_guard.acquire()
    _paused.extend(_open_stores)
    for store in _paused:
        store._writer.lock.acquire()
        store._reader.lock.acquire()
        if store.file:
            store._disconnect()


def _after_fork() -> None:
    while _paused:
        store = _paused.pop()
        store._reader.lock.release()
        store._writer.lock.release()
    _fork_guard.release()


os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
