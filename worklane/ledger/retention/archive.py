"""The JSON Lines that pruned work is written to first: one file for each day, in UTC."""

import fcntl
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from worklane.ledger.views.exporting import Record
from worklane.model.errors import StorageError
from worklane.model.times import iso
from worklane.store.base import Transient, patiently
from worklane.store.files import create_file, sync

_BLOCK = 64 * 1024
_PATIENCE = 2.0  # a pruner that has been stopped must not stop a monitor's other duties


def append(folder: Path, now: float, records: Iterable[Record]) -> None:
    """On disk when this returns."""
    path = folder / f"{iso(now)[:10]}.jsonl"
    try:
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(0o700, parents=True, exist_ok=True)
        create_file(path, 0o600)
        with path.open("r+b") as file:
            patiently(lambda: _lock(file, path), _PATIENCE)
            file.truncate(_end_of_last_line(file))
            file.seek(0, os.SEEK_END)
            for record in records:
                file.write(json.dumps(record).encode() + b"\n")
            file.flush()
            sync(path)
        for parent in (folder, *(each.parent for each in made)):
            sync(parent)
    except OSError as error:
        raise StorageError(
            f"cannot archive to {path} ({error.strerror}), so pruning has stopped: "
            "mend that, or name another folder"
        ) from error


def _lock(file: BinaryIO, path: Path) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Transient(f"another process keeps {path} locked: let it finish, or end it") from None


def _end_of_last_line(file: BinaryIO) -> int:
    """What follows was torn by a crash or a full disk, so its item is still in the ledger."""
    end = file.seek(0, os.SEEK_END)
    while end:
        start = file.seek(max(end - _BLOCK, 0))
        if (newline := file.read(end - start).rfind(b"\n")) >= 0:
            return start + newline + 1
        end = start
    return 0
