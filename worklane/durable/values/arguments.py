"""Hashes a step's arguments, and records and replays the changes that the step makes to them."""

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
    """Hash the arguments after a JSON round trip, so that a replayed value matches the original."""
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
    """Map each argument to its parameter's name, or else to its position, counted from 1."""
    code = getattr(inspect.unwrap(function), "__code__", None)
    names = list(code.co_varnames[: code.co_argcount]) if code else []
    if names[:1] in (["self"], ["cls"]) or inspect.ismethod(function):
        del names[:1]
    names += [str(n + 1) for n in range(len(names), len(arguments))]
    return dict(zip(names, arguments, strict=False)) | dict(options)


class Containers:
    """Numbers every list and dict in the arguments, and copies what each held at the call.

    A replay passes equal arguments, so it finds the same containers under the same numbers. They
    are changed in place, because the handler may have other references to them.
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
        """The changes to store, or None. If that is impossible, it names the argument and why."""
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
            except (plain.NotPlain, RuntimeError) as problem:  # RuntimeError: a thread changes it
                return {"argument": self._found[number][0], "unstorable": str(problem)}
        with suppress(InvalidInput):
            return {"edits": values.json_value(edits, "the change")}
        return {
            "argument": self._found[edits[-1][0]][0],
            "unstorable": "it is over the limit of 1 MiB",
        }

    def apply(self, edits: list[Any]) -> None:
        """Make the stored changes to the containers."""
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
    """How a container has changed, or None if it has not.

    For a list: the first index that differs, and the items from there on. For a dict: the keys that
    were removed, and the pairs that were set.
    """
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
