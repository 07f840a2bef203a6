"""Lets only one worklane process at a time write to the ledger or checkpoint its WAL.

SQLite before 3.51.3 can lose a commit that overlaps another connection's checkpoint
(sqlite.org/wal.html, "The WAL-Reset Bug"). A process cannot know which version the others have
loaded, so all take this lock. The kernel frees the lock when its process dies.
"""

import fcntl
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

from worklane.store.base import T, Transient
from worklane.store.files import create_file, share_like


class WriteLock:
    def __init__(self, ledger: Path) -> None:
        # Lock a separate file: closing any descriptor of the ledger would drop SQLite's own locks.
        path = Path(f"{ledger}-lock")
        if not path.exists():
            create_file(path, ledger.stat().st_mode & 0o666)
            if os.geteuid() == 0:
                share_like(path, ledger)
        self._file = path.open("rb", buffering=0)

    def holding(self, action: Callable[[], T]) -> T:
        # Not a context manager: Ctrl-C can stop an `__exit__` before its first line.
        try:
            _lock(self._file)
            return action()
        finally:
            fcntl.flock(self._file, fcntl.LOCK_UN)

    def close(self) -> None:
        self._file.close()


def check_free(ledger: Path) -> None:
    """Raise `Transient` if the lock is held. This creates no file."""
    with suppress(FileNotFoundError), Path(f"{ledger}-lock").open("rb", buffering=0) as file:
        _lock(file)


def _lock(file: IO[bytes]) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Transient("another worklane process is writing") from None
