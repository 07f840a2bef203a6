"""Takes records apart and puts them together: dataclasses, and the models of pydantic 1 and 2.

A record is rebuilt from its state, as `copy` would do it. Its validators and `__init__` do not run
again: they may change a value twice, and model clients build their replies without them.
"""

import dataclasses
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

MISSING: Any = object()
_MODULE_PREFIX = re.compile(r"[\w<>]+\.")


class Field(NamedTuple):
    key: str  # its name in the JSON
    annotation: Any
    default: Any  # MISSING if it has none, or has a factory
    make_default: Callable[[], Any] | None

    def has_default_value(self, value: Any) -> bool:
        if self.default is not MISSING:
            return type(value) is type(self.default) and bool(value == self.default)
        return self.make_default is not None and type(value) in (list, dict, set) and not value


@dataclasses.dataclass
class State:
    fields: dict[str, Any]
    unset: list[str] = dataclasses.field(default_factory=list)  # the fields that were not given
    extra: dict[str, Any] = dataclasses.field(default_factory=dict)  # given, but not declared
    attributes: dict[str, Any] = dataclasses.field(default_factory=dict)  # private, or derived


class Layout:
    """The fields of a dataclass, and how to get and set them."""

    allows_extra = False
    is_root = False  # it is shown as its only field
    is_model = False

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        self.fields = _with_distinct_keys(self._fields())

    def _fields(self) -> dict[str, Field]:
        fields = {}
        for spec in dataclasses.fields(self.kind):
            name, default, factory = spec.name, spec.default, spec.default_factory
            if hasattr(default, "is_required"):  # pydantic.Field, in a pydantic dataclass
                fields[name] = _model_field(name, default)._replace(annotation=spec.type)
            elif default is not dataclasses.MISSING:
                fields[name] = Field(name, spec.type, default, partial(_same, default))
            else:
                make = None if factory is dataclasses.MISSING else factory
                fields[name] = Field(name, spec.type, MISSING, make)
        return fields

    @cached_property
    def signatures(self) -> dict[str, str]:
        """A short hash of each field's annotation, by which a later change is noticed."""
        texts = {n: _MODULE_PREFIX.sub("", str(f.annotation)) for n, f in self.fields.items()}
        return {name: f"{zlib.crc32(text.encode()) & 0xFFFF:x}" for name, text in texts.items()}

    def state(self, record: Any) -> State:
        found = ((name, getattr(record, name, MISSING)) for name in self.fields)
        fields = {name: value for name, value in found if value is not MISSING}
        return State(fields, attributes=self._others(getattr(record, "__dict__", {})))

    def _others(self, attributes: dict[str, Any]) -> dict[str, Any]:
        return {
            name: value
            for name, value in attributes.items()
            if name not in self.fields
            and not name.startswith("__")
            and not isinstance(getattr(self.kind, name, None), cached_property)
        }

    def build(self, state: State) -> Any:
        record = self.kind.__new__(self.kind)
        self.fill(record, state)
        return record

    def fill(self, record: Any, state: State) -> None:
        for name, value in state.fields.items():
            object.__setattr__(record, name, value)
        for name, value in state.attributes.items():
            with suppress(AttributeError):  # the class has changed, and has no room for it
                object.__setattr__(record, name, value)


class _Model(Layout):
    is_model = True

    def __init__(self, kind: Any) -> None:
        super().__init__(kind)
        self.allows_extra = kind.model_config.get("extra") == "allow"
        self.is_root = bool(kind.__pydantic_root_model__)

    def _fields(self) -> dict[str, Field]:
        return {name: _model_field(name, spec) for name, spec in self.kind.model_fields.items()}

    def state(self, record: Any) -> State:
        values, given = record.__dict__, record.__pydantic_fields_set__
        fields = {name: values[name] for name in self.fields if name in values}
        return State(
            fields,
            [name for name in fields if name not in given],
            dict(getattr(record, "__pydantic_extra__", None) or {}),
            self._others(values) | (getattr(record, "__pydantic_private__", None) or {}),
        )

    def fill(self, record: Any, state: State) -> None:
        declared, attributes = self.kind.__private_attributes__, state.attributes
        private = _private_defaults(declared) | {
            n: attributes[n] for n in declared & attributes.keys()
        }
        others = {name: value for name, value in attributes.items() if name not in declared}
        given = {*state.fields, *state.extra}.difference(state.unset)
        object.__setattr__(record, "__dict__", state.fields | others)
        object.__setattr__(record, "__pydantic_fields_set__", given)
        if not self.is_root:
            extra = state.extra if self.allows_extra or state.extra else None
            object.__setattr__(record, "__pydantic_extra__", extra)
        if declared or not self.is_root:
            empty: Any = {} if declared else None
            object.__setattr__(record, "__pydantic_private__", private or empty)


class _ModelOfVersion1(Layout):
    is_model = True

    def __init__(self, kind: Any) -> None:
        super().__init__(kind)
        self.allows_extra = kind.__config__.extra == "allow"
        self.is_root = "__root__" in self.fields

    def _fields(self) -> dict[str, Field]:
        return {
            name: Field(
                spec.alias,
                spec.outer_type_,
                MISSING if spec.required or spec.default_factory else spec.default,
                None if spec.required else spec.get_default,
            )
            for name, spec in self.kind.__fields__.items()
        }

    def state(self, record: Any) -> State:
        fields = {name: value for name, value in vars(record).items() if name in self.fields}
        private = (name for name in self.kind.__private_attributes__ if hasattr(record, name))
        return State(
            fields,
            [name for name in fields if name not in record.__fields_set__],
            self._others(vars(record)),
            {name: getattr(record, name) for name in private},
        )

    def fill(self, record: Any, state: State) -> None:
        values = state.fields | state.extra
        object.__setattr__(record, "__dict__", values)
        object.__setattr__(record, "__fields_set__", set(values).difference(state.unset))
        record._init_private_attributes()
        super().fill(record, State({}, attributes=state.attributes))


def _with_distinct_keys(fields: dict[str, Field]) -> dict[str, Field]:
    """Two fields of a model may be read from one key, and yet hold different values."""
    distinct, taken = {}, set()
    for name, field in fields.items():
        key = name if field.key in taken else field.key
        while key in taken:
            key += "'"
        taken.add(key)
        distinct[name] = field._replace(key=key)
    return distinct


def _model_field(name: str, spec: Any) -> Field:
    key = spec.alias if isinstance(spec.alias, str) else name
    if spec.is_required():
        return Field(key, spec.annotation, MISSING, None)
    default = MISSING if spec.default_factory else spec.default
    return Field(
        key, spec.annotation, default, partial(spec.get_default, call_default_factory=True)
    )


def _private_defaults(declared: dict[str, Any]) -> dict[str, Any]:
    defaults = {}
    for name, spec in declared.items():
        with suppress(TypeError):  # its factory needs the validated data
            value = spec.default_factory() if spec.default_factory else spec.get_default()
            if type(value).__name__ != "PydanticUndefinedType":
                defaults[name] = value
    return defaults


def _same(value: Any) -> Any:
    return value


def _layout(kind: Any) -> Layout | None:
    """The layout of a record's class, or None for any other class."""
    for module in "pydantic.main", "pydantic.v1.main":
        base = getattr(sys.modules.get(module), "BaseModel", None)
        if base and issubclass(kind, base):
            return _Model(kind) if hasattr(base, "model_construct") else _ModelOfVersion1(kind)
    return Layout(kind) if dataclasses.is_dataclass(kind) else None


layout: Callable[[Any], Layout | None] = lru_cache(maxsize=1024)(_layout)
