"""Opens connections to a SQLite ledger, and lends each to one thread at a time."""

import sqlite3
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from worklane.settings import StorageSettings, Synchronous
from worklane.store.base import T, Transient
from worklane.store.files import sync

# The WAL is checkpointed at this size. A smaller one would speed up the first commits, which grow
# the file, but would slow a large ledger for as long as it is used.
CHECKPOINT_PAGES = 3000
WAL_LIMIT = 16 * 1024 * 1024


def connect(file: Path | None, settings: StorageSettings) -> sqlite3.Connection:
    connection = sqlite3.connect(
        f"{file.as_uri()}?mode=rw" if file else ":memory:",
        uri=True,
        timeout=0,  # `retry_transient` does the waiting, with the write lock released
        isolation_level=None,
        check_same_thread=False,
        cached_statements=256,
    )
    try:
        connection.execute(f"PRAGMA synchronous = {settings.synchronous}")
        connection.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync stops at the cache
        connection.execute(f"PRAGMA journal_size_limit = {WAL_LIMIT}")
        connection.execute(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}")
        connection.execute("PRAGMA temp_store = MEMORY")
    except BaseException:
        connection.close()
        raise
    return connection


def sync_wal(file: Path | None, settings: StorageSettings) -> None:
    """Call this after the first read of a ledger.

    If the last process died between a commit's write and its sync, SQLite now shows that commit.
    A repeat of the call would find it and return, although it is not on disk.
    """
    wal = Path(f"{file}-wal")
    with suppress(OSError):  # there is no WAL, or the next write will report the disk's fault
        if file and settings.synchronous is not Synchronous.NORMAL and wal.stat().st_size:
            sync(wal)
            sync(wal.parent)


class SharedConnection:
    """A connection that opens on first use. One thread at a time uses it, under `lock`."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.connection: sqlite3.Connection | None = None
        self._user: int | None = None

    @property
    def used_by_this_thread(self) -> bool:
        return self._user == threading.get_ident()

    def use(
        self,
        action: Callable[[sqlite3.Connection], T],
        open_one: Callable[[], sqlite3.Connection],
        timeout: float,
    ) -> T:
        thread = threading.get_ident()
        if self._user == thread:
            # A signal handler or `__del__` has interrupted a read. Leave that one's snapshot alone.
            with closing(open_one()) as spare:
                return action(spare)
        try:
            # Inside the `try`, because a signal handler may raise as soon as the lock is taken.
            if not self.lock.acquire(timeout=timeout):
                raise Transient("another thread is using it")
            try:
                self._user = thread
                self.connection = self.connection or open_one()
                return action(self.connection)
            finally:
                self._user = None
        finally:
            try:  # noqa: SIM105  (a signal handler could interrupt `suppress` before the release)
                self.lock.release()
            except RuntimeError:
                pass  # it was not taken

    def close(self) -> None:
        if self.connection:
            self.connection.close()
            self.connection = None
