"""Finds a class by its stored name, among those already loaded. It never imports a module."""

import sys
from collections.abc import Iterator
from typing import Any


def imported(module: str, name: str, base: type) -> Any:
    """Look the class up in its module. None if it is not there, as when a function defines it."""
    kind: Any = sys.modules.get(module)
    for part in name.split("."):
        kind = getattr(kind, "__dict__", {}).get(part)
    return kind if isinstance(kind, type) and issubclass(kind, base) else None


def named(module: str, name: str, base: type) -> list[Any]:
    """All subclasses of `base` with this name. A function defines its class anew on each call."""
    return [k for k in subclasses(base) if (k.__module__, k.__qualname__) == (module, name)]


def subclasses(root: type[Any]) -> Iterator[type[Any]]:
    pending, seen = [root], set()
    while pending:
        for kind in type.__subclasses__(pending.pop()):
            if kind not in seen:
                seen.add(kind)
                pending.append(kind)
                yield kind
