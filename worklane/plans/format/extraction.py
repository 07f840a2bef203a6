"""Finds the JSON in text that a model wrote, whether it stands alone or among prose."""

import json
import re
from collections.abc import Callable
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input.encodings import detect_encoding
from worklane.model.input.values import not_json

MAX_SOURCE_SIZE = 4 * 1024 * 1024

_MAX_BLOCKS = 200
_MAX_BRACKETS = 200_000  # each object takes about 500 bytes once it is parsed
_OPENING = re.compile(r"""\{\s*["'/]|\[\s*\{|^\{""", re.MULTILINE)
_FENCE = re.compile(r"^[ \t]*(?:```|~~~)|(?<=[ \t])```json", re.MULTILINE | re.IGNORECASE)


class JsonObject(dict[str, Any]):
    """A JSON object that keeps all its pairs as written, because a dict hides a repeated key."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs


_DECODER = json.JSONDecoder(object_pairs_hook=JsonObject, strict=False)


def decoded(source: str | bytes, what: str) -> str:
    if len(source) > MAX_SOURCE_SIZE:
        raise InvalidInput(f"{what} is over the limit of 4 MiB")
    try:
        text = source if isinstance(source, str) else source.decode(detect_encoding(source))
    except UnicodeDecodeError:
        raise InvalidInput(f"{what} is not Unicode text: save it as UTF-8") from None
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff"))


def extract(text: str, what: str, key: str, fits: Callable[[Any], bool]) -> Any:
    """Return the one JSON value in `text` for which `fits` is true.

    A block of invalid JSON that mentions `key` is an error, even if another value fits. The broken
    block was probably the intended one, and the other only a draft. If no value fits, the first is
    returned, so that the caller can say what is wrong with it.
    """
    if text.count("{") + text.count("[") > _MAX_BRACKETS:
        raise InvalidInput(f"{what} is over the limit of {_MAX_BRACKETS} opening brackets")
    found: list[Any] = []
    problems: list[str] = []
    position = 0
    while opening := _OPENING.search(text, position):
        if len(found) + len(problems) == _MAX_BLOCKS:
            raise InvalidInput(f"{what} is among over {_MAX_BLOCKS} pieces of JSON: send it alone")
        start = opening.start()
        try:
            value, position = _DECODER.raw_decode(text, start)
            found.append(value)
        except (ValueError, RecursionError) as error:
            fence = _FENCE.search(text, max(start + 1, getattr(error, "pos", 0) - 1))
            position = fence.start() if fence else len(text)
            problems.append(_problem(error, what))
            is_block = not text[text.rfind("\n", 0, start) + 1 : start].strip()
            if is_block and f'"{key}"' in text[start:position].lower():
                raise InvalidInput(problems[-1]) from None

    fitting = [value for value in found if fits(value)]
    if any(value != fitting[0] for value in fitting[1:]):
        raise InvalidInput(f"{what} is given {len(fitting)} times, and they differ: send only one")
    if fitting or (found and not problems):
        return (fitting or found)[0]
    raise InvalidInput(problems[0] if problems else f"{what} holds no JSON object: send one")


def _problem(error: Exception, what: str) -> str:
    if isinstance(error, json.JSONDecodeError):
        return str(not_json(error, what))
    return f"{what} is not JSON: it is nested too deep, or a number is too long"
