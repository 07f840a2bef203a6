"""Writes the log of a long-running command to stderr, one line for each entry."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context

from worklane.cli import session
from worklane.model.input import doubts
from worklane.model.output.text import shorten
from worklane.model.times import iso

_MAX_MESSAGE_LENGTH = 1000


class _StderrHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._context = copy_context()  # so that entries from other threads follow --json too

    def emit(self, record: logging.LogRecord) -> None:
        at, level = iso(record.created), record.levelname.lower()
        message = shorten(record.getMessage(), _MAX_MESSAGE_LENGTH)
        if record.exc_info and record.exc_info[0]:
            message += f" ({record.exc_info[0].__name__})"
        with suppress(OSError):  # a log that nobody reads must not stop the work
            entry = {"at": at, "level": level, "message": message}
            self._context.run(session.print_stderr, f"{at} {level} {message}", entry)


@contextmanager
def to_stderr() -> Iterator[None]:
    """Log worklane's own entries from `info` up, and those of libraries from `warning` up."""
    handler, ours = _StderrHandler(), logging.getLogger("worklane")
    level = ours.level
    logging.root.addHandler(handler)
    ours.setLevel(logging.INFO)
    try:
        with doubts.sent_to(doubts.once(doubts.log)):
            yield
    finally:
        logging.root.removeHandler(handler)
        ours.setLevel(level)
