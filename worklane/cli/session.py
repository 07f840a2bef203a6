"""Opens the ledger for a command, and prints the command's results, warnings and errors.

A command does not catch its errors. `app.main` passes them to `report_exception`, and exits with
the status that it returns.
"""

import json
import os
import pwd
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from worklane.ledger import missing
from worklane.ledger.api import Ledger
from worklane.model import errors
from worklane.model.output.text import printable
from worklane.model.work import Work
from worklane.monitor.duties import active_work_file
from worklane.settings import Settings

# Whether stderr carries JSON. It is set before parsing, so that it covers usage errors too.
json_errors = ContextVar("json_errors", default=False)


def open_ledger(db: str | None, config: str | None) -> Ledger:
    """Open the ledger, and create it if it is missing."""
    return Ledger(db, settings=config, actor=_actor())


@contextmanager
def open_existing(db: str | None, config: str | None, *, wait: float = 0) -> Iterator[Ledger]:
    """Open the ledger for a command that only reads it, or acts on items that it already has.

    If there is none within `wait` seconds, nothing is created. The command gets an empty stand-in,
    so it prints and exits as it would on a new ledger, and stderr says that none is there.
    """
    settings, absence = Settings.load(config), None
    try:
        ledger = missing.open_if_present(db, settings, _actor())
    except errors.NotFound as error:
        absence = error
    if absence and wait:
        warn(f"{absence}; waiting for it")
        ledger, absence = missing.open_if_present(db, settings, _actor(), wait), None
    with missing.stand_in(settings, _actor()) if absence else ledger as opened:
        try:
            yield opened
        except errors.NotFound as error:
            raise absence or error from None
    if absence:
        warn(str(absence))


def open_or_announce(db: str | None, config: str | None) -> Ledger:
    """Open the ledger for a command that must store its input, but expects a ledger to exist."""
    settings = Settings.load(config)
    with suppress(errors.NotFound):
        return missing.open_if_present(db, settings, _actor())
    ledger = Ledger(db, settings=settings, actor=_actor())
    warn(f"there was no ledger at {ledger._location}, so a new one was created")
    return ledger


def _actor() -> str:
    return f"operator:{_login_name()}"


def _login_name() -> str:
    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:  # in a container, the user id often has no name
        return str(os.getuid())


def refresh_active_work(ledger: Ledger) -> None:
    """Rewrite `active-work.json` after an item has started or stopped running.

    A failure only warns, because the change itself is already in the ledger.
    """
    try:
        active_work_file.refresh(ledger)
    except errors.StorageError as error:
        warn(str(error))


def print_json(value: Any) -> None:
    """Print one line of JSON. It is pure ASCII, so that no terminal or locale can misread it."""
    print(json.dumps(value), flush=True)


def print_line(line: str) -> None:
    print(printable(line), flush=True)


def print_work(ledger: Ledger, work: Work, as_json: bool) -> None:
    """Print an item that a command has just changed."""
    if as_json:
        print_json(work.to_json())
    elif work.finished:
        print_line(f"{work.work_id} {work.status}")
    else:
        print_line(f"{work.work_id} {work.status}: {ledger._what_next(work)}")


def print_stderr(line: str, record: dict[str, Any], below: Sequence[str] = ()) -> None:
    """Write to stderr: `line` and those `below` it for a person, or `record` under --json."""
    text = json.dumps(record) if json_errors.get() else "\n".join(map(printable, (line, *below)))
    if sys.stderr:  # None if stderr is closed, and `print` would then use stdout
        print(text, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    print_stderr(f"worklane: warning: {message}", {"warning": message})


def report_exception(error: Exception) -> int:
    """Say what went wrong in one line, and return the exit status for it."""
    kind = errors.kind_of(error)
    prefix = f"unexpected {type(error).__name__}: " if kind is errors.UNEXPECTED else ""
    return print_error(kind.name, f"{prefix}{error}", kind.exit_status)


def print_error(name: str, message: str, status: int, **details: Any) -> int:
    """Print an error and return `status`. `name` and `details` appear only under --json."""
    record = {"error": name, "message": message, "exit_status": status, **details}
    print_stderr(f"worklane: {message}", record)
    return status
