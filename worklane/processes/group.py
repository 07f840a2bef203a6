"""Signals a process group, and checks whether any of it is still running."""

import os
from contextlib import suppress
from pathlib import Path


def send(group: int, number: int) -> bool:
    """Signal the group. False if it has no process left that we may signal."""
    try:
        os.killpg(group, number)
    except (ProcessLookupError, PermissionError):
        return False
    return True


def alive(group: int) -> bool:
    if not send(group, 0):
        return False
    if not Path("/proc/self/stat").exists():
        return True
    # Ignore zombies. They accept signals too, and in a container nothing may ever reap them.
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, ValueError):
            state, _, member_of, *_ = (process / "stat").read_bytes().rpartition(b")")[2].split()
            if int(member_of) == group and state != b"Z":
                return True
    return False
