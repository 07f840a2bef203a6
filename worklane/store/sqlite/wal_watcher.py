"""Wakes a waiting thread when any process writes to the ledger.

It watches the WAL with inotify. Where there is no inotify, it polls.
"""

import ctypes
import os
import select
import threading
import time
import weakref
from contextlib import suppress
from pathlib import Path

POLL_EVERY = 0.01
_IN_MODIFY = 0x2


class WalWatcher:
    """A wake-up is only a hint. One thread at a time waits on inotify, and the others poll."""

    def __init__(self, ledger: Path | None) -> None:
        self._wal = os.fsencode(f"{ledger}-wal")
        self._libc = ctypes.CDLL(None)
        self._in_use = threading.Lock()
        self._last_write_at = time.monotonic()
        self._fd = -1
        if ledger and hasattr(self._libc, "inotify_init1"):
            self._fd = self._libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd >= 0:
            # Close it only when this object goes. A thread may still wait after the store closes.
            weakref.finalize(self, os.close, self._fd).atexit = False

    def pause(self, longest: float) -> None:
        """Sleep until a commit may have happened, for at most `longest` seconds."""
        if self._in_use.acquire(blocking=False):
            try:
                # Add the watch each time, as SQLite deletes the WAL when its last user leaves.
                if self._watching():
                    return self._wait_for_write(longest)
            finally:
                self._in_use.release()
        time.sleep(min(POLL_EVERY, longest))

    def _watching(self) -> bool:
        return self._fd >= 0 and self._libc.inotify_add_watch(self._fd, self._wal, _IN_MODIFY) >= 0

    def _wait_for_write(self, longest: float) -> None:
        # inotify fires when the WAL is written, but the commit is visible only after fsync, which
        # fires no event. So return soon after a write, and then less and less often.
        quiet_for = time.monotonic() - self._last_write_at
        poller = select.poll()
        poller.register(self._fd, select.POLLIN)
        if poller.poll(1000 * min(max(quiet_for / 2, 0.001), longest)):
            time.sleep(0.0003)  # a commit is many writes: let them finish
            with suppress(BlockingIOError):
                os.read(self._fd, 4096)
            self._last_write_at = time.monotonic()
