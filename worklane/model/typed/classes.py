"""Names a class, and finds it again among those already loaded. It never imports a module."""

import sys
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

_MAIN = ("__main__", "__mp_main__")


def describe(kind: type) -> dict[str, Any]:
    """The JSON by which `find` finds the class."""
    generic = getattr(kind, "__pydantic_generic_metadata__", None)
    if generic and generic["origin"]:
        simple = all(isinstance(argument, type) for argument in generic["args"])
        arguments = [*map(describe, generic["args"])] if simple else []
        return describe(generic["origin"]) | {"generic": kind.__name__, "of": arguments}
    described: dict[str, Any] = {"module": kind.__module__, "name": kind.__qualname__}
    if kind.__module__ in _MAIN:
        described |= {"module": _script(), "script": True}
    if not imported(kind.__module__, kind.__qualname__, object):
        described["local"] = True  # a function made it
    return described


def find(described: dict[str, Any], annotated: Callable[[], list[type]]) -> Any:
    """The class, or None. `annotated` lists the classes that the receiving code names."""
    kind = _find(described, annotated)
    if kind is None or "generic" not in described:
        return kind
    if not hasattr(kind, "__pydantic_generic_metadata__"):
        return kind
    arguments = tuple(find(argument, annotated) for argument in described["of"])
    parameters = kind.__pydantic_generic_metadata__["parameters"]
    if arguments and None not in arguments and len(arguments) == len(parameters):
        return kind[arguments]
    # pydantic compares a generic model by its origin, so that will do if there is no better.
    return next((k for k in kind.__subclasses__() if k.__name__ == described["generic"]), kind)


def _find(described: dict[str, Any], annotated: Callable[[], list[type]]) -> Any:
    module, name, in_script = described["module"], described["name"], "script" in described
    # One file is `__main__` where it is run, and has a name where it is imported.
    homes, last = [module], module.rpartition(".")[2]
    if _script().rpartition(".")[2] == last:
        homes.insert(0 if in_script else 1, "__main__")
    if in_script:
        homes += [other for other in list(sys.modules) if other.rpartition(".")[2] == last]
    for home in homes:
        if kind := imported(home, name, object):
            return kind
    namesakes = {kind for kind in annotated() if kind.__name__ == name.rpartition(".")[2]}
    if len(namesakes) == 1:
        return namesakes.pop()
    if "local" not in described:
        return None
    # Each call of its function makes the class anew. The newest is most likely the one in use.
    return next((found[-1] for home in homes if (found := named(home, name, object))), None)


def _script() -> str:
    """The name that the main program would have as a module."""
    main = sys.modules.get("__main__")
    if spec := getattr(main, "__spec__", None):
        return str(spec.name)
    return PurePath(getattr(main, "__file__", None) or "__main__").stem


def imported(module: str, name: str, base: type) -> Any:
    """Look the class up in its module. None if it is not there, as when a function defines it."""
    kind: Any = sys.modules.get(module)
    for part in name.split("."):
        kind = getattr(kind, "__dict__", {}).get(part)
    return kind if isinstance(kind, type) and issubclass(kind, base) else None


def named(module: str, name: str, base: type) -> list[Any]:
    """All subclasses of `base` with this name. A function defines its class anew on each call."""
    return [k for k in subclasses(base) if k.__qualname__ == name and k.__module__ == module]


def subclasses(root: type[Any]) -> Iterator[type[Any]]:
    pending, seen = [root], set()
    while pending:
        for kind in type.__subclasses__(pending.pop()):
            if id(kind) not in seen:  # by id, as a metaclass may make a class unhashable
                seen.add(id(kind))
                pending.append(kind)
                yield kind
