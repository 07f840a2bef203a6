"""Opens a SQLite ledger, and runs transactions on it.

A store has one connection for writes and one for reads, which its threads share. A signal handler
or `__del__` may call it during another call: see `reentry.py` for what is then refused.
"""

import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from worklane.model.errors import InvalidInput, Locked, StorageError
from worklane.model.times import Clock, SystemClock
from worklane.settings import StorageSettings
from worklane.store import base, reentry
from worklane.store.base import Finding, Store, T, Transient, Tx, retry_transient
from worklane.store.files import create_file, sync_name
from worklane.store.sqlite import formats, lock_holders
from worklane.store.sqlite.batching import BatchingTx
from worklane.store.sqlite.connections import WAL_LIMIT, SharedConnection, connect, sync_wal
from worklane.store.sqlite.errors import Replaced, explain
from worklane.store.sqlite.group_commit import GroupCommit
from worklane.store.sqlite.tx import SqliteTx
from worklane.store.sqlite.write_lock import WriteLock, check_free

if TYPE_CHECKING:
    from worklane.store.sqlite.wal_watcher import WalWatcher

OLDEST_SQLITE = (3, 37)  # for STRICT tables
# A commit touches a page in each of several indexes, so smaller pages mean less to sync.
PAGE_SIZE = 2048
_LOOK_EVERY = 0.02  # seconds between two looks at a lock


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
        self._writer = SharedConnection()
        self._reader = SharedConnection() if self.file else self._writer
        self._prober = SharedConnection()  # for `blocking_lock`, which must not wait for the others
        self._connections = self._writer, self._reader, self._prober  # in the order of locking
        self._write_lock: WriteLock | None = None
        self._watcher: WalWatcher | None = None
        self._group_commit = GroupCommit(self._commit)
        self._closed = self._close_later = False
        with _fork_guard:
            _open_stores.add(self)
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def write(self, operation: Callable[[Tx], T]) -> T:
        reentry.refuse_inside_write(self)
        return reentry.as_write(self, self._group_commit.write, operation)

    def _commit(self, operation: Callable[[Tx], T]) -> T:
        def exclusively(connection: sqlite3.Connection) -> T:
            # SQLite would go on committing to a deleted file, where nobody would see it.
            if self.file and os.stat(self._path).st_ino != self._inode:  # noqa: PTH116
                raise Replaced(f"{self.location} was replaced while in use: restart this process")
            return self._exclusively(
                partial(self._transact, connection, "BEGIN IMMEDIATE", operation)
            )

        return self._using(self._writer, exclusively)

    def read(self, operation: Callable[[Tx], T]) -> T:
        return self._reading(lambda c: self._transact(c, "BEGIN", operation))

    def join(self, connection: Any, operation: Callable[[Tx], T]) -> T:
        if not isinstance(connection, sqlite3.Connection):
            raise InvalidInput("this ledger is SQLite, so connection must be a sqlite3.Connection")
        reentry.refuse_inside_write(self)
        return reentry.as_write(self, lambda op: self._join(connection, op), operation)

    def _join(self, connection: sqlite3.Connection, operation: Callable[[Tx], T]) -> T:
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

        return self._reading(version)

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
            sql = "PRAGMA wal_checkpoint(TRUNCATE)"
            self._exclusively(lambda: connection.execute(sql).fetchall())

        wal = Path(f"{self.file}-wal")
        if self.file and wal.exists() and wal.stat().st_size > WAL_LIMIT:
            self._using(self._writer, checkpoint)

    def examine(self) -> list[Finding]:
        from worklane.store.sqlite import checks

        return self._reading(lambda c: checks.examine(c, self.file))

    def blocking_lock(self, seconds: float) -> str | None:
        """Try for the lock. A ledger that is only busy shows a new commit while it is watched."""
        if (file := self.file) is None:
            return None
        deadline, versions = time.monotonic() + seconds, set()

        def try_to_write(connection: sqlite3.Connection) -> None:
            versions.update(connection.execute("PRAGMA data_version").fetchall())
            check_free(file)
            try:
                connection.execute("BEGIN IMMEDIATE")
            finally:
                connection.rollback()

        while len(versions) < 2:
            try:
                return self._attempt(self._prober, try_to_write, seconds)
            except Transient as error:
                if time.monotonic() >= deadline and len(versions) < 2:
                    return lock_holders.describe(self.file) or str(error)
            except StorageError:
                return None  # such as for an account that may only read
            time.sleep(_LOOK_EVERY)
        return None

    def close(self) -> None:
        # A signal handler must not close the connection under the call that it interrupted.
        if any(shared.used_by_this_thread for shared in self._connections):
            self._close_later = True
            return
        with ExitStack() as locks:
            for shared in self._connections:
                locks.enter_context(shared.lock)
            self._closed, self._close_later = True, False
            self._disconnect()

    def _prepare(self, create: bool) -> None:
        """Create or upgrade the ledger. It reads first, so a refused file stays unchanged."""

        def inspect(connection: sqlite3.Connection) -> tuple[int, str]:
            found = formats.stored_format(connection, self.location)
            if not (found or create):
                raise base.no_ledger(self.location)
            [(journal_mode,)] = connection.execute("PRAGMA journal_mode").fetchall()
            return found, journal_mode

        if self.file:
            self._check_or_create(self.file, create)
        found, journal_mode = self._reading(inspect)
        sync_wal(self.file, self._settings)
        if found != base.FORMAT or journal_mode != "wal":
            self._set_up(found)

    def _set_up(self, found: int) -> None:
        import sqlite_utils  # noqa: F401  (a slow import, so do it before taking the lock)

        from worklane.store.admin.upgrade_progress import TIMEOUT_FACTOR, UpgradeProgress, reporting

        def set_up(progress: UpgradeProgress, connection: sqlite3.Connection) -> None:
            connection.execute(f"PRAGMA page_size = {PAGE_SIZE}")  # only a new file takes it
            [(journal_mode,)] = connection.execute("PRAGMA journal_mode = WAL").fetchall()
            if self.file and journal_mode != "wal":  # SQLite declines without an error
                raise StorageError(f"{self.location} cannot use WAL: put it on a local disk")
            self._transact(
                connection,
                "BEGIN IMMEDIATE",
                lambda _: formats.upgrade(connection, self.location, progress),
            )

        older = 0 < found < base.FORMAT
        with reporting(self.location, older) as progress:
            patience = TIMEOUT_FACTOR if older else 1
            self._using(
                self._writer, lambda c: self._exclusively(partial(set_up, progress, c)), patience
            )

    def _check_or_create(self, file: Path, create: bool) -> None:
        try:
            if not file.exists():
                if not create:
                    raise base.no_ledger(self.location)
                private = self._settings.file_mode == 0o600
                file.parent.mkdir(0o700 if private else 0o777, parents=True, exist_ok=True)
                create_file(file, self._settings.file_mode)
                sync_name(file)
            if not file.is_file():
                raise StorageError(f"{self.location} is not a file: name a file, such as work.db")
            self._path, self._inode = bytes(file), file.stat().st_ino
            if file.stat().st_size == 1:  # SQLite would treat it as empty, and overwrite it
                raise StorageError(f"{self.location} is not a SQLite database: use another file")
        except OSError as error:
            raise explain(error, self.location) from error

    def _reading(self, action: Callable[[sqlite3.Connection], T]) -> T:
        if self.file:
            return self._using(self._reader, action)
        # A ledger in memory has only one connection, so a read locks it as a write does.
        reentry.refuse_inside_write(self)
        return reentry.as_write(self, lambda shared: self._using(shared, action), self._reader)

    def _using(
        self,
        shared: SharedConnection,
        action: Callable[[sqlite3.Connection], T],
        timeout_factor: int = 1,
    ) -> T:
        """Run `action` on the connection, and retry while the database is busy."""
        timeout = self._settings.busy_timeout * timeout_factor
        try:
            return retry_transient(partial(self._attempt, shared, action, timeout), timeout)
        except Transient as error:
            cause = "; ".join(filter(None, (str(error), lock_holders.describe(self.file))))
            raise Locked(
                f"{self.location} stayed locked for {timeout:g}s ({cause}): "
                "end the transaction that holds it, or raise storage.busy_timeout"
            ) from error

    def _attempt(
        self, shared: SharedConnection, action: Callable[[sqlite3.Connection], T], timeout: float
    ) -> T:
        try:
            return shared.use(action, self._connect, timeout)
        except (sqlite3.Error, OSError) as error:
            if isinstance(error, OSError) and error.errno is None:
                raise  # not from the system: the TimeoutError of an alarm's handler, for example
            raise explain(error, self.location) from error
        finally:
            if self._close_later:
                self.close()

    def _connect(self) -> sqlite3.Connection:
        if self._closed:
            raise StorageError("this Ledger has been closed: open another")
        return connect(self.file, self._settings)

    def _exclusively(self, action: Callable[[], T]) -> T:
        if self.file is None:
            return action()
        self._write_lock = self._write_lock or WriteLock(self.file)
        return self._write_lock.holding(action)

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
        for shared in self._connections:
            shared.close()
        self._watcher = None
        if self._write_lock:
            self._write_lock.close()
            self._write_lock = None


# Close every connection before a fork. Parent and child then open new ones. With an inherited
# connection, the child would believe that it holds the parent's file locks, and could not even
# close that connection safely.
_open_stores: "weakref.WeakSet[SqliteStore]" = weakref.WeakSet()
_fork_guard = threading.RLock()  # a signal handler may open a ledger while its thread holds this
_paused: list[SqliteStore] = []


def _before_fork() -> None:
    _fork_guard.acquire()
    _paused.extend(_open_stores)
    for store in _paused:
        for shared in store._connections:
            shared.lock.acquire()
        if store.file:
            store._disconnect()


def _after_fork() -> None:
    while _paused:
        for shared in _paused.pop()._connections:
            shared.lock.release()
    _fork_guard.release()


os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
