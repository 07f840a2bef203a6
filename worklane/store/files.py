"""Creates and syncs the files that are kept beside a ledger, with the right permissions."""

import os
from contextlib import suppress
from pathlib import Path


def create_file(path: Path, mode: int) -> None:
    """Make an empty file with exactly `mode`, whatever the umask, unless it exists."""
    try:
        descriptor = os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode)
    except FileExistsError:
        return
    os.fchmod(descriptor, mode)
    os.close(descriptor)


def share_like(path: Path, ledger: Path) -> None:
    """Give `path` the ledger's permissions, so that the ledger's users can use it too."""
    wanted = ledger.stat()
    path.chmod(wanted.st_mode & 0o666)
    if os.geteuid() == 0:  # one command under sudo must not lock the ledger's owner out
        os.chown(path, wanted.st_uid, wanted.st_gid)


def sync(path: Path) -> None:
    """Flush a file's content, or a folder's list of names, to disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_name(path: Path) -> None:
    """Flush the name of `path` to disk, and the name of each folder above it.

    Any of those folders may be new, and whoever made it may not have synced it.
    """
    folder, *above = path.absolute().parents
    sync(folder)
    for each in above:
        with suppress(OSError):  # such as a folder that we may enter, but not read
            sync(each)
