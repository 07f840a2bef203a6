"""The controlling terminal, which only one process group at a time may read."""

import os
from contextlib import suppress
from io import FileIO
from signal import SIGTTOU

from worklane.runner import signals


def held_by(group: int) -> bool:
    """False too where there is no terminal, or it has hung up."""
    with suppress(OSError), _open() as tty:
        return os.tcgetpgrp(tty.fileno()) == group
    return False


def in_foreground() -> bool:
    return held_by(os.getpgrp())


def interactive() -> bool:
    """False in a pipeline, where a neighbour such as a pager may be the one that reads keys."""
    return all(os.isatty(stream) for stream in (0, 1, 2))


def give(group: int) -> None:
    # From the background this is allowed only while SIGTTOU cannot be delivered.
    with suppress(OSError), _open() as tty, signals.blocked(SIGTTOU):
        os.tcsetpgrp(tty.fileno(), group)


def _open() -> FileIO:
    return FileIO("/dev/tty")
