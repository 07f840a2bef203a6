"""Declares the options that several commands share, and turns their text into values.

Every command ends with `db: Db = None, config: Config = None, as_json: Json = False`. Keep those
names: `app` uses them to pass on the same options when they come before the command's name.
"""

import os
import re
import sys
from pathlib import Path
from shlex import quote
from typing import Annotated, Any

import typer

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.encodings import detect_encoding
from worklane.model.output.text import quoted, shorten

# A value within the JSON limit takes more bytes when it is indented, escaped or saved as UTF-16.
MAX_INPUT_BYTES = 16 * values.MAX_JSON_BYTES

_JSON_WORDS = {"true": "true", "false": "false", "null": "null", "none": "null"}


def option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def json_option(flag: str, text: str) -> Any:
    return option(flag, "JSON", f"{text}: JSON, @FILE, or - for stdin.")


Db = Annotated[
    str | None, option("--db", "LEDGER", "A path or a postgresql:// URL. Default: $WORKLANE_DB.")
]
Config = Annotated[
    str | None, option("--config", "FILE", "The settings file. Default: $WORKLANE_CONFIG.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for errors too.")]

WorkId = Annotated[str, typer.Argument(metavar="ID", help="A work id, or the start of one.")]
Incarnation = Annotated[
    str | None, option("--incarnation", "NAME", "A name that changes when the owner restarts.")
]
Statuses = Annotated[
    list[str] | None, option("--status", "STATUS", "Only these: repeat it, or use commas.")
]
Sources = Annotated[
    list[str] | None, option("--source", "SOURCE", "Only these: repeat it, or use commas.")
]

Source = Annotated[
    str, option("--source", "SOURCE", "conversation, control, scheduler or manual (the default).")
]
SourceId = Annotated[
    str | None, option("--source-id", "ID", "The source's own id. A repeat adds no second item.")
]
RunId = Annotated[str | None, option("--run-id", "ID", "The id of this scheduled run of the job.")]
Task = Annotated[str | None, option("--task", "NAME", "The kind of work. Claims can select by it.")]
Payload = Annotated[str | None, json_option("--payload", "The item's input")]
Priority = Annotated[int, option("--priority", "N", "Lower goes first. Default: 3.")]
Key = Annotated[str | None, option("--key", "KEY", "Items that share a key run one at a time.")]
Delay = Annotated[
    str | None, option("--delay", "DURATION", "Do not start until this much time has passed.")
]
Parent = Annotated[str | None, option("--parent", "ID", "Cancelling that item cancels this one.")]
LeaseTtl = Annotated[
    str | None, option("--lease-ttl", "DURATION", "How long a lease lasts without renewal.")
]
MaxAttempts = Annotated[int | None, option("--max-attempts", "N", "The most attempts allowed.")]
StartTimeout = Annotated[
    str | None, option("--start-timeout", "DURATION", "Time out if not claimed within this.")
]
ExecutionTimeout = Annotated[
    str | None, option("--execution-timeout", "DURATION", "Time out if it runs longer than this.")
]


def policy(
    lease_ttl: str | None,
    max_attempts: int | None,
    start_timeout: str | None,
    execution_timeout: str | None,
) -> dict[str, Any] | None:
    """Build the item's own policy from the options that were given. None if none was."""
    table = {
        "lease_ttl": lease_ttl,
        "start_timeout": start_timeout,
        "execution_timeout": execution_timeout,
        "retry": None if max_attempts is None else {"max_attempts": max_attempts},
    }
    return {key: value for key, value in table.items() if value is not None} or None


def read_json(given: str | None, flag: str) -> Any:
    """Parse the value of a `json_option`, which is JSON, `@FILE`, or `-` for stdin."""
    if given is None:
        return None
    if given == "-" or given.startswith("@"):
        text = _read_text(given.removeprefix("@"), flag)
        what = f"{flag} {'from stdin' if given in ('-', '@-') else shorten(given, 200)}"
        if not text.strip():
            raise InvalidInput(f"{what} is empty: give JSON, such as {{}} or null")
        return values.parse_json(text, what)
    try:
        return values.parse_json(given, flag)
    except values.NotJson as error:
        refuse_file_name(given, flag)
        if re.match(r'\s*[\[{"]', given):
            raise
        word = _JSON_WORDS.get(given.strip().lower())
        advice = f"write {word}" if word else """write text in double quotes, as in '"yes"'"""
        raise InvalidInput(f"{error}; {advice}") from None


def refuse_file_name(given: str, flag: str) -> None:
    """Raise if text that is not JSON looks like the name of a file that lacks its `@`."""
    if re.match(r'\s*[\[{"]', given):
        return
    # os.path, because pathlib raises for text that is too long to be a name.
    exists = os.path.exists(given) and not os.path.isdir(given)  # noqa: PTH110, PTH112
    if exists or given.lower().endswith((".json", ".jsonl")) or given.startswith("./"):
        raise InvalidInput(
            f"{flag} is not JSON: to read a file, write {flag} {shorten(quote(f'@{given}'), 200)}"
        )


def read_bytes(name: str, what: str, limit: int) -> bytes:
    """Read a file, or stdin for `-`. Reads one byte past `limit`, so callers can detect excess."""
    if name == "-" and sys.stdin is None:
        raise InvalidInput(f"cannot read {what} from stdin, which is closed: name a file")
    try:
        with sys.stdin.buffer if name == "-" else Path(name).expanduser().open("rb") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise InvalidInput(f"cannot read {quoted(name)} for {what}: {error.strerror}") from None


def _read_text(name: str, flag: str) -> str:
    data = read_bytes(name, flag, MAX_INPUT_BYTES)
    if len(data) > MAX_INPUT_BYTES:
        raise values.too_large(flag)
    try:
        text = data.decode(detect_encoding(data)).strip("\ufeff\x1a")
    except UnicodeDecodeError:
        raise InvalidInput(f"{flag} is not Unicode text: save it as UTF-8") from None
    return text if "\n" in text else text.replace("\r", "\n")  # so that an error has its line
