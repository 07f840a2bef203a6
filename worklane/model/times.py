"""Provides the clock, and parses and formats durations and times."""

import re
import time
from datetime import UTC, datetime, timedelta
from typing import Protocol

from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

Duration = float | str | timedelta

MAX_DURATION = 3650 * 86400.0

_UNITS = {"d": 86400.0, "h": 3600.0, "m": 60.0, "s": 1.0, "ms": 0.001}
_NUMBER = r"(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_PART = rf"({_NUMBER})\s*(ms|[dhms])\s*"


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch. It may jump either way."""

    def monotonic(self) -> float:
        """Seconds on a clock that nobody can set."""


class SystemClock:
    def now(self) -> float:
        return time.time()

    def monotonic(self) -> float:
        return time.monotonic()


def parse_duration(value: object, what: str, *, allow_zero: bool = False) -> float:
    """Seconds, from a number, a timedelta, or text such as `500ms` or `1h30m`."""
    seconds = _seconds(value)
    if seconds is None or not seconds >= 0:  # also true of NaN
        raise InvalidInput(
            f"{what} cannot be {quoted(value)}: write a duration such as 500ms, 45s, 1h30m or 2d"
        )
    if seconds == 0 and not allow_zero:
        raise InvalidInput(f"{what} must be longer than zero")
    if seconds > MAX_DURATION:
        raise InvalidInput(f"{what} is over the limit of {format_duration(MAX_DURATION)}")
    return float(seconds)


def _seconds(value: object) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if not isinstance(value, str):
        return None
    text = value.strip().lower()
    if re.fullmatch(_NUMBER, text):
        return float(text)
    if re.fullmatch(f"(?:{_PART})+", text):
        return sum(float(number) * _UNITS[unit] for number, unit in re.findall(_PART, text))
    return None


def format_duration(seconds: float) -> str:
    """The two largest units, in a form that `parse_duration` reads back."""
    seconds = max(seconds, 0)
    if 0 < seconds < 0.9995:
        return f"{seconds * 1000:.0f}ms"
    minutes, secs = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h"), (minutes, "m"), (secs, "s")]
    while parts and not parts[0][0]:
        del parts[0]
    return "".join(f"{count}{unit}" for count, unit in parts[:2] if count) or "0s"


def iso(instant: float) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    # A time that plain SQL stored in the wrong unit must not make its row unreadable.
    moment = datetime.fromtimestamp(min(max(instant, 0), 253402300799), UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def retry_after_seconds(value: Duration | datetime, now: float) -> float:
    """The wait that a Retry-After asks for: a duration, or a date as HTTP writes it."""
    if isinstance(value, str) and ":" in value:
        from email.utils import parsedate_to_datetime

        try:
            value = parsedate_to_datetime(value)
        except (ValueError, OverflowError):
            raise InvalidInput(
                f"retry_after cannot be {quoted(value)}: give a duration or an HTTP date"
            ) from None
    if isinstance(value, datetime):
        instant = value.replace(tzinfo=value.tzinfo or UTC).timestamp()
        return min(max(instant - now, 0), MAX_DURATION)
    return parse_duration(value, "retry_after", allow_zero=True)
