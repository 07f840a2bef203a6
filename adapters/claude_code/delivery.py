"""Drains the spool from a hook, so that turns reach the ledger even when no monitor runs."""

import threading
import time
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from queue import Empty, SimpleQueue

from worklane.adapters.spool import draining, write_health
from worklane.model.errors import StorageError
from worklane.settings import Settings, is_url
from worklane.store import open_store

_LOCK_TIMEOUT = 0.1
_SERVER_TIMEOUT = 0.2  # for each batch: only a timeout can detect a server that is gone
_MAX_DRAIN_SECONDS = 1.0  # limits the work on a backlog; the rest waits until the next turn ends
_DISK_TIMEOUT = 5.0


def deliver(location: str, settings: Settings, folder: str) -> None:
    """Drain the spool for a short time, and raise `StorageError` if the ledger fails or is slow.

    Giving up loses nothing, because a record leaves the spool only after it has committed.
    """
    progress: SimpleQueue[bool | Exception] = SimpleQueue()

    def drain_spool() -> None:
        try:
            storage = replace(settings.storage, busy_timeout=_LOCK_TIMEOUT)
            with closing(open_store(location, storage, None)) as store:
                progress.put(True)
                deadline = time.monotonic() + _MAX_DRAIN_SECONDS
                while draining.step(store, settings, folder) and time.monotonic() < deadline:
                    progress.put(True)
        except Exception as error:
            progress.put(error)
        else:
            progress.put(False)

    if is_url(location):
        import_module("worklane.store.postgres.store")  # slow, so do it before the timeout starts
    threading.Thread(target=drain_spool, daemon=True).start()
    outcome: bool | Exception = True
    while outcome is True:
        try:
            outcome = progress.get(timeout=_SERVER_TIMEOUT if is_url(location) else _DISK_TIMEOUT)
        except Empty:
            outcome = TimeoutError("timeout")
    if isinstance(outcome, Exception):
        cause = write_health.category(outcome)
        write_health.record(
            folder, [write_health.operation("write", "failed", error=cause)], timeout=0.02
        )
        raise StorageError(
            f"cannot write to the ledger ({cause}), so the turn waits in the spool: "
            "see `worklane status`"
        )
