"""Making the files that live beside a ledger, with its permissions."""

import os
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
    """Give `path` the ledger's permissions, so that whoever can use the one can use the other."""
    wanted = ledger.stat()
    path.chmod(wanted.st_mode & 0o666)
    if os.geteuid() == 0:  # one command under sudo must not lock the ledger's owner out
        os.chown(path, wanted.st_uid, wanted.st_gid)


def sync(path: Path) -> None:
    """Put a file's content, or a folder's names, on disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
