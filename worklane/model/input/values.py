"""Checks input against the limits on what the ledger stores."""

import json
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any, NoReturn, TypeVar

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

T = TypeVar("T")

MAX_JSON_BYTES = 1024 * 1024
MAX_NESTING = 64
MAX_NAME_BYTES = 1024
MAX_TEXT_CHARS = 16 * 1024
MAX_OUTPUTS = 1000
MAX_BATCH = 10_000
MAX_INTEGER = 2**63 - 1

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def name(value: object, what: str) -> str:
    """Check an id, owner, key or reference. It is stored exactly as given, or refused."""
    if not isinstance(value, str):
        if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**100:
            return str(value)
        raise InvalidInput(f"{what} must be text or a whole number, not {type(value).__name__}")
    if not value.strip():
        raise InvalidInput(f"{what} cannot be empty")
    if _UNSTORABLE.search(value):
        raise InvalidInput(f"{what} holds a NUL or is not valid Unicode: {quoted(value)}")
    if len(value.encode()) > MAX_NAME_BYTES:
        raise InvalidInput(f"{what} is over the limit of {MAX_NAME_BYTES} bytes")
    return value


def optional_name(value: object, what: str) -> str | None:
    return None if value is None else name(value, what)


def integer(value: object, what: str, least: int = 0, most: int = MAX_INTEGER) -> int:
    if isinstance(value, bool) or not isinstance(value, int):
        raise InvalidInput(f"{what} must be a whole number, not {quoted(value)}")
    if not least <= value <= most:
        raise InvalidInput(f"{what} must be from {least} to {most}")
    return value


def switch(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InvalidInput(f"{what} cannot be {quoted(value)}: write true or false, without quotes")
    return value


def batch(things: Iterable[T]) -> list[T]:
    taken = list(islice(things, MAX_BATCH + 1))
    if len(taken) > MAX_BATCH:
        raise InvalidInput(f"the batch is over the limit of {MAX_BATCH} items: split it")
    return taken


def prose(value: object) -> str | None:
    """Make a summary or a message storable, by cutting it and replacing bad characters.

    It is never refused, because it may be the only report of a failure.
    """
    if value is None:
        return None
    text = str(value)
    if len(text) > MAX_TEXT_CHARS:
        # Cut the middle, since the end of a traceback or a log matters as much as its start.
        keep = MAX_TEXT_CHARS // 2 - 40
        text = f"{text[:keep]}\n[{len(text) - 2 * keep} characters cut]\n{text[-keep:]}"
    return _UNSTORABLE.sub("\ufffd", text)


def dump_json(value: object) -> str:
    """Compact JSON that either database can store."""
    text = _ENCODER.encode(value)
    if not text.isascii() and _UNSTORABLE.search(text):
        return json.dumps(value, separators=(",", ":"))  # escapes the lone surrogates
    return text


def json_value(value: object, what: str) -> Any:
    """A copy of `value` as it will read back from the ledger."""
    if value is None or type(value) is bool or (type(value) is int and abs(value) <= MAX_INTEGER):
        return value
    try:
        text = dump_json(value)
    except RecursionError:
        raise _too_deep(what) from None
    except (TypeError, ValueError) as error:
        raise InvalidInput(f"{what} cannot be stored as JSON: {error}") from None
    if len(text.encode()) > MAX_JSON_BYTES:
        raise InvalidInput(
            f"{what} is over the limit of 1 MiB: store it elsewhere and pass a reference"
        )
    copy = json.loads(text)
    if text.count("[") + text.count("{") > MAX_NESTING and _nests_too_deep(copy):
        raise _too_deep(what)
    return copy


def parse_json(text: str, what: str) -> Any:
    """Parse JSON that a user wrote. Refuse NaN and Infinity, which Python's parser allows."""
    try:
        return json.loads(text, parse_constant=_refuse_constant)
    except RecursionError:
        raise _too_deep(what) from None
    except json.JSONDecodeError as error:
        problem = f"{error.msg.removesuffix(' at')} at character {error.pos + 1}"
        raise InvalidInput(f"{what} is not JSON: {problem}") from None
    except ValueError as error:
        raise InvalidInput(f"{what} is not JSON: {error}") from None


def _refuse_constant(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a JSON number")


def _nests_too_deep(value: object) -> bool:
    level = [value]
    for _ in range(MAX_NESTING):
        level = [
            child
            for parent in level
            if isinstance(parent, dict | list)
            for child in (parent.values() if isinstance(parent, dict) else parent)
        ]
    return any(isinstance(item, dict | list) for item in level)


def _too_deep(what: str) -> InvalidInput:
    return InvalidInput(f"{what} is nested deeper than the limit of {MAX_NESTING} levels")
