"""Checks input against the limits on what the ledger stores."""

import json
import math
import re
import sys
from collections.abc import Iterable
from itertools import islice
from typing import Any, NoReturn, TypeVar

from worklane.model.errors import InvalidInput
from worklane.model.input import doubts
from worklane.model.output.text import quoted

T = TypeVar("T")

MAX_JSON_BYTES = 1024 * 1024
MAX_STEP_BYTES = 64 * MAX_JSON_BYTES
MAX_NESTING = 64
MAX_NAME_BYTES = 1024
MAX_TEXT_CHARS = 16 * 1024
MAX_OUTPUTS = 1000
MAX_BATCH = 10_000
MAX_INTEGER = 2**63 - 1

# Text with more commas and brackets cannot hold a value within the limit, even in an envelope.
_MAX_PUNCTUATION = MAX_JSON_BYTES + 64 * 1024
_CONTAINERS = (dict, list, tuple)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))


class NotJson(InvalidInput):
    """A syntax error in JSON that a user wrote, with its place."""

    problem: str
    line: int
    column: int


class TooLarge(InvalidInput):
    """A value is over its limit in bytes."""


class NotPlainJson(InvalidInput):
    """A Python value holds something that JSON lacks. `model.typed` may be able to store it."""


def name(value: object, what: str) -> str:
    """Check an id, owner, key or reference. It is stored exactly as given, or refused."""
    if not isinstance(value, str):
        if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**100:
            return str(value)
        raise InvalidInput(f"{what} must be text or a whole number, not {type(value).__name__}")
    if len(value) > MAX_NAME_BYTES or len(value.encode(errors="replace")) > MAX_NAME_BYTES:
        raise InvalidInput(f"{what} is over the limit of {MAX_NAME_BYTES} bytes")
    if not value.strip():
        raise InvalidInput(f"{what} cannot be empty")
    if _UNSTORABLE.search(value):
        raise InvalidInput(f"{what} holds a NUL or is not valid Unicode: {quoted(value)}")
    doubts.check_spaces(value, what)
    return str.__str__(value)  # plain text: `str` of an enum's member may be its name


def optional_name(value: object, what: str) -> str | None:
    return None if value is None else name(value, what)


def integer(value: object, what: str, least: int = 0, most: int = MAX_INTEGER) -> int:
    if isinstance(value, bool) or not isinstance(value, int):
        raise InvalidInput(f"{what} must be a whole number, not {quoted(value)}")
    if not least <= value <= most:
        raise InvalidInput(f"{what} must be from {least} to {most}")
    return int(value)  # plain, as it may be an enum's member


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


def json_value(value: object, what: str, limit: int = MAX_JSON_BYTES, spare: int = 0) -> Any:
    """A copy of `value` as it will read back from the ledger. `spare` bytes are not counted."""
    if value is None or type(value) is bool or (type(value) is int and abs(value) <= MAX_INTEGER):
        return value
    _check_outline(value, what, limit, spare)
    try:
        text = dump_json(value)
    except RecursionError:
        raise too_deep(what) from None
    except (TypeError, ValueError) as error:
        raise _long_number(error, what) or NotPlainJson(
            f"{what} cannot be stored as JSON: {error}"
        ) from None
    if (len(text) if text.isascii() else len(text.encode())) > limit + spare:
        raise too_large(what, limit)
    return json.loads(text)


def json_types(types: object, what: str, limit: int) -> Any:
    """Like `json_value`, for the types of a value. They are nested deeper than the value itself."""
    if len((text := dump_json(types)).encode()) > limit:
        raise too_large(f"{what}, with its types,", limit)
    return json.loads(text)


def parse_json(text: str, what: str) -> Any:
    """Parse JSON that a user wrote. Refuse NaN and Infinity, which Python's parser allows."""
    # Check first, because parsed brackets take thirty times the memory of their text.
    if len(text) > _MAX_PUNCTUATION and sum(map(text.count, ",[{")) > _MAX_PUNCTUATION:
        raise too_large(what)
    try:
        return json.loads(text, parse_constant=_refuse_constant, parse_float=_finite)
    except RecursionError:
        raise too_deep(what) from None
    except json.JSONDecodeError as error:
        raise not_json(error, what) from None
    except ValueError as error:
        raise _long_number(error, what) or InvalidInput(f"{what} is not JSON: {error}") from None


def too_large(what: str, limit: int = MAX_JSON_BYTES) -> TooLarge:
    return TooLarge(
        f"{what} is over the limit of {limit >> 20} MiB: store it elsewhere and pass a reference"
    )


def _refuse_constant(constant: str) -> NoReturn:
    raise ValueError(f"{constant} is not a JSON number")


def _finite(number: str) -> float:
    if math.isinf(value := float(number)):
        raise ValueError(f"{number[:40]} is too large a number")
    return value


def _check_outline(value: object, what: str, limit: int, spare: int) -> None:
    """Refuse a value that is too deep or clearly too large, before it is encoded.

    The size counted here is never more than the encoded size. The count stops at the limit, so a
    list that holds one list a million times costs no more than any other.
    """
    size, depth, level = -spare, 0, [value]
    while level:
        children: list[object] = []
        for item in level:
            if isinstance(item, str):
                size += len(item)
            elif isinstance(item, int):
                size += item.bit_length() // 5
            elif isinstance(item, _CONTAINERS):
                if depth == MAX_NESTING:
                    raise too_deep(what)
                size += 2 * len(item)  # each has a character, and a comma or a bracket
                if size > limit:
                    break
                children += item
                if isinstance(item, dict):
                    children += item.values()
        if size > limit:
            raise too_large(what, limit)
        depth, level = depth + 1, children


def not_json(error: json.JSONDecodeError, what: str) -> NotJson:
    problem, found = error.msg.removesuffix(" at"), error.doc[error.pos : error.pos + 1]
    if not found.isascii():  # such as a curly quote or a no-break space, which look right
        import unicodedata

        problem += f", but found {unicodedata.name(found, quoted(found))}"
    fault = NotJson(f"{what} is not JSON: {problem} at line {error.lineno}, column {error.colno}")
    fault.problem, fault.line, fault.column = problem, error.lineno, error.colno
    return fault


def _long_number(error: Exception, what: str) -> InvalidInput | None:
    """Reword Python's refusal of a very long integer, whose advice is for programmers."""
    if "int_max_str_digits" not in str(error):
        return None
    limit = sys.get_int_max_str_digits()
    return InvalidInput(f"{what} has a number over the limit of {limit} digits: write it as text")


def too_deep(what: str) -> InvalidInput:
    return InvalidInput(f"{what} is nested deeper than the limit of {MAX_NESTING} levels")
