"""Tells whether a handler or a step's function is async, even behind a decorator."""

import inspect
from collections.abc import Callable
from typing import Any


def is_async(function: Callable[..., Any]) -> bool:
    return any(map(inspect.iscoroutinefunction, _layers(function)))


def is_async_generator(function: Callable[..., Any]) -> bool:
    return any(map(inspect.isasyncgenfunction, _layers(function)))


def _layers(function: Callable[..., Any]) -> tuple[Any, ...]:
    """The callable itself, the function that its decorators wrap, and its class's `__call__`."""
    return function, inspect.unwrap(function), type(function).__call__
