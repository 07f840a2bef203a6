"""Reads the signatures and annotations of users' code, on every supported Python.

From 3.14, reading an annotation evaluates it. That raises `NameError` if it names what only a type
checker imports, so such a name is kept as a `ForwardRef`.
"""

import inspect
import sys
from collections.abc import Callable
from types import CodeType
from typing import Any

_FORMAT: dict[str, Any] = {}
_ANNOTATION_FORMAT: dict[str, Any] = {}
if sys.version_info >= (3, 14):
    from annotationlib import Format

    _FORMAT = {"format": Format.FORWARDREF}
    _ANNOTATION_FORMAT = {"annotation_format": Format.FORWARDREF}


def signature(function: Callable[..., Any], *, follow_wrapped: bool = True) -> inspect.Signature:
    return inspect.signature(function, follow_wrapped=follow_wrapped, **_ANNOTATION_FORMAT)


def code_of(function: Callable[..., Any]) -> CodeType | None:
    """The code of the function behind any decorators. It is much cheaper than `signature`."""
    inner = inspect.unwrap(function) if hasattr(function, "__wrapped__") else function
    return getattr(inner, "__code__", None)


def annotations_of(function_or_class: Callable[..., Any]) -> dict[str, Any]:
    return inspect.get_annotations(function_or_class, **_FORMAT)
