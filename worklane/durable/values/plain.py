"""Converts plain Python values to JSON and back, keeping their types.

It is used for an error's attributes, and for changes to a step's arguments. A list, and a dict with
text keys, are stored as they are. Any other type that JSON lacks becomes `{"$": tag, "v": …}`.
Unlike `model.typed`, which it uses for single values, it lets its caller stand in for any part.
"""

import math
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from typing import Any

from worklane.model import typed
from worklane.model.errors import InvalidInput
from worklane.model.input.values import MAX_JSON_BYTES
from worklane.model.typed import classes
from worklane.model.typed.encoding import Encoder, Unstorable

Hook = Callable[[Any], Any]

_MAX_DEPTH = 40

_COLLECTIONS: dict[str, Any] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_DICTS: dict[str, Hook] = {
    "dict": dict,
    "Counter": lambda pairs: Counter(dict(pairs)),
    "OrderedDict": OrderedDict,
}
_DICTS |= {
    f"defaultdict({kind.__name__})": partial(defaultdict, kind)
    for kind in (list, dict, set, int, float, str)
}


class NotPlain(Exception):
    """The value, or something in it, cannot be stored."""


def tagged(tag: str, value: Any) -> dict[str, Any]:
    return {"$": tag, "v": value}


def dump(value: Any, special: Hook, depth: int = _MAX_DEPTH, *, records: bool = False) -> Any:
    """Convert to JSON. `special` is tried first on all but enums and JSON's scalars.

    It returns a `tagged` value, or None for a value that it does not handle. Without `records`,
    nothing is stored that would be unreadable if its class went.
    """
    inner = partial(dump, special=special, depth=depth - 1, records=records)
    if isinstance(value, Enum):
        if records:
            return _typed(value, records)
        member = dump(value.value, special, depth)
        return tagged("enum", [type(value).__module__, type(value).__qualname__, member])
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    if not depth:
        raise NotPlain("it is nested too deeply")
    if (own := special(value)) is not None:
        return own
    if isinstance(value, list):
        return [*map(inner, value)]
    if isinstance(value, dict):
        pairs = [[*map(inner, pair)] for pair in value.items()]
        tag = _tag_of_dict(value)
        simple = tag == "dict" and all(isinstance(key, str) and key != "$" for key, _ in pairs)
        return dict(pairs) if simple else tagged(tag, pairs)
    for tag, kind in _COLLECTIONS.items():
        if isinstance(value, kind) and not (records and hasattr(value, "_fields")):
            return tagged(tag, [*map(inner, value)])
    return _typed(value, records)


def _typed(value: Any, records: bool) -> dict[str, Any]:
    try:
        json, types = Encoder("it", MAX_JSON_BYTES).run(value, exact=True)
    except Unstorable as found:
        raise NotPlain(f"it holds a {found.kind}") from None
    except InvalidInput as problem:
        raise NotPlain(str(problem).partition(":")[0]) from None
    if types["classes"] and not records:
        raise NotPlain(f"it holds a {type(value).__name__}")
    return tagged("typed", [json, types])


def _tag_of_dict(value: dict[Any, Any]) -> str:
    tag = type(value).__name__
    if isinstance(value, defaultdict):
        tag += f"({getattr(value.default_factory, '__name__', '')})"
    return tag if tag in _DICTS else "dict"


def load(stored: Any, special: Mapping[str, Hook]) -> Any:
    """Convert back from JSON. `special` has a reader for each tag that `dump`'s hook writes."""
    if isinstance(stored, list):
        return [load(each, special) for each in stored]
    if not isinstance(stored, dict):
        return stored
    if "$" not in stored:
        return {key: load(each, special) for key, each in stored.items()}
    tag, value = stored["$"], stored["v"]
    if tag in special:
        return special[tag](value)
    if tag == "typed":
        return typed.load(value[0], value[1], "an attribute of an error")
    if tag == "enum":
        return _member(*load(value, special))
    return (_COLLECTIONS.get(tag) or _DICTS[tag])(load(value, special))


def _member(module: str, name: str, value: Any) -> Any:
    """The enum member, or just its value if the class or the member no longer exists."""
    found = classes.imported(module, name, Enum)
    for kind in [found] if found else reversed(classes.named(module, name, Enum)):
        with suppress(ValueError):
            return kind(value)
    return value
