"""Checks and sets which process group has the terminal. Only that group may read from it."""

import os
from contextlib import suppress
from io import FileIO
from signal import SIGTTOU

from worklane.runner import signals


def held_by(group: int) -> bool:
    """Return whether `group` has the terminal. False if there is none, or it has hung up."""
    with suppress(OSError), _open() as tty:
        return os.tcgetpgrp(tty.fileno()) == group
    return False


def in_foreground() -> bool:
    return held_by(os.getpgrp())


def interactive() -> bool:
    """Return whether all stdio is a terminal. In a pipeline, a pager may need the keyboard."""
    return all(os.isatty(stream) for stream in (0, 1, 2))


def give(group: int) -> None:
    # A background process may do this only while it blocks or ignores SIGTTOU.
    with suppress(OSError), _open() as tty, signals.blocked(SIGTTOU):
        os.tcsetpgrp(tty.fileno(), group)


def _open() -> FileIO:
    return FileIO("/dev/tty")
