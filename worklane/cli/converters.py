"""Converts text and whole-number arguments without typer's converters, to start faster.

Typer converts every value with pydantic, and importing that doubles the time that a command takes.
A value that is not clearly valid still goes to typer, which writes the error message. No option
declares a range or another limit, because the ledger checks those.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_type_hints

# Typer does not convert a flag that is already a bool. --help would start as None, so set it.
DEFAULTS = {"help": False}

_TEXT = (str, str | None)
_TEXTS = (list[str], list[str] | None)
_NUMBER = (int, int | None)


def use_fast_conversion(command: Any, function: Callable[..., Any]) -> None:
    """Replace the converters of `command`, which typer built from `function`."""
    hints = get_type_hints(function)
    for parameter in command.params:
        hint = hints.get(parameter.name)
        if hint in (*_TEXT, *_TEXTS, *_NUMBER) and parameter.callback is None:
            parameter.process_value = partial(_convert, parameter, hint, parameter.process_value)


def _convert(
    parameter: Any, hint: Any, fallback: Callable[..., Any], context: Any, value: Any
) -> Any:
    if value is None and not parameter.required:
        return () if hint in _TEXTS else None
    if hint in _TEXT and isinstance(value, str):
        return value
    if hint in _TEXTS and isinstance(value, list | tuple) and value:
        return list(value)
    if hint in _NUMBER and re.fullmatch("[0-9]{1,20}", str(value)):
        return int(value)
    return fallback(context, value)
