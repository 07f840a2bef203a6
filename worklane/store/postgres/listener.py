"""Wakes waiting threads when PostgreSQL sends a NOTIFY that work is ready.

A wake-up is only a hint. A thread that waits must also look again on a timer. Behind a pooler there
is only that timer, as a LISTEN would stay on a server connection that goes to other clients.
"""

import os
import threading
import time
from contextlib import closing, suppress

import psycopg

from worklane.settings import StorageSettings
from worklane.store.postgres.address import Address
from worklane.store.postgres.pool import connect
from worklane.store.postgres.sessions import Session

_PING_EVERY = 5.0


class Listener:
    """It opens its connection only when a thread first waits."""

    def __init__(self, address: Address, settings: StorageSettings) -> None:
        self.wake_count = 0
        self._address, self._settings = address, settings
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
            with (
                suppress(psycopg.Error),
                closing(connect(self._address, self._settings)) as session,
            ):
                if session.behind_pooler:
                    return
                self._listen_on(session)
            time.sleep(0.5)

    def _listen_on(self, session: Session) -> None:
        session.raw.execute("LISTEN worklane")
        self._wake()  # work may have become ready before LISTEN began
        pinged = time.monotonic()
        while not self._closed:
            for notice in session.notifies(timeout=1):
                if notice.payload == self._address.schema:
                    self._wake()
            if time.monotonic() - pinged > _PING_EVERY:
                # A silent server looks the same as one with nothing to announce, so ask it.
                session.raw.execute("LISTEN worklane")
                pinged = time.monotonic()

    def _wake(self) -> None:
        with self._woken:
            self.wake_count += 1
            self._woken.notify_all()
