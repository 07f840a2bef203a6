"""Refuses a value that is clearly over its limit, before any of it is encoded.

A part that the value holds many times is looked at once, and counted each time. So the cost follows
the memory that the value takes, not the length that its JSON would have.
"""

from collections import deque
from collections.abc import Iterable
from enum import Enum
from itertools import chain
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.typed import records

MAX_OBJECTS = 1_000_000
_JSON = (dict, list, tuple, str, int, float)
_COLLECTIONS = (list, tuple, set, frozenset, deque)
_SLACK = 8  # the quotes and the padding that the exact check does not count


def check(value: object, what: str, limit: int) -> None:
    """The size counted here is never more than the stored size, so the exact check must follow."""
    size, objects = -_SLACK, 0
    level: list[list[Any]] = [[[value], 1]]  # each object at one depth, and how often it is there
    for _ in range(values.MAX_NESTING + 2):
        below: dict[int, list[Any]] = {}
        for holder, times in level:
            if (parts := _parts(holder)) is None:
                size += times * _least_size(holder)
            else:
                size += times * (1 + _measure(parts, times, below))
            if not isinstance(holder, _JSON):
                objects += times
            if size > limit:
                raise values.too_large(what, limit)
            if objects > MAX_OBJECTS:
                raise too_many(what)
        if not (level := list(below.values())):
            return
    raise too_deep(what)


def too_deep(what: str) -> InvalidInput:
    return InvalidInput(f"{values.too_deep(what)}, or holds itself")


def too_many(what: str) -> InvalidInput:
    return InvalidInput(f"{what} is over the limit of {MAX_OBJECTS} objects")


def _parts(holder: Any) -> Iterable[Any] | None:
    """What a container or a record holds, with its keys. None for any other object."""
    if isinstance(holder, dict):
        return chain(holder, holder.values())
    if isinstance(holder, _COLLECTIONS):
        return holder
    if isinstance(holder, (Enum, *_JSON)) or not (layout := records.layout(type(holder))):
        return None
    state = layout.state(holder)
    keys = () if layout.is_root else (layout.fields[name].key for name in state.fields)
    return chain(keys, state.fields.values(), state.extra, state.extra.values())


def _measure(parts: Iterable[Any], times: int, below: dict[int, list[Any]]) -> int:
    """The size of the text, numbers and commas of `parts`. Other parts are added to `below`."""
    size = 0
    for part in parts:
        kind = type(part)
        if kind is str:
            size += len(part) + 3
        elif kind is int:
            size += max(part.bit_length() * 3 // 10, 1) + 1
        elif kind is float:  # writing one is slow, so do it only where it counts many times
            size += 4 if times == 1 else len(repr(part)) + 1
        elif part is None or kind is bool:
            size += 5
        else:
            size += 1
            below.setdefault(id(part), [part, 0])[1] += times
    return size


def _least_size(single: Any) -> int:
    if isinstance(single, bytes | bytearray):
        return max(len(single) - 4, 0)  # the exact check allows a little for the padding of each
    return len(single) if isinstance(single, str) and not isinstance(single, Enum) else 1
