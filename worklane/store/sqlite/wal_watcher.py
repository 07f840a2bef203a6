"""Hearing of other processes' commits without polling: inotify on the WAL, where there is one."""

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


class Bell:
    """It is only a hint, and one thread at a time can use it. The others poll."""

    def __init__(self, ledger: Path | None) -> None:
        self._wal = os.fsencode(f"{ledger}-wal")
        self._libc = ctypes.CDLL(None)
        self._turn = threading.Lock()
        self._rang = time.monotonic()
        self._fd = -1
        if ledger and hasattr(self._libc, "inotify_init1"):
            self._fd = self._libc.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd >= 0:
            # Not on the store's close, when a waiter may still be listening.
            weakref.finalize(self, os.close, self._fd).atexit = False

    def pause(self, longest: float) -> None:
        """Return when it is worth looking for a commit again."""
        if self._turn.acquire(blocking=False):
            try:
                # Again each time, as SQLite deletes the WAL when its last user leaves.
                if self._watching():
                    return self._listen(longest)
            finally:
                self._turn.release()
        time.sleep(min(POLL_EVERY, longest))

    def _watching(self) -> bool:
        return self._fd >= 0 and self._libc.inotify_add_watch(self._fd, self._wal, _IN_MODIFY) >= 0

    def _listen(self, longest: float) -> None:
        # The write rings, but shows only after its sync, which is silent. So look again soon
        # after a ring, and then less and less often.
        quiet_for = time.monotonic() - self._rang
        listener = select.poll()
        listener.register(self._fd, select.POLLIN)
        if listener.poll(1000 * min(max(quiet_for / 2, 0.001), longest)):
            time.sleep(0.0003)  # a commit is many writes
            with suppress(BlockingIOError):
                os.read(self._fd, 4096)
            self._rang = time.monotonic()
