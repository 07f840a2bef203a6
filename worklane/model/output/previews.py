"""Shortens a step's value to what a person wants to see of it on one line."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from worklane.model.output.text import shorten

_MAX_CHARS = 400
_MAX_ENTRIES = 30
_MAX_DEPTH = 8

# Where the replies of model clients and agent frameworks keep what the model said.
_REPLY_KEYS = ("choices", "output", "content", "parts")
_NESTED_KEYS = (*_REPLY_KEYS, "message", "tool_calls", "function")


def of_value(value: Any) -> str:
    """A model's words and tool calls, or else the value as JSON without its null fields."""
    is_reply = isinstance(value, dict) and "usage" in value
    said = " ".join(_said(value, _MAX_DEPTH)) if is_reply else ""
    text = said or json.dumps(_without_nulls(value, _MAX_DEPTH), ensure_ascii=False)
    return shorten(text, _MAX_CHARS)


def _said(part: Any, depth: int) -> Iterator[str]:
    if depth and isinstance(part, list):
        for each in part[:_MAX_ENTRIES]:
            yield from _said(each, depth - 1)
    elif depth and isinstance(part, dict):
        name = part.get("tool_name") or part.get("name")
        arguments = [part[key] for key in ("arguments", "args", "input") if key in part]
        if isinstance(name, str) and arguments:
            given = arguments[0] if isinstance(arguments[0], str) else of_value(arguments[0] or {})
            yield f"{name}({given[:_MAX_CHARS]})"
            return
        for key in ("text", "content", "refusal"):
            if isinstance(text := part.get(key), str) and text:
                yield json.dumps(text[:_MAX_CHARS], ensure_ascii=False)
        for key in _NESTED_KEYS:
            yield from _said(part.get(key), depth - 1)


def _without_nulls(value: Any, depth: int) -> Any:
    if isinstance(value, str):
        return value[:_MAX_CHARS]
    if not isinstance(value, list | dict):
        return value
    if not depth:
        return "…"
    if isinstance(value, list):
        return [_without_nulls(each, depth - 1) for each in value[:_MAX_CHARS]]
    given = islice(((key, each) for key, each in value.items() if each is not None), _MAX_CHARS)
    return {key: _without_nulls(each, depth - 1) for key, each in given} or value
