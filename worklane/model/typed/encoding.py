"""Turns a value into plain JSON and a *shape*, which says what each part of the JSON was.

A shape is None for a part that is just JSON, a tag from `scalars.py`, or a list that starts with a
tag. CLASS is a position in the list of classes, and PAIR is some JSON with its shape.

    ["datetime" or "time", zone, fold]
    ["list", "tuple", "set", "frozenset" or "deque", [[count, shape], …], maxlen]
    ["namedtuple", [[count, shape], …], CLASS]
    ["dict", {key: shape}, {key: PAIR of the real key}, the kind of dict]
    ["record", CLASS, {key: shape}, {unset: [name], extra: {key: name}, attributes: {name: PAIR}}]
    ["enum", CLASS, the member's name, the shape of its value]
    ["text", CLASS]
    ["secret", CLASS, PAIR]
"""

import math
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Collection, Iterable
from enum import Enum
from itertools import groupby
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.typed import classes, records, scalars, sizes

SEQUENCES: dict[str, Any] = {k.__name__: k for k in (list, tuple, set, frozenset, deque)}
FACTORIES = {kind.__name__: kind for kind in (list, dict, set, int, float, str)}
_NOT_GIVEN = ("NotGiven", "Omit")  # what model clients take for an argument that is left out
_ALWAYS_PLAIN = frozenset({str, int, bool, type(None)})

Pair = tuple[Any, Any]


class Unstorable(InvalidInput):
    """The value holds something of a class that cannot be stored. `path` leads to it."""

    def __init__(self, what: str, kind: str, path: str = "") -> None:
        super().__init__(what, kind, path)
        self.what, self.kind, self.path = what, kind, path

    def __str__(self) -> str:
        place = f" at {self.path}" if self.path else ""
        return (
            f"{self.what} cannot be stored as JSON: it holds a {self.kind}{place}, "
            "so use plain data, a dataclass or a pydantic model"
        )


class Encoder:
    """Encodes one value.

    `brief` is for JSON that is only compared. It leaves out the fields that have their default, so
    that a class can gain such a field.
    """

    def __init__(self, what: str, limit: float, brief: bool = False) -> None:
        self._what, self._limit, self._brief = what, limit, brief
        self._size = self._parts = 0
        self.base64_overhead = 0  # bytes count as their own length, not as that of their text
        self.classes: dict[type, int] = {}

    def run(self, value: Any, *, exact: bool = False) -> Pair:
        """The JSON, and the types: its shape and the classes that the shape refers to."""
        json, shape = self._encode(value, exact, 0)
        if shape is None or self._brief:
            return json, None
        return json, {"shape": shape, "classes": [*map(_describe, self.classes)]}

    def _encode(self, value: Any, exact: bool, depth: int) -> Pair:
        """`exact`: even keep what JSON would quietly change, such as a tuple or an int key."""
        kind = type(value)
        if kind in _ALWAYS_PLAIN or (kind is float and math.isfinite(value)):
            self._count(len(value) if kind is str else 0)
            return value, None
        self._parts += 1
        if self._parts > sizes.MAX_OBJECTS:
            raise sizes.too_many(self._what)
        if depth > values.MAX_NESTING:
            raise sizes.too_deep(self._what)
        plain = isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
        if isinstance(value, Enum) and (exact or not plain):
            return self._member(value, depth)
        if plain:
            return value, None
        if isinstance(value, dict):
            return self._dict(value, exact, depth + 1)
        if isinstance(value, list | tuple | set | frozenset | deque):
            return self._sequence(value, exact, depth + 1)
        if layout := records.layout(kind):
            return self._record(value, layout, depth + 1)
        return self._scalar(value)

    def _count(self, size: int) -> None:
        self._size += size
        if self._size > self._limit:
            raise values.too_large(self._what, int(self._limit))

    def _class(self, kind: type) -> int:
        return self.classes.setdefault(kind, len(self.classes))

    def _scalar(self, value: Any) -> Pair:
        if is_bytes := isinstance(value, bytes | bytearray):
            self._count(len(value))
            self.base64_overhead += len(value) // 3 + 6
        for tag, scalar in scalars.SCALARS.items():
            if isinstance(value, scalar.kind):
                moment: Any = value
                zone = scalars.zone_of(moment) if tag in ("datetime", "time") else []
                text = scalar.write(value)
                self._count(0 if is_bytes else len(text))
                return text, [tag, *zone] if zone else tag
        if scalars.is_made_from_text(type(value)):
            self._count(len(text := str(value)))
            return text, ["text", self._class(type(value))]
        if scalars.is_secret(type(value)):
            hidden = self._encode(value.get_secret_value(), True, 0)
            return "**********", ["secret", self._class(type(value)), hidden]
        if self._brief and isinstance(value, type) and records.layout(value):
            return value.__name__, None  # as in `response_format=Answer`
        if self._brief and type(value).__name__ in _NOT_GIVEN:
            return None, None
        raise Unstorable(self._what, type(value).__name__)

    def _member(self, member: Enum, depth: int) -> Pair:
        try:
            json, shape = self._encode(member.value, True, depth + 1)
        except Unstorable:
            json, shape = member.name, None
        return json, ["enum", self._class(type(member)), member.name, shape]

    def _each(self, parts: Iterable[tuple[Any, Any]], exact: bool, depth: int) -> list[Pair]:
        """Encode the values of (place, value) pairs."""
        encoded, place = [], None
        try:
            for place, value in parts:  # noqa: B007  (the error names the place)
                encoded.append(self._encode(value, exact, depth))
        except Unstorable as found:
            found.path = f"[{place!r:.40}]{found.path}"
            raise
        return encoded

    def _sequence(self, value: Collection[Any], exact: bool, depth: int) -> Pair:
        tag = next(tag for tag, kind in SEQUENCES.items() if isinstance(value, kind))
        is_json = tag in ("list", "tuple")
        self._count(len(value))
        if is_json and _only_numbers(value):
            json, shapes = list(value), []
        else:
            pairs = self._each(enumerate(value), exact or not is_json, depth)
            if isinstance(value, set | frozenset):  # their own order differs between processes
                pairs.sort(key=lambda pair: _order(pair[0]))
            json, shapes = [json for json, _ in pairs], [shape for _, shape in pairs]
        typed = any(shapes)
        if not typed and (tag == "list" or (is_json and not exact)):
            return json, None
        runs = [[len(list(run)), shape] for shape, run in groupby(shapes)] if typed else []
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return json, ["namedtuple", runs, self._class(type(value))]
        return json, [tag, runs, value.maxlen] if isinstance(value, deque) else [tag, runs]

    def _dict(self, value: dict[Any, Any], exact: bool, depth: int) -> Pair:
        self._count(len(value))
        pairs = self._each(value.items(), exact, depth)
        if not (exact or any(shape for _, shape in pairs)) and all(map(_is_json_key, value)):
            return {_key_text(k): json for k, (json, _) in zip(value, pairs, strict=True)}, None
        json, shapes, keys = {}, {}, {}
        for key, (each, shape) in zip(value, pairs, strict=True):
            text = key
            if type(key) is not str:
                real = self._encode(key, True, depth)
                text = _key_text(real[0])
                while text in json or (text in value and text != key):
                    text += "'"  # as for the keys 1 and "1"
                keys[text] = real
            json[text] = each
            if shape:
                shapes[text] = shape
        flavour = _flavour(value)
        return json, ["dict", shapes, keys, flavour] if shapes or keys or flavour else None

    def _record(self, record: Any, layout: records.Layout, depth: int) -> Pair:
        state, index = layout.state(record), self._class(type(record))
        shown = {
            layout.fields[name].key: value
            for name, value in state.fields.items()
            if layout.is_root or not (self._brief and layout.fields[name].has_default_value(value))
        }
        extra = {}
        for name, value in state.extra.items():
            key = name
            while key in shown:
                key += "'"
            shown[key], extra[key] = value, name
        pairs = dict(zip(shown, self._each(shown.items(), True, depth), strict=True))
        json = {key: each for key, (each, _) in pairs.items()}
        shapes = {key: shape for key, (_, shape) in pairs.items() if shape}
        attributes = {} if self._brief else self._attributes(state, layout, depth)
        more = {"unset": state.unset, "extra": extra, "attributes": attributes}
        shape = ["record", index, shapes, {name: each for name, each in more.items() if each}]
        return next(iter(json.values())) if layout.is_root else json, shape

    def _attributes(self, state: records.State, layout: records.Layout, depth: int) -> Any:
        stored = {}
        for name, value in state.attributes.items():
            try:
                stored[name] = self._each([(name, value)], True, depth)[0]
            except Unstorable:
                # A model's private lock or client gets its default back. A dataclass has none.
                if not layout.is_model:
                    raise
        return stored


