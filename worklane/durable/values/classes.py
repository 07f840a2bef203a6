"""Finding a class by the name under which it was stored. Nothing is imported for it."""

import sys
from collections.abc import Iterator
from typing import Any


def imported(module: str, name: str, base: type) -> Any:
    """None if it is not there, as when it is defined inside a function."""
    kind: Any = sys.modules.get(module)
    for part in name.split("."):
        kind = getattr(kind, "__dict__", {}).get(part)
    return kind if isinstance(kind, type) and issubclass(kind, base) else None


def named(module: str, name: str, base: type) -> list[Any]:
    """One that is defined inside a function exists once for each call of that."""
    return [k for k in subclasses(base) if (k.__module__, k.__qualname__) == (module, name)]


def subclasses(root: type[Any]) -> Iterator[type[Any]]:
    pending, seen = [root], set()
    while pending:
        for kind in type.__subclasses__(pending.pop()):
            if kind not in seen:
                seen.add(kind)
                pending.append(kind)
                yield kind
