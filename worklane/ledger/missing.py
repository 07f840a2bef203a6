"""Opens a ledger that may not exist, for a caller that has nothing to add to a new one."""

import os
import time
from dataclasses import replace
from pathlib import Path

from worklane.ledger.api import Ledger
from worklane.model.errors import NotFound, StorageError
from worklane.settings import Settings, is_url

_LOOK_EVERY = 0.2


def open_if_present(db: str | None, settings: Settings, actor: str, wait: float = 0) -> Ledger:
    """Open the ledger, or raise `NotFound` if nobody has created it within `wait` seconds."""
    deadline = time.monotonic() + wait
    while True:
        try:
            return Ledger(db, settings=settings, actor=actor, create=False)
        except NotFound as error:
            if not _could_be_created(settings.ledger_location(db)):
                raise StorageError(f"{error}, in a folder that you can write to") from None
            if (left := deadline - time.monotonic()) <= 0:
                raise
            time.sleep(min(left, _LOOK_EVERY))


def stand_in(settings: Settings, actor: str) -> Ledger:
    """An empty ledger in memory, which answers as a new ledger would."""
    monitor = replace(settings.monitor, pointer=None)  # that file describes the real ledger
    return Ledger(":memory:", settings=replace(settings, monitor=monitor), actor=actor)


def _could_be_created(location: str) -> bool:
    if is_url(location) or location == ":memory:" or Path(location).exists():
        return True
    folder = next(parent for parent in Path(location).absolute().parents if parent.exists())
    return folder.is_dir() and os.access(folder, os.W_OK)
