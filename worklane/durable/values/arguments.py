"""Hashes a step's arguments, and records and replays the changes that the step makes to them."""

import hashlib
import inspect
import json
import math
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from operator import is_
from typing import Any, NamedTuple

from worklane.durable.values import plain
from worklane.model import typed
from worklane.model.errors import InvalidInput, UnreadableValue
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.typed import records
from worklane.model.typed.encoding import Encoder, Unstorable
from worklane.model.typed.signatures import code_of

_SORTED = json.JSONEncoder(sort_keys=True)
_SCALARS = frozenset({str, int, float, bool, type(None)})
_ATTRIBUTE = "_"

_state_of: dict[type, Callable[[Any], Any]] = {}


def carries_state(context_class: type, state: Callable[[Any], Any]) -> None:
    """Register the class of a framework's run context, which a tool gets as an argument.

    Such an object holds clients and new ids, so it is neither hashed nor shown. But what a step
    changes in `state(context)`, the user's own data, is replayed as for any argument.
    """
    _state_of[context_class] = state


def is_run_context(argument: Any) -> bool:
    return isinstance(argument, tuple(_state_of))


def without_run_contexts(
    arguments: Sequence[Any], options: Mapping[str, Any]
) -> tuple[Sequence[Any], Mapping[str, Any]]:
    if not _state_of:
        return arguments, options
    named = {name: each for name, each in options.items() if not is_run_context(each)}
    return [each for each in arguments if not is_run_context(each)], named


def _changeable(argument: Any) -> Any:
    for context_class, state_of in _state_of.items():
        if isinstance(argument, context_class):
            state = state_of(argument)
            if type(state).__module__.startswith("worklane."):  # such as the handler's `ctx`
                return None
            return getattr(state, "__dict__", state) if _contents(state) is None else state
    return argument


def fingerprint(name: str, arguments: object) -> str:
    """Hash the arguments as JSON, so that a replayed value matches the original."""
    try:
        try:
            text = _sorted_json(arguments)
        except TypeError:
            text = _sorted_json(Encoder("one", math.inf, brief=True).run(arguments)[0])
    except (ValueError, RecursionError) as error:
        cause = f"one holds a {error.kind}" if isinstance(error, Unstorable) else error
        raise InvalidInput(
            f"the arguments of the step {quoted(name)} must be JSON, dataclasses or models "
            f"({cause}): pass anything else, such as a client, through a closure or "
            "functools.partial"
        ) from None
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _sorted_json(value: object) -> str:
    """The text that the value has after a JSON round trip, with its keys sorted.

    Only keys such as numbers sort differently afterwards. So most values need no round trip, which
    is most of the cost of replaying a step that is given a long history.
    """
    try:
        text = _SORTED.encode(value)
        has_keys = '{"' in text
        if not has_keys or all(type(key) is str and key.isascii() for key in _keys_in(value)):
            return text
    except TypeError:
        pass  # keys of several types cannot be sorted yet
    return _SORTED.encode(json.loads(json.dumps(value)))


def _keys_in(value: object) -> set[object]:
    keys: set[object] = set()
    pending = [value]
    for each in pending:
        if type(each) in _SCALARS:
            continue
        if isinstance(each, dict):
            keys.update(each)
            pending += each.values()
        elif isinstance(each, list | tuple):
            pending += each
    return keys


