"""Says what a step stands for in an agent's run: a call of a model, or of a tool."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class ModelCall:
    model: str | None
    provider: str | None = None


@dataclass(frozen=True)
class ToolCall:
    name: str
    call_id: str


Role = ModelCall | ToolCall

_role: ContextVar[Role | None] = ContextVar("role", default=None)


def current() -> Role | None:
    return _role.get()


@contextmanager
def acting_as(role: Role | None) -> Iterator[None]:
    """Give `role` to the steps that are made in this block."""
    outer = _role.get()
    _role.set(role)
    try:
        yield
    finally:
        _role.set(outer)  # not `reset`, as a generator may be closed in another context
