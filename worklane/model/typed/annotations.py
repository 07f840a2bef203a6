"""Reads annotations, and builds the value that an annotation describes from plain JSON."""

import dataclasses
import inspect
import sys
import typing
from collections import abc, deque
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from enum import Enum
from functools import lru_cache, partial
from types import NoneType, SimpleNamespace, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from worklane.model.input import values
from worklane.model.typed import records, scalars
from worklane.model.typed.signatures import annotations_of, signature

_SEQUENCES: dict[Any, Any] = {kind: kind for kind in (list, tuple, set, frozenset, deque)}
_SEQUENCES |= {abc.Set: set, abc.MutableSet: set}
_SEQUENCES |= dict.fromkeys((abc.Sequence, abc.MutableSequence, abc.Collection, abc.Iterable), list)
_SCALARS = {scalar.kind: scalar for scalar in scalars.SCALARS.values()}


class Misfit(ValueError):
    """The value is not what the annotation describes. The text says where and why."""


@dataclasses.dataclass(frozen=True)
class ResultOf:
    """Stands for a function's result as an annotation. It is worked out only if it is needed."""

    function: Callable[..., Any]


def of_result(function: Callable[..., Any]) -> Any:
    """The annotation of what the function returns, or None."""
    return _of_function(function, lambda found: found.return_annotation)


def of_parameter(function: Callable[..., Any], position: int) -> Any:
    return _of_function(function, lambda found: [*found.parameters.values()][position].annotation)


def _of_function(function: Any, pick: Callable[[inspect.Signature], Any]) -> Any:
    try:
        annotation = pick(signature(function))
    except (TypeError, ValueError, IndexError):
        return None
    if annotation is inspect.Signature.empty:
        return None
    names = getattr(_innermost(function), "__globals__", {})
    return _resolved(annotation, names | {kind.__name__: kind for kind in _enclosed(function)})


def _innermost(function: Any) -> Any:
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    return function if inspect.isroutine(function) else inspect.unwrap(function.__call__)


def _enclosed(function: Any) -> list[type]:
    """The classes that the function uses from the functions around it."""
    found = [function] if isinstance(function, type) else []
    for cell in getattr(_innermost(function), "__closure__", None) or ():
        with suppress(ValueError):  # the variable has no value yet
            found.append(cell.cell_contents)
    return [each for each in found if isinstance(each, type)]


def _resolved(annotation: Any, names: dict[str, Any]) -> Any:
    """Evaluate the text in an annotation. None if it names what only a type checker imports."""
    with suppress(Exception):
        holder = SimpleNamespace(__annotations__={"it": annotation})
        return typing.get_type_hints(holder, names)["it"]
    return None


@lru_cache(maxsize=1024)
def of_fields(kind: type) -> dict[str, Any]:
    """The annotations of a record, a TypedDict or a named tuple."""
    layout = records.layout(kind)
    if layout and layout.is_model:
        return {name: field.annotation for name, field in layout.fields.items()}
    hints: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        names = {**getattr(sys.modules.get(base.__module__), "__dict__", {}), base.__name__: base}
        hints |= {name: _resolved(a, names) for name, a in annotations_of(base).items()}
    return hints


def _bare(annotation: Any) -> Any:
    """Take off `Annotated`, `NewType` and `type X = …`."""
    for _ in range(20):
        if get_origin(annotation) is Annotated:
            annotation = get_args(annotation)[0]
        elif isinstance(annotation, typing.NewType):
            annotation = annotation.__supertype__
        elif type(annotation).__name__ == "TypeAliasType":
            annotation = annotation.__value__
        elif isinstance(annotation, dataclasses.InitVar):
            annotation = annotation.type
    return annotation


def _has_fields(kind: type) -> bool:
    return bool(records.layout(kind)) or hasattr(kind, "__total__") or hasattr(kind, "_fields")


def classes_in(annotation: Any) -> list[type]:
    """Every class that the annotation names, also through the fields of other classes."""
    found: dict[int, Any] = {}
    pending = [annotation] if annotation is not None else []
    if isinstance(annotation, ResultOf):
        pending = [of_result(annotation.function), *_enclosed(annotation.function)]
    while pending:
        each = _bare(pending.pop())
        if id(each) in found:
            continue
        found[id(each)] = each
        pending += [get_origin(each), *get_args(each)] if get_origin(each) else []
        if isinstance(each, type) and _has_fields(each):
            generic = getattr(each, "__pydantic_generic_metadata__", {})
            pending += [*of_fields(each).values(), generic.get("origin")]
    return [each for each in found.values() if isinstance(each, type)]