def by_name(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> dict[str, Any]:
    """Map each argument to its parameter's name, or else to its position, counted from 1."""
    code = code_of(function)
    names = list(code.co_varnames[: code.co_argcount]) if code else []
    if names[:1] in (["self"], ["cls"]) or inspect.ismethod(function):
        del names[:1]
    names += [str(n + 1) for n in range(len(names), len(arguments))]
    return dict(zip(names, arguments, strict=False)) | dict(options)


class Containers:
    """Finds everything in the arguments that can be changed, and copies what each held at the call.

    A replay passes equal arguments, so it finds the same containers under the same ids. They are
    changed in place, because the handler may have other references to them.

    A list or a dict has a number. A record, a set, and whatever is in a record, has a path instead,
    so that no id moves when a class gains a field. So has all in a run context, which parallel
    tools change while it is being walked.
    """

    def __init__(self, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> None:
        self._found: dict[int | str, _Found] = {}
        self._numbers = count()
        self._entered: set[int] = set()  # a run context's state may hold itself
        given: list[tuple[int | str, Any]] = [*enumerate(arguments), *sorted(options.items())]
        for place, value in given:
            if type(value) not in _SCALARS:
                self._walk(place, _changeable(value), (None, place), is_run_context(value))

    def _walk(self, argument: int | str, value: Any, path: Any, by_path: bool) -> None:
        """`path` is the path of what holds `value`, and its place there."""
        inside: Iterable[tuple[Any, Any]] = ()
        if (copy := _contents(value)) is not None:
            by_path = by_path or not isinstance(value, dict | list)
            key = _path_text(path) if by_path else next(self._numbers)
            self._found[key] = _Found(argument, value, copy)
        if isinstance(value, dict):
            inside = [(key, copy[key]) for key in sorted(copy, key=str)]
        elif isinstance(value, list | tuple | deque):
            inside = enumerate(value if copy is None else copy)
        elif isinstance(copy, dict):  # a record. Its private attributes may lead back to it
            inside = [(key, each) for key, each in copy.items() if key[0] != _ATTRIBUTE]
        self._entered.add(id(value))
        for place, each in inside:
            if type(each) not in _SCALARS and id(each) not in self._entered:
                self._walk(argument, each, (path, place), by_path)
        self._entered.remove(id(value))

    def changes(self) -> dict[str, Any] | None:
        """The changes to store, or None. If that is impossible, it names the argument and why."""
        changed = [
            (key, edit)
            for key, found in self._found.items()
            if (edit := _edit(found.before, _contents(found.container)))
        ]
        if not changed:
            return None
        keys = {id(found.container): key for key, found in self._found.items()}

        def known(value: Any) -> Any:
            return plain.tagged("same", keys[id(value)]) if id(value) in keys else None

        edits = []
        for key, edit in changed:
            try:
                edits.append([key, plain.dump(edit, known, records=True)])
            except (plain.NotPlain, RuntimeError) as problem:  # RuntimeError: a thread changes it
                return {"argument": self._found[key].argument, "unstorable": str(problem)}
        with suppress(InvalidInput):
            return {"edits": values.json_types(edits, "the change", values.MAX_JSON_BYTES)}
        return {
            "argument": self._found[edits[-1][0]].argument,
            "unstorable": "it is over the limit of 1 MiB",
        }

    def apply(self, edits: list[Any], step_id: str) -> None:
        """Make the stored changes to the containers, or none and raise `UnreadableValue`."""
        what = f"a change that the step {step_id} made to its arguments"

        def container(key: int | str) -> Any:
            if key not in self._found:
                raise UnreadableValue(f"{what} is to a field that has gone: put it back")
            return self._found[key].container

        readers = {"same": container, "typed": lambda pair: typed.load(pair[0], pair[1], what)}
        for each, (gone, new) in [(container(k), plain.load(edit, readers)) for k, edit in edits]:
            _change(each, gone, new)


class _Found(NamedTuple):
    argument: int | str
    container: Any
    before: Any


def _path_text(path: Any) -> str:
    return "" if path is None else f"{_path_text(path[0])}/{path[1]}"


def _contents(value: Any) -> Any:
    """A shallow copy of what a container holds, or None if the value is no container."""
    if isinstance(value, dict):
        return dict(value)
    if isinstance(value, list | deque):
        return list(value)
    if isinstance(value, set | bytearray):
        return value.copy()
    if isinstance(value, tuple | str) or not (layout := records.layout(type(value))):
        return None
    return {
        mark + name: each
        for mark, part in _parts(layout.state(value)).items()
        for name, each in part.items()
    }


def _parts(state: records.State) -> dict[str, dict[str, Any]]:
    """The parts of a record, by the mark that `_contents` puts before their names."""
    return {".": state.fields, "+": state.extra, _ATTRIBUTE: state.attributes}


def _change(container: Any, gone: Any, new: Any) -> None:
    if isinstance(container, list | bytearray):
        container[gone:] = new
    elif isinstance(container, deque):
        while len(container) > gone:
            container.pop()
        container.extend(new)
    elif isinstance(container, set):
        container.difference_update(gone)
        container.update(new)
    elif isinstance(container, dict):
        for key in gone:
            container.pop(key, None)
        for key, value in new:
            container[key] = value
    elif layout := records.layout(type(container)):
        parts = _parts(state := layout.state(container))
        for key in gone:
            parts[key[0]].pop(key[1:], None)
            if not layout.is_model:
                getattr(container, "__dict__", {}).pop(key[1:], None)
        for key, value in new:
            parts[key[0]][key[1:]] = value
        state.unset = [name for name in state.unset if f".{name}" not in dict(new)]
        layout.fill(container, state)


def _edit(before: Any, now: Any) -> list[Any] | None:
    """How a container has changed, or None if it has not.

    For a list: the first index that differs, and the items from there on. For a dict: the keys that
    were removed, and the pairs that were set. For a set: the members that went and came.
    """
    if isinstance(before, set):
        return None if now == before else [list(before - now), list(now - before)]
    if isinstance(before, bytearray):
        return None if now == before else [0, bytes(now)]
    if isinstance(before, list):
        if len(now) == len(before) and all(map(is_, before, now)):
            return None
        same = next(
            (n for n, (a, b) in enumerate(zip(before, now, strict=False)) if a is not b), None
        )
        same = min(len(before), len(now)) if same is None else same
        return [same, now[same:]]
    kept = [key for key in before if key in now]
    if kept != list(now)[: len(kept)]:
        kept = []  # the order has changed, so every key is set again
    staying = set(kept)
    gone = [key for key in before if key not in staying]
    new = [
        [key, value] for key, value in now.items() if key not in staying or before[key] is not value
    ]
    return [gone, new] if gone or new else None
