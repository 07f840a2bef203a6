"""Tells whether a handler or a step's function is async, even behind a decorator."""

import inspect
import re
from collections.abc import Callable, Iterator
from functools import partial
from types import FunctionType
from typing import Any

from worklane.model.typed.signatures import annotations_of

_ASYNC_FLAGS = inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR
_AWAITABLE_TYPE = re.compile(r"Awaitable|Coroutine|Future|Task\b|\bAsync|^(typing\.)?Any$")


def is_async(function: Callable[..., Any]) -> bool:
    return any(map(inspect.iscoroutinefunction, _layers(function)))


def is_async_generator(function: Callable[..., Any]) -> bool:
    return any(map(inspect.isasyncgenfunction, _layers(function)))


def returns_at_once(function: Callable[..., Any]) -> bool:
    """Whether calling it runs none of its code. A decorator's plain wrapper may block."""
    if type(function) is FunctionType and not vars(function):  # nothing wraps or marks it
        return bool(function.__code__.co_flags & _ASYNC_FLAGS)
    return inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)


def may_return_awaitable(function: Callable[..., Any]) -> bool:
    """Whether a plain function may return something to await, as `lambda: client.get()` does.

    Only a call would tell, so this is true unless its annotation or its nature rules that out.
    """
    written = next((each for each in _layers(function) if hasattr(each, "__code__")), None)
    if written is None or inspect.isgeneratorfunction(written):
        return False
    returns = annotations_of(written).get("return", Any)
    return hasattr(returns, "__await__") or bool(_AWAITABLE_TYPE.search(str(returns)))


def _layers(function: Callable[..., Any]) -> Iterator[Any]:
    """The callable itself, what its partials and decorators wrap, and its class's `__call__`."""
    yield function
    yield (inner := inspect.unwrap(function))
    yield type(function).__call__
    if isinstance(inner, partial):
        yield from _layers(inner.func)