def outline(value: Any) -> Any:
    """One level of a value that is not JSON, for a person to read. It never fails."""
    if isinstance(value, bytes | bytearray):
        return f"{len(value)} bytes"
    if isinstance(value, set | frozenset | deque):
        return list(value)
    if isinstance(value, Enum):
        return value.name
    if layout := records.layout(type(value)):
        state = layout.state(value)
        return state.fields | state.extra
    try:
        return Encoder("it", math.inf, brief=True).run(value)[0]
    except InvalidInput:
        return type(value).__name__


def _describe(kind: type) -> dict[str, Any]:
    described = classes.describe(kind)
    if not issubclass(kind, Enum | tuple) and (layout := records.layout(kind)):
        described["fields"] = layout.signatures
        if keys := {name: f.key for name, f in layout.fields.items() if f.key != name}:
            described["keys"] = keys
        if layout.is_root:
            described["root"] = True
    elif issubclass(kind, tuple):
        described["fields"] = list(getattr(kind, "_fields", ()))
    return described


def _only_numbers(items: Collection[Any]) -> bool:
    """A quick test for a long list of numbers, such as an embedding."""
    kinds = set(map(type, items))
    return kinds == {int} or (kinds == {float} and math.isfinite(sum(items)))


def _order(json: Any) -> tuple[float, str]:
    return json if isinstance(json, int | float) else math.inf, values.dump_json(json)


def _is_json_key(key: Any) -> bool:
    finite = isinstance(key, float) and math.isfinite(key)
    return key is None or isinstance(key, str | int) or finite


def _key_text(json: Any) -> str:
    return str.__str__(json) if isinstance(json, str) else values.dump_json(json)


def _flavour(value: dict[Any, Any]) -> str | None:
    if isinstance(value, defaultdict):
        name = getattr(value.default_factory, "__name__", "")
        return name if FACTORIES.get(name) is value.default_factory else None
    return next((kind.__name__ for kind in (Counter, OrderedDict) if isinstance(value, kind)), None)
