"""The options that several commands share, and how their text becomes values.

Every command ends with `db: Db = None, config: Config = None, as_json: Json = False`. Those names
matter: they are how the same options, given before the command's name, reach it.
"""

import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.encodings import detect_encoding
from worklane.model.output.text import quoted

# Room for a value at its limit that is indented, escaped or saved as UTF-16.
MAX_INPUT_BYTES = 16 * values.MAX_JSON_BYTES


def option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def json_option(flag: str, text: str) -> Any:
    return option(flag, "JSON", f"{text}: JSON, @FILE, or - for stdin.")


Db = Annotated[
    str | None, option("--db", "LEDGER", "A path or a postgresql:// URL. Default: $WORKLANE_DB.")
]
Config = Annotated[
    str | None, option("--config", "FILE", "The settings. Default: $WORKLANE_CONFIG.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for errors too.")]

WorkId = Annotated[str, typer.Argument(metavar="ID", help="A work id, or the start of one.")]
Incarnation = Annotated[
    str | None, option("--incarnation", "NAME", "Tells this run of the owner from earlier ones.")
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
    str | None, option("--source-id", "ID", "The source's own id: a repeat makes no second item.")
]
RunId = Annotated[str | None, option("--run-id", "ID", "Which run of a scheduler's job this is.")]
Task = Annotated[str | None, option("--task", "NAME", "The kind of work, for claims to select.")]
Payload = Annotated[str | None, json_option("--payload", "The item's input")]
Priority = Annotated[int, option("--priority", "N", "Lower goes first. Default: 3.")]
Key = Annotated[str | None, option("--key", "KEY", "Items that share a key run one at a time.")]
Delay = Annotated[str | None, option("--delay", "DURATION", "Not ready until this has passed.")]
Parent = Annotated[str | None, option("--parent", "ID", "Cancelling that item cancels this one.")]
LeaseTtl = Annotated[
    str | None, option("--lease-ttl", "DURATION", "How long a lease lasts without renewal.")
]
MaxAttempts = Annotated[int | None, option("--max-attempts", "N", "The most executions allowed.")]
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
    """The item's own policy, from those of its options that were given."""
    table = {
        "lease_ttl": lease_ttl,
        "start_timeout": start_timeout,
        "execution_timeout": execution_timeout,
        "retry": None if max_attempts is None else {"max_attempts": max_attempts},
    }
    return {key: value for key, value in table.items() if value is not None} or None


def read_json(given: str | None, flag: str) -> Any:
    """The value of a `json_option`."""
    if given is None:
        return None
    if given == "-" or given.startswith("@"):
        return values.parse_json(_read_text(given.removeprefix("@"), flag), flag)
    try:
        return values.parse_json(given, flag)
    except InvalidInput as error:
        if re.match(r'\s*[\[{"]', given):
            raise
        raise InvalidInput(f"""{error}; write text in double quotes, as in '"yes"'""") from None


def read_bytes(name: str, what: str, limit: int) -> bytes:
    """From a file, or from stdin for `-`. It stops one byte past `limit`."""
    if name == "-" and sys.stdin is None:
        raise InvalidInput(f"{what} is to come from stdin, which is closed")
    try:
        with sys.stdin.buffer if name == "-" else Path(name).expanduser().open("rb") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise InvalidInput(f"cannot read {quoted(name)} for {what}: {error.strerror}") from None


def _read_text(name: str, flag: str) -> str:
    data = read_bytes(name, flag, MAX_INPUT_BYTES)
    if len(data) > MAX_INPUT_BYTES:
        raise InvalidInput(
            f"{flag} is over the limit of 1 MiB: store it elsewhere and pass a reference"
        )
    try:
        return data.decode(detect_encoding(data)).strip("\ufeff\x1a")
    except UnicodeDecodeError:
        raise InvalidInput(f"{flag} is not Unicode text: save it as UTF-8") from None
