"""Reads a table of named values that a user wrote: settings, a policy or a line of input."""

from collections.abc import Callable, Mapping
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted, suggestion

# Takes a value and its name for error messages. Returns the value, checked and converted.
Reader = Callable[[Any, str], Any]


def read_table(
    table: object,
    where: str,
    readers: Mapping[str, Reader],
    key_of: Callable[[object], str] | None = None,
) -> dict[str, Any]:
    """Pass each value through its key's reader. Keys match in any letter case, and `-` as `_`.

    `key_of` is for a table whose keys have more spellings than that.
    """
    values: dict[str, Any] = {}
    for written, value in entries(table, where).items():
        key = (key_of or plain_key)(written)
        if key not in readers:
            place = f" in {where}" if where else ""
            raise InvalidInput(f"unknown key {quoted(written)}{place}: {suggestion(key, readers)}")
        path = f"{where}.{key}" if where else key
        if key in values:
            raise InvalidInput(f"{path} is given twice: remove one")
        values[key] = readers[key](value, path)
    return values


def optional(read: Reader) -> Reader:
    """Make a reader accept "none". TOML has no null, so that is how a setting lifts a limit."""

    def read_unless_none(value: object, what: str) -> Any:
        return None if str(value).strip().lower() == "none" else read(value, what)

    return read_unless_none


def plain_key(written: object) -> str:
    return str(written).strip().lower().replace("-", "_")


def bare_key(written: object) -> str:
    """A word without its case and separators, so that `Timed out` and `timedOut` are the same."""
    return plain_key(written).replace("_", "").replace(" ", "")


def entries(table: object, where: str) -> Mapping[str, Any]:
    if not isinstance(table, Mapping):
        raise InvalidInput(f"{where} must be a table of keys and values, not {quoted(table)}")
    return table