def is_beyond_json(annotation: Any) -> bool:
    """Whether it names a class that can be stored, and that plain JSON cannot stand for."""
    return any(map(_is_beyond_json, classes_in(annotation)))


def _is_beyond_json(kind: type) -> bool:
    if issubclass(kind, str | int | float | dict | list | tuple):
        return False
    known = kind in _SCALARS or issubclass(kind, Enum | set | frozenset | deque)
    return known or bool(records.layout(kind)) or scalars.is_made_from_text(kind)


def convert(value: Any, annotation: Any, place: str) -> Any:
    """Make `value` what the annotation describes, or raise `Misfit`.

    A value that already fits is kept. So is one whose annotation is not understood.
    """
    annotation = _bare(annotation)
    kind, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if kind is Union or kind is UnionType:
        return _one_of(value, arguments, place)
    if kind is Literal:
        return _literal(value, arguments, place)
    if not isinstance(kind, type) or kind in (Any, object):
        return value
    try:
        return _instance(value, kind, arguments, place)
    except Misfit:
        raise
    except (ValueError, TypeError, ArithmeticError) as error:
        raise Misfit(f"{place} is not a valid {kind.__name__}: {_reason(error)}") from None


def _instance(value: Any, kind: Any, arguments: tuple[Any, ...], place: str) -> Any:
    if hasattr(kind, "__total__"):  # a TypedDict
        hints = of_fields(kind)
        return {k: convert(v, hints.get(k), f"{place}.{k}") for k, v in _pairs(value, place)}
    if kind in _SEQUENCES:
        return _sequence(value, kind, arguments, place)
    if kind in (dict, abc.Mapping, abc.MutableMapping):
        keys, items = arguments if len(arguments) == 2 else (None, None)
        return {
            _key(k, keys, place): convert(v, items, f"{place}.{k}") for k, v in _pairs(value, place)
        }
    if getattr(kind, "_is_protocol", False) or isinstance(value, kind):
        return value
    if layout := records.layout(kind):
        return _record(value, layout, arguments, place)
    if issubclass(kind, Enum) or scalars.is_made_from_text(kind):
        return kind(value)
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        in_order = tuple(map(of_fields(kind).get, kind._fields))
        return kind(*_sequence(value, tuple, in_order[: len(value)], place))
    if kind in (float, Decimal, timedelta) and type(value) in (int, float):
        return timedelta(seconds=value) if kind is timedelta else kind(str(value))
    if kind in _SCALARS and isinstance(value, str):
        return _SCALARS[kind].read(value)
    if kind in _SCALARS or kind in (str, int, bool, NoneType):
        raise Misfit(f"{place} must be {kind.__name__}, not {type(value).__name__}")
    return value


def _one_of(value: Any, choices: tuple[Any, ...], place: str) -> Any:
    if value is None and NoneType in choices:
        return None
    misfits: list[str] = []
    fits: list[tuple[int, Any]] = []
    # The value's own class comes first, so `Ticket | dict` leaves a dict as it is.
    for choice in sorted(choices, key=lambda choice: not _is_instance(value, _bare(choice))):
        if choice is not NoneType:
            try:
                built = convert(value, choice, place)
            except Misfit as misfit:
                misfits.append(str(misfit))
                continue
            if fits and built is value:  # this choice is not understood
                continue
            if not (ignored := _ignored_keys(value, built)):
                return built
            fits.append((ignored, built))
    if fits:
        return min(fits, key=lambda fit: fit[0])[1]
    raise Misfit(", or ".join(misfits)[:1000])


