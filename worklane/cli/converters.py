"""Text and whole numbers, read without typer's converters.

Typer converts every value with pydantic, and loading that doubles the time that a command takes.
Anything that is not plainly right is still left to typer, which words the error.
Ranges and other limits are the ledger's to check, so no option declares one.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_type_hints

# Typer takes a flag that is true or false as it is, but --help starts as None.
DEFAULTS = {"help": False}

_TEXT = (str, str | None)
_TEXTS = (list[str], list[str] | None)
_NUMBER = (int, int | None)


def use_fast_conversion(command: Any, function: Callable[..., Any]) -> None:
    """`command` is what typer made of `function`."""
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
