"""Writes items to a JSON Lines archive before they are pruned, one file for each UTC day."""

import fcntl
import os
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from worklane.ledger.views.exporting import Record, json_line
from worklane.model.errors import StorageError
from worklane.model.times import iso
from worklane.store.base import Transient, retry_transient
from worklane.store.files import create_file, sync_name

_BLOCK_BYTES = 64 * 1024
_LOCK_TIMEOUT = 2.0  # short, so that a suspended pruner cannot block a monitor's other duties


def append(folder: Path, now: float, records: Iterable[Record]) -> None:
    """Append the records to the day's file. They are synced to disk when this returns."""
    path = folder / f"{iso(now)[:10]}.jsonl"
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        create_file(path, 0o600)
        with path.open("r+b") as file:
            retry_transient(lambda: _lock(file, path), _LOCK_TIMEOUT)
            file.truncate(_end_of_last_line(file))
            file.seek(0, os.SEEK_END)
            for record in records:
                file.writelines(map(str.encode, json_line(record)))
            file.flush()
            os.fsync(file.fileno())  # not by name, as someone may have renamed the file
        sync_name(path)
    except OSError as error:
        raise StorageError(
            f"cannot archive to {path} ({error.strerror}), so pruning has stopped: "
            "fix its permissions or free some space, or name another folder"
        ) from error


def _lock(file: BinaryIO, path: Path) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Transient(f"another process keeps {path} locked: let it finish, or end it") from None


def _end_of_last_line(file: BinaryIO) -> int:
    """The offset just after the last complete line.

    Anything after it was cut short by a crash or a full disk. That is safe to drop, because its
    item is still in the ledger.
    """
    end = file.seek(0, os.SEEK_END)
    while end:
        start = file.seek(max(end - _BLOCK_BYTES, 0))
        if (newline := file.read(end - start).rfind(b"\n")) >= 0:
            return start + newline + 1
        end = start
    return 0
