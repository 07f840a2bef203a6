"""Names the process that holds a SQLite ledger's write lock, from Linux's /proc.

This opens none of the ledger's files: closing one would drop this process's own locks on it.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

# A line of /proc/locks. The line of a process that only waits has "->" after the number.
_HELD = re.compile(r"^\d+: \w+ +\w+ +WRITE (\d+) (\w+):(\w+):(\d+) (\d+) ", re.MULTILINE)
# A writer locks this byte of the -shm file (sqlite.org/walformat.html, "WAL Locks").
_WAL_WRITE_BYTE = 120


def describe(ledger: Path | None) -> str | None:
    """Say who holds the lock. None if nobody does, or if the system does not show who."""
    pid = ledger and _holder(ledger)
    return f"{_name(pid)} holds the write lock" if pid else None


def _holder(ledger: Path) -> int | None:
    try:
        locks = _HELD.findall(Path("/proc/locks").read_text())
    except OSError:
        return None
    # The ledger's own file is locked by a program in exclusive mode, or before WAL is turned on.
    for suffix, byte in (("-shm", _WAL_WRITE_BYTE), ("-lock", None), ("", None)):
        with suppress(OSError):
            file = Path(f"{ledger}{suffix}").stat()
            for pid, major, minor, inode, start in locks:
                if int(inode) != file.st_ino or byte not in (None, int(start)):
                    continue
                # On btrfs and overlayfs, the device in /proc/locks is not the one that stat gives.
                device = os.makedev(int(major, 16), int(minor, 16))
                if device == file.st_dev or _has_open(int(pid), file):
                    return int(pid)
    return None


def _has_open(pid: int, file: os.stat_result) -> bool:
    with suppress(OSError):
        for descriptor in Path(f"/proc/{pid}/fd").iterdir():
            with suppress(OSError):
                if os.path.samestat(descriptor.stat(), file):
                    return True
    return False


def _name(pid: int) -> str:
    """Give the program's name, but not its command line, which may hold a secret."""
    if pid == os.getpid():
        return f"this process ({pid})"
    try:
        stat = Path(f"/proc/{pid}/stat").read_text(errors="replace")
    except OSError:
        return f"process {pid}"
    program, _, rest = stat.partition("(")[2].rpartition(") ")
    return f"process {pid} ({program}{', stopped' if rest.startswith(('T', 't')) else ''})"
