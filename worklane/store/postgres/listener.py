"""Wakes waiting threads when PostgreSQL sends a NOTIFY that work is ready.

A wake-up is only a hint. A thread that waits must also look again on a timer.
"""

import os
import threading
import time
from contextlib import suppress

import psycopg

from worklane.store.postgres.address import Address
from worklane.store.postgres.sessions import connect


class Listener:
    """It opens its connection only when a thread first waits."""

    def __init__(self, address: Address) -> None:
        self.wake_count = 0
        self._address = address
        self._pid: int | None = None
        self._starting = threading.Lock()
        self._closed = False

    def wait(self, wake_count: int, timeout: float) -> None:
        if self._pid != os.getpid():
            self._start()
        with self._woken:
            self._woken.wait_for(lambda: self.wake_count != wake_count, timeout)

    def close(self) -> None:
        self._closed = True

    def _start(self) -> None:
        with self._starting:
            if self._pid != os.getpid():
                self._woken = threading.Condition()
                self._pid = os.getpid()
                threading.Thread(target=self._listen, name="worklane-listen", daemon=True).start()

    def _listen(self) -> None:
        while not self._closed:
            with suppress(psycopg.Error), connect(self._address) as connection:
                connection.execute("LISTEN worklane")
                self._wake()  # work may have become ready before LISTEN began
                while not self._closed:
                    for notice in connection.notifies(timeout=1):
                        if notice.payload == self._address.schema:
                            self._wake()
            time.sleep(0.5)

    def _wake(self) -> None:
        with self._woken:
            self.wake_count += 1
            self._woken.notify_all()
