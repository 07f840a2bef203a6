"""Tells the user of an upgrade that is slow or has failed, on both databases."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from worklane.model.errors import StorageError
from worklane.store.base import FORMAT

log = logging.getLogger("worklane")

# Another process may be upgrading, so wait for a lock this many times `storage.busy_timeout`.
TIMEOUT_FACTOR = 100

_QUIET_FOR = 1.0  # seconds: an upgrade that ends sooner logs nothing
_REPEAT_EVERY = 10.0


class UpgradeProgress:
    """`doing` is what the log says while the upgrade takes long."""

    doing = "waiting for other processes"


@contextmanager
def reporting(location: str, older: bool) -> Iterator[UpgradeProgress]:
    """Log the progress of a slow upgrade. Unless the ledger is `older`, this does nothing."""
    progress, finished, logged = UpgradeProgress(), threading.Event(), []

    def report() -> None:
        pause = _QUIET_FOR
        while not finished.wait(pause):
            logged.append(pause := _REPEAT_EVERY)
            log.warning(
                "upgrading %s to format %d: %s. It is safe to interrupt, and then starts again",
                location, FORMAT, progress.doing,
            )  # fmt: skip

    if older:
        threading.Thread(target=report, name="worklane-upgrade", daemon=True).start()
    try:
        yield progress
    except StorageError as error:
        if not older:
            raise
        # Drop this advice: `doctor` would try the same upgrade, and fail in the same way.
        cause = str(error).removesuffix(": run `worklane doctor`")
        raise StorageError(f"the upgrade to format {FORMAT} failed: {cause}") from error
    finally:
        finished.set()
    if logged:
        log.warning("%s is now format %d", location, FORMAT)
