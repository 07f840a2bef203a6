"""Writes the log of a long-running command to stderr: a line, and perhaps a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context

from worklane.cli import session
from worklane.model.failures import text_of
from worklane.model.input import doubts
from worklane.model.output import tracebacks
from worklane.model.output.text import shorten
from worklane.model.times import iso

_MAX_MESSAGE_LENGTH = 1000


class _StderrHandler(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._context = copy_context()  # so that entries from other threads follow --json too

    def emit(self, record: logging.LogRecord) -> None:
        at, level = iso(record.created), record.levelname.lower()
        message, traceback = shorten(_message(record), _MAX_MESSAGE_LENGTH), ""
        if record.exc_info and (error := record.exc_info[1]) is not None:
            message += f" ({type(error).__name__})"
            # worklane's own entries leave the error's text out, as it may quote a payload.
            if record.name.partition(".")[0] != "worklane":
                traceback = tracebacks.capture(error).text
        entry = {"at": at, "level": level, "message": message}
        entry |= facts if isinstance(facts := getattr(record, "worklane", None), dict) else {}
        entry |= {"traceback": traceback} if traceback else {}
        # The bar keeps a line from passing for an entry, or for a priority in the systemd journal.
        below = [f"  | {line}" for line in traceback.splitlines()]
        with suppress(OSError):  # a log that nobody reads must not stop the work
            self._context.run(session.print_stderr, f"{at} {level} {message}", entry, below)


def _message(record: logging.LogRecord) -> str:
    try:
        return record.getMessage()
    except Exception:  # a mistake in a call to the log must not fail the item
        return f"{text_of(record.msg)} (its arguments do not fit)"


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
