"""Puts the name of each enclosing `ctx.scope` before a step's own, as in `order 7/pay#1`."""

from contextvars import ContextVar

from worklane.durable.journal import JOIN, PATCH
from worklane.model.errors import InvalidInput

_MAX_BYTES = 500  # a spawn's id must fit in its child's `source_run_id`

# The scopes of this thread or task, each followed by a slash.
path: ContextVar[str] = ContextVar("scope", default="")


class Scope:
    """One `with` or `async with` block."""

    def __init__(self, name: str) -> None:
        self._name, self._outer = name, ""

    def __enter__(self) -> None:
        self._outer = path.get()
        if len((inner := f"{self._outer}{self._name}/").encode()) > _MAX_BYTES:
            raise InvalidInput(
                f"the names of nested scopes are over the limit of {_MAX_BYTES} bytes"
            )
        path.set(inner)

    def __exit__(self, *_: object) -> None:
        path.set(self._outer)  # not `reset`, as a generator may be closed in another context

    async def __aenter__(self) -> None:
        self.__enter__()

    async def __aexit__(self, *_: object) -> None:
        self.__exit__()


def scoped(name: str) -> str:
    """The step's name in the current scope. worklane's own steps keep their `@word` in front."""
    # A join is known by its child, and a patch holds for the whole item.
    if not (prefix := path.get()) or name.startswith((JOIN, PATCH)):
        return name
    if not name.startswith("@"):
        return prefix + name
    word, _, rest = name.partition(":")
    return f"{word}:{prefix}{rest}"
