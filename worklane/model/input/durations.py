"""Reads the text of a duration. Every duration that a user writes comes through here.

The libraries for this guess: they take `6M` for minutes and `1:30` for 90 seconds, without a word.
"""

import math
import re
from typing import NamedTuple

from worklane.model.input.encodings import as_it_looks

MAX_CHARS = 200  # of a duration or a time

_UNIT_NAMES = {
    "ms": "ms msec msecs millis millisecond milliseconds",
    "s": "s sec secs second seconds",
    "m": "m min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "w": "w wk wks week weeks",
    "mo": "mo mos mon mons mth mths month months",
    "y": "y yr yrs year years",
}
_UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_MONTHS = {"mo": 1, "y": 12}

_NUMBER = r"(?:[0-9]{1,20}(?:\.[0-9]{0,20}|(?:,[0-9]{1,20})+)?|\.[0-9]{1,20})"
_PART = rf"(?i)({_NUMBER}|\ban?\b) ?([a-z]+)(?:(?:,? and |, ?| )(?=.))?"
_CLOCK = r"(?<![0-9.,:])([0-9]{1,6}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]{1,9})?)$"


class Span(NamedTuple):
    """A length of time. Months are kept apart, because their length depends on the date."""

    seconds: float
    months: float = 0


class Unclear(ValueError):
    """Text that looks like a duration or a time, but has no single meaning. It says why."""


def read_span(written: str, *, may_be_months: bool) -> Span | None:
    """The span that `written` names, or None if it does not look like one."""
    text = as_it_looks(written)
    if re.fullmatch(_NUMBER, text):
        return Span(_number(text))
    if short := re.fullmatch("([0-9]+):([0-5][0-9])", text):
        first, second = map(int, short.groups())
        raise Unclear(f"it is ambiguous, so write {first}h{second}m or {first}m{second}s")
    text = _iso_as_words(text) or re.sub(_CLOCK, r"\1h\2min\3s", text)
    if not text or re.sub(_PART, "", text):
        return None
    parts = re.findall(_PART, text)
    if any(name.lower() not in _UNITS for _, name in parts):
        return None
    if may_be_months:
        _refuse_ambiguous_m(parts)
    counts = [(_number(number), _UNITS[name.lower()]) for number, name in parts]
    return Span(
        sum(count * _SECONDS.get(unit, 0) for count, unit in counts),
        sum(count * _MONTHS.get(unit, 0) for count, unit in counts),
    )


def is_surely_minutes(written: object) -> bool:
    """Whether it is a count of M that nobody would give in months for an interval, such as 15M."""
    found = isinstance(written, str) and re.fullmatch(r"\s*([0-9]{2,9})\s*M\s*", written)
    return bool(found and int(found[1]) > 12 and int(found[1]) not in (18, 24))


def in_days(months: float) -> str:
    """A duration to write in place of a number of months."""
    years, rest = divmod(months, 12)
    return f"{math.ceil(years * 365 + rest * 30)}d"


def _iso_as_words(text: str) -> str | None:
    """Rewrite an ISO 8601 duration. Its M is months before the T, and minutes after it."""
    found = re.fullmatch(r"p((?:[0-9.,]+[ymwd])*)(?:t((?:[0-9.,]+[hms])+))?", text.lower())
    return found and found[1].replace("m", "mo") + (found[2] or "").replace("m", "min")


def _number(text: str) -> float:
    if text.isalpha():  # as in "an hour"
        return 1
    if text.count(",") > 1 or re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", text):
        raise Unclear("its comma is ambiguous, so write thousands as 1500 and fractions as 1.5")
    return float(text.replace(",", "."))


def _refuse_ambiguous_m(parts: list[tuple[str, str]]) -> None:
    """Refuse an M that may be months. Its neighbours can rule that out, as in `1H30M`."""
    units = ["", *(_UNITS[name.lower()] for _, name in parts), ""]
    for (number, name), before, after in zip(parts, units, units[2:], strict=False):
        if name.lower() != "m" or before in ("w", "d", "h") or after in ("s", "ms"):
            continue
        if name == "M" or before == "y" or after in ("w", "d"):
            raise Unclear(
                f"{name} is ambiguous, so write {number}min for minutes, "
                f"or {in_days(_number(number))} for months"
            )
