"""Rebuilds a value from its JSON and its shape. `encoding.py` describes the shapes."""

from collections import Counter, OrderedDict, defaultdict, deque
from enum import Enum, Flag
from itertools import chain, repeat, zip_longest
from typing import Any

from worklane.model.errors import UnreadableValue
from worklane.model.output.text import printable
from worklane.model.typed import annotations, classes, records, scalars
from worklane.model.typed.encoding import FACTORIES, SEQUENCES


class Decoder:
    """Decodes one value. With `loosely`, a record is a dict, and an enum member is its value."""

    def __init__(self, types: Any, what: str, annotation: Any, loosely: bool = False) -> None:
        self._types, self._what, self._loosely = types, what, loosely
        self._annotation = annotation
        self._found: dict[int, Any] = {}

    def run(self, json: Any) -> Any:
        try:
            return self._decode(json, self._types["shape"])
        except UnreadableValue:
            raise
        except Exception as error:  # the row was edited, or a method of the user's class failed
            cause = printable(f"{type(error).__name__}: {error}"[:200])
            raise UnreadableValue(
                f"{self._what} cannot be rebuilt as the type that it had ({cause})"
            ) from error

    def _decode(self, json: Any, shape: Any) -> Any:
        if shape is None:
            return json
        if isinstance(shape, str):
            return scalars.SCALARS[shape].read(json)
        tag, *details = shape
        if tag in scalars.SCALARS:
            return scalars.in_zone(scalars.SCALARS[tag].read(json), *details)
        if tag in SEQUENCES:
            items = self._items(json, details[0])
            return deque(items, details[1]) if tag == "deque" else SEQUENCES[tag](items)
        return _READERS[tag](self, json, *details)

    def _items(self, json: list[Any], runs: list[Any]) -> list[Any]:
        shapes = chain.from_iterable(repeat(shape, min(n, len(json))) for n, shape in runs)
        return [self._decode(*pair) for pair in zip_longest(json, shapes)] if runs else json

    def _dict(self, json: dict[str, Any], shapes: Any, keys: Any, flavour: str | None) -> Any:
        made = {
            self._decode(*keys[key]) if key in keys else key: self._decode(each, shapes.get(key))
            for key, each in json.items()
        }
        if flavour in FACTORIES:
            return defaultdict(FACTORIES[flavour], made)
        return (
            made
            if flavour is None
            else Counter(made)
            if flavour == "Counter"
            else OrderedDict(made)
        )

    def _annotated(self) -> list[type]:
        return annotations.classes_in(self._annotation)

    def _class(self, index: int) -> Any:
        if index not in self._found:
            self._found[index] = classes.find(self._types["classes"][index], self._annotated)
        if self._found[index] is None:
            raise UnreadableValue(
                f"{self._what} holds a {self._name(index)}, and this process has no such class: "
                "import its module, or put the class back under that name"
            )
        return self._found[index]

    def _name(self, index: int) -> str:
        described = self._types["classes"][index]
        return printable(f"{described['module']}.{described['name']}")

    def _changed(self, index: int, how: str) -> UnreadableValue:
        return UnreadableValue(
            f"{self._what} holds a {self._name(index)}, and that class has changed "
            f"({printable(how)}): put it back as it was"
        )

    def _text(self, json: str, index: int) -> Any:
        if self._loosely:
            return json
        if not scalars.is_made_from_text(kind := self._class(index)):
            raise self._changed(index, "it is not made from text")
        return kind(json)

    def _secret(self, _: str, index: int, hidden: list[Any]) -> Any:
        if not scalars.is_secret(kind := self._class(index)):
            raise self._changed(index, "it is not a secret")
        return kind(self._decode(*hidden))

    def _namedtuple(self, json: list[Any], runs: list[Any], index: int) -> Any:
        if self._loosely:
            return tuple(self._items(json, runs))
        kind, names = self._class(index), self._types["classes"][index]["fields"]
        if not issubclass(kind, tuple) or list(getattr(kind, "_fields", ())) != names:
            raise self._changed(index, f"its fields were {', '.join(names)}")
        return tuple.__new__(kind, self._items(json, runs))

    def _enum(self, json: Any, index: int, name: str | None, shape: Any) -> Any:
        if self._loosely:
            return self._decode(json, shape)
        if not issubclass(kind := self._class(index), Enum):
            raise self._changed(index, "it is no longer an enum")
        if name in kind.__members__:
            return kind[name]
        # Not by number, because `auto()` gives a removed member's number to the next one.
        if issubclass(kind, Flag) or isinstance(json, str):
            try:
                return kind(json)
            except ValueError:
                pass
        raise self._changed(index, f"it has no member {name}")

    def _record(self, json: Any, index: int, shapes: Any, more: Any) -> Any:
        described = self._types["classes"][index]
        if root := described.get("root"):
            json = dict.fromkeys(described["fields"], json)
        shown = {key: self._decode(each, shapes.get(key)) for key, each in json.items()}
        if self._loosely:
            return shown.popitem()[1] if root else shown
        if not (layout := records.layout(self._class(index))):
            raise self._changed(index, "it is no longer a dataclass or a model")
        extra = {name: shown.pop(key) for key, name in more.get("extra", {}).items()}
        keys = {name: described.get("keys", {}).get(name, name) for name in described["fields"]}
        state = records.State(
            {name: shown[key] for name, key in keys.items() if key in shown},
            list(more.get("unset", ())),
            extra,
            {name: self._decode(*pair) for name, pair in more.get("attributes", {}).items()},
        )
        if described["fields"] != layout.signatures:
            self._adapt(state, layout, index)
        return layout.build(state)

    def _adapt(self, state: records.State, layout: records.Layout, index: int) -> None:
        """Fit the state to a class that has changed, if that loses nothing and invents nothing."""
        described = self._types["classes"][index]
        stored, old_keys = described["fields"], described.get("keys", {})
        for name in [name for name in state.fields if name not in layout.fields]:
            value = state.fields.pop(name)
            if value is None or (name in state.unset and not value):
                continue
            if not layout.allows_extra:
                raise self._changed(index, f"it no longer has the field {name}")
            state.extra[old_keys.get(name, name)] = value
        for name, field in layout.fields.items():
            if name not in stored and field.key in state.extra:
                state.fields[name] = state.extra.pop(field.key)
            elif name not in stored:
                if field.make_default is None:
                    raise self._changed(index, f"its new field {name} has no default")
                state.fields[name] = field.make_default()
                state.unset.append(name)
                continue
            if state.fields.get(name) is not None and stored.get(name) != layout.signatures[name]:
                hint = annotations.of_fields(layout.kind).get(name)
                try:
                    state.fields[name] = annotations.convert(state.fields[name], hint, name)
                except annotations.Misfit as misfit:
                    raise self._changed(index, str(misfit)) from None
        state.fields = {name: state.fields[name] for name in layout.fields if name in state.fields}


_READERS: dict[str, Any] = {
    "dict": Decoder._dict,
    "record": Decoder._record,
    "enum": Decoder._enum,
    "namedtuple": Decoder._namedtuple,
    "text": Decoder._text,
    "secret": Decoder._secret,
}
