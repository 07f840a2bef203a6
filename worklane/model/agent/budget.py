"""Defines `Budget`, which is part of a policy, and reads amounts of tokens and dollars."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, Self

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import optional, read_table
from worklane.model.output.text import quoted

_MOST_USD = 1e12
_MOST_TOKENS = 10**15


def usd(value: Any, what: str) -> float:
    """An amount of US dollars: a number, or text such as `$2.50` or `1,000`."""
    try:
        text = isinstance(value, str)
        amount = float(_ungrouped(value.strip().removeprefix("$")) if text else value)
    except (TypeError, ValueError, OverflowError):
        amount = math.nan
    if isinstance(value, bool) or not 0 <= amount <= _MOST_USD:
        raise InvalidInput(f"{what} must be US dollars, such as 2.50, not {quoted(value)}")
    return amount


def _ungrouped(text: str) -> str:
    """Drop the commas between thousands. Any other comma stays, so `2,50` is never read as 250."""
    return text.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text) else text


def tokens(value: Any, what: str) -> int:
    """A number of tokens: a whole number, also written as `1e6` or `200,000`."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,18}|\d{1,3}([,_]\d{3}){1,5}", value.strip()):
        value = int(re.sub("[,_]", "", value))
    elif isinstance(value, str) and re.fullmatch(r"\d{1,9}(\.\d{1,9})?[eE]\d\d?", value.strip()):
        value = int(float(value)) if float(value).is_integer() else value
    elif isinstance(value, float) and value.is_integer():
        value = int(value)
    return values.integer(value, what, 0, _MOST_TOKENS)


@dataclass(frozen=True)
class Budget:
    """The most that an item and its descendants may spend. None is no limit."""

    tokens: int | None = None
    usd: float | None = None

    def __bool__(self) -> bool:
        return self.tokens is not None or self.usd is not None

    def updated(self, table: object, where: str) -> Self:
        readers = {"tokens": optional(tokens), "usd": optional(usd)}
        return replace(self, **read_table({} if table is None else table, where, readers))

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))
