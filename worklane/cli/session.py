"""Opens the ledger for a command, and prints the command's results, warnings and errors.

A command does not catch its errors. `app.main` passes them to `report_exception`, and exits with
the status that it returns.
"""

import json
import os
import pwd
import sys
from contextvars import ContextVar
from typing import Any

from worklane.ledger.api import Ledger
from worklane.model import errors
from worklane.model.output.text import printable
from worklane.model.work import Work
from worklane.monitor.duties import active_work_file

# Whether stderr carries JSON. It is set before parsing, so that it covers usage errors too.
json_errors = ContextVar("json_errors", default=False)


def open_ledger(db: str | None, config: str | None) -> Ledger:
    return Ledger(db, settings=config, actor=f"operator:{_login_name()}")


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


def print_stderr(line: str, record: dict[str, Any]) -> None:
    """Write to stderr: `line` for a person, or `record` under --json."""
    text = json.dumps(record) if json_errors.get() else printable(line)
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
