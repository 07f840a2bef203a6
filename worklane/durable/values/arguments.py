"""A step's arguments: their hash, and the changes that the step makes to them."""

import hashlib
import inspect
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from operator import is_
from typing import Any

from worklane.durable.values import plain
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted

_SORTED = json.JSONEncoder(sort_keys=True)


def fingerprint(name: str, arguments: object) -> str:
    """Of the arguments as JSON reads them back, so a replayed value matches the original."""
    try:
        text = _SORTED.encode(json.loads(json.dumps(arguments)))
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidInput(
            f"the arguments of the step {quoted(name)} must be JSON ({error}): "
            "pass anything else, such as a client, through a closure or functools.partial"
        ) from None
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def by_name(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> dict[str, Any]:
    """Each under the name of its parameter, or else under its position, counted from 1."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    names = list(code.co_varnames[: code.co_argcount]) if code else []
    if names[:1] in (["self"], ["cls"]) or inspect.ismethod(function):
        del names[:1]
    names += [str(n + 1) for n in range(len(names), len(arguments))]
    return dict(zip(names, arguments, strict=False)) | dict(options)


class Containers:
    """Every list and dict in the arguments, numbered, with what each held at the call.

    A replay passes equal arguments, so it finds the same containers under the same numbers. They
    are changed in place, as the handler may hold any of them by another name.
    """

    def __init__(self, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> None:
        self._found: list[tuple[int | str, Any, Any]] = []  # the argument, the container, a copy
        for position, value in enumerate(arguments):
            self._walk(position, value)
        for name in sorted(options):
            self._walk(name, options[name])

    def _walk(self, argument: int | str, value: Any) -> None:
        if isinstance(value, dict):
            self._found.append((argument, value, copy := dict(value)))
            value = [copy[key] for key in sorted(copy, key=str)]
        elif isinstance(value, list):
            self._found.append((argument, value, value := list(value)))
        elif not isinstance(value, tuple):
            return
        for each in value:
            if isinstance(each, dict | list | tuple):
                self._walk(argument, each)

    def changes(self) -> dict[str, Any] | None:
        """What to store. If that cannot be done, it says which argument is at fault, and why."""
        found = enumerate(self._found)
        changed = [(n, edit) for n, (_, now, before) in found if (edit := _edit(before, now))]
        if not changed:
            return None
        numbers = {id(container): n for n, (_, container, _) in enumerate(self._found)}

        def known(value: Any) -> Any:
            return plain.tagged("same", numbers[id(value)]) if id(value) in numbers else None

        edits = []
        for number, edit in changed:
            try:
                edits.append([number, plain.dump(edit, known)])
            except (plain.NotPlain, RuntimeError) as problem:  # or another thread is changing it
                return {"argument": self._found[number][0], "unstorable": str(problem)}
        with suppress(InvalidInput):
            return {"edits": values.json_value(edits, "the change")}
        return {
            "argument": self._found[edits[-1][0]][0],
            "unstorable": "it is over the limit of 1 MiB",
        }

    def apply(self, edits: list[Any]) -> None:
        for number, stored in edits:
            container = self._found[number][1]
            gone, new = plain.load(stored, {"same": lambda number: self._found[number][1]})
            if isinstance(container, list):
                container[gone:] = new
                continue
            for key in gone:
                container.pop(key, None)
            for key, value in new:
                container[key] = value


def _edit(before: Any, container: Any) -> list[Any] | None:
    """For a list, where it starts to differ and the rest. For a dict, the keys gone and set."""
    if isinstance(before, list):
        now = list(container)
        if len(now) == len(before) and all(map(is_, before, now)):
            return None
        same = next(
            (n for n, (a, b) in enumerate(zip(before, now, strict=False)) if a is not b), None
        )
        same = min(len(before), len(now)) if same is None else same
        return [same, now[same:]]
    pairs = dict(container)
    kept = [key for key in before if key in pairs]
    if kept != list(pairs)[: len(kept)]:
        kept = []  # the order has changed, so every key is set again
    staying = set(kept)
    gone = [key for key in before if key not in staying]
    new = [
        [key, value]
        for key, value in pairs.items()
        if key not in staying or before[key] is not value
    ]
    return [gone, new] if gone or new else None
