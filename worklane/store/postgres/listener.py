"""Wake-ups through LISTEN. They are only a hint: whoever waits also looks again on a timer."""

import os
import threading
import time
from contextlib import suppress

import psycopg

from worklane.store.postgres.address import Address
from worklane.store.postgres.sessions import connect


class Listener:
    """Holds no connection until something first waits."""

    def __init__(self, address: Address) -> None:
        self.heard = 0
        self._address = address
        self._pid: int | None = None
        self._starting = threading.Lock()
        self._closed = False

    def wait(self, heard: int, timeout: float) -> None:
        if self._pid != os.getpid():
            self._start()
        with self._news:
            self._news.wait_for(lambda: self.heard != heard, timeout)

    def close(self) -> None:
        self._closed = True

    def _start(self) -> None:
        with self._starting:
            if self._pid != os.getpid():
                self._news = threading.Condition()
                self._pid = os.getpid()
                threading.Thread(target=self._listen, name="worklane-listen", daemon=True).start()

    def _listen(self) -> None:
        while not self._closed:
            with suppress(psycopg.Error), connect(self._address) as connection:
                connection.execute("LISTEN worklane")
                self._wake()  # for whatever happened while nobody listened
                while not self._closed:
                    for notice in connection.notifies(timeout=1):
                        if notice.payload == self._address.schema:
                            self._wake()
            time.sleep(0.5)

    def _wake(self) -> None:
        with self._news:
            self.heard += 1
            self._news.notify_all()
