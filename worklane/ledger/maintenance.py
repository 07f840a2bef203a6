"""Backs up and copies a whole ledger, and opens one without changing it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.settings import Settings
from worklane.store.admin import backup, copying

Progress = Callable[[int, int], None]  # called with how much is done, and the total


@contextmanager
def open_unchanged(db: str | None, settings: Settings) -> Iterator[Ledger]:
    """Open a ledger only to read it out. This creates none, and does not upgrade an older file."""
    with (
        backup.spare_copy_if_older(settings.ledger_location(db)) as location,
        Ledger(location, settings=settings, create=False) as ledger,
    ):
        yield ledger


def back_up(ledger: Ledger, destination: Path, progress: Progress) -> backup.Backup:
    return backup.take(ledger._store, destination, progress)


def copy(source: Ledger, destination: Ledger, progress: Progress) -> copying.Copied:
    if source._location == destination._location:
        raise InvalidInput("SOURCE and DEST are the same ledger: name another destination")
    return copying.copy(source._store, destination._store, progress)