def _ignored_keys(given: Any, built: Any) -> int:
    """How many keys in `given` went to no field. A model drops the keys that it does not know."""
    if built is given:
        return 0
    if layout := records.layout(type(built)):
        state = layout.state(built)
        if layout.is_root:
            return sum(_ignored_keys(given, root) for root in state.fields.values())
        if not isinstance(given, dict):
            return 0
        ignored = len(given) - len(state.fields) + len(state.unset) if layout.is_model else 0
        return max(ignored, 0) + sum(
            _ignored_keys(given.get(layout.fields[name].key, given.get(name)), each)
            for name, each in state.fields.items()
        )
    if isinstance(given, dict) and isinstance(built, dict):
        return sum(map(_ignored_keys, given.values(), built.values()))
    if isinstance(given, list) and isinstance(built, list | tuple | deque):
        return sum(map(_ignored_keys, given, built))
    return 0


def _is_instance(value: Any, annotation: Any) -> bool:
    kind = dict if hasattr(annotation, "__total__") else get_origin(annotation) or annotation
    with suppress(TypeError):
        return kind is Any or isinstance(value, kind)
    return False


def _literal(value: Any, choices: tuple[Any, ...], place: str) -> Any:
    for choice in choices:
        if value == choice or (isinstance(choice, Enum) and value == choice.value):
            return choice
    raise Misfit(f"{place} must be one of {', '.join(map(repr, choices))}")


def _pairs(value: Any, place: str) -> Any:
    if not isinstance(value, dict):
        raise Misfit(f"{place} must be an object, not {type(value).__name__}")
    return value.items()


def _key(key: Any, annotation: Any, place: str) -> Any:
    try:
        return convert(key, annotation, f"a key of {place}")
    except Misfit:
        with suppress(ValueError, TypeError):  # JSON writes the key 1 as "1"
            return convert(values.parse_json(key, "a key"), annotation, place)
        raise


def _sequence(value: Any, kind: Any, arguments: tuple[Any, ...], place: str) -> Any:
    if not isinstance(value, list | tuple | set | frozenset | deque):
        if isinstance(value, kind):  # text is a Sequence
            return value
        raise Misfit(f"{place} must be a list, not {type(value).__name__}")
    if kind is not tuple or not arguments or arguments[-1] is ...:
        arguments = (arguments[0] if arguments else None,) * len(value)
    if len(arguments) != len(value):
        raise Misfit(f"{place} must have {len(arguments)} items, not {len(value)}")
    pairs = enumerate(zip(value, arguments, strict=True))
    return _SEQUENCES[kind](convert(each, hint, f"{place}[{n}]") for n, (each, hint) in pairs)


def _record(value: Any, layout: records.Layout, arguments: tuple[Any, ...], place: str) -> Any:
    kind = layout.kind
    if layout.is_model:
        if not hasattr(kind, "model_validate"):
            return kind.parse_obj(value)
        try:  # as JSON if possible, since a strict model takes text for a datetime only then
            text = values.dump_json(value)
        except (TypeError, ValueError):
            return kind.model_validate(value)
        return kind.model_validate_json(text)
    bound, taken = _type_arguments(kind, arguments), signature(kind).parameters
    hints = {name: _filled(hint, bound) for name, hint in of_fields(kind).items()}
    given = {k: convert(v, hints.get(k), f"{place}.{k}") for k, v in _pairs(value, place)}
    return kind(**{k: v for k, v in given.items() if k in taken or k not in layout.fields})


def _type_arguments(kind: Any, arguments: tuple[Any, ...]) -> dict[Any, Any]:
    """What each type variable of a generic dataclass, or of its bases, stands for."""
    bound = dict(zip(getattr(kind, "__parameters__", ()), arguments, strict=False))
    for base in getattr(kind, "__orig_bases__", ()):
        if dataclasses.is_dataclass(origin := get_origin(base) or base):
            inherited = _type_arguments(origin, tuple(_filled(a, bound) for a in get_args(base)))
            bound = inherited | bound
    return bound


def _filled(hint: Any, bound: dict[Any, Any]) -> Any:
    if isinstance(hint, typing.TypeVar):
        return bound.get(hint, hint)
    if bound and get_origin(hint) and (variables := getattr(hint, "__parameters__", ())):
        return hint[tuple(bound.get(each, each) for each in variables)]
    return hint


def _reason(error: Any) -> str:
    """The error's text, without the input that pydantic would quote: it may be secret or long."""
    if not hasattr(error, "errors"):
        return str(error)[:200]
    faults = error.errors()[:5]
    return "; ".join(f"{'.'.join(map(str, f['loc'])) or 'it'}: {f['msg']}" for f in faults)
