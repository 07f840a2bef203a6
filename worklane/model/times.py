"""Provides the clock, checks durations, and formats durations and times."""

import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from datetime import time as time_of_day
from typing import Protocol

from worklane.model.errors import InvalidInput
from worklane.model.input import doubts
from worklane.model.input.durations import MAX_CHARS, Unclear, in_days, is_surely_minutes, read_span
from worklane.model.output.text import quoted

Duration = float | str | timedelta

MAX_DURATION = 3650 * 86400.0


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


def parse_duration(
    value: object, what: str, *, allow_zero: bool = False, may_be_months: bool = False
) -> float:
    """Seconds, from a number, a timedelta, or text such as `1h30m`, `5 min` or `PT5M`.

    Set `may_be_months` where months are a likely length. `6M` is then refused as ambiguous.
    """
    if isinstance(value, str) and len(value) > MAX_CHARS:
        raise InvalidInput(f"{what} is over the limit of {MAX_CHARS} characters")
    try:
        seconds = _seconds(value, may_be_months)
    except Unclear as error:
        raise InvalidInput(f"{what} cannot be {quoted(value)}: {error}") from None
    if seconds is None or not seconds >= 0:  # also true of NaN
        raise InvalidInput(
            f"{what} cannot be {quoted(value)}: write a duration such as 500ms, 45s, 1h30m or 2d"
        )
    if seconds == 0 and not allow_zero:
        raise InvalidInput(f"{what} must be longer than zero")
    if seconds > MAX_DURATION:
        raise InvalidInput(f"{what} is over the limit of {format_duration(MAX_DURATION)}")
    return float(seconds)


def parse_interval(value: object, what: str, *, allow_zero: bool = False) -> float:
    """For a setting in which both are likely: `1M` is refused, and `15M` is minutes."""
    months = not is_surely_minutes(value)
    return parse_duration(value, what, allow_zero=allow_zero, may_be_months=months)


def parse_wait(value: object, what: str, *, allow_zero: bool = False) -> float:
    """For a delay or a wait. `6M` is minutes, with a warning that it may be months."""
    seconds = parse_duration(value, what, allow_zero=allow_zero)
    if isinstance(value, str) and "M" in value:
        try:
            parse_interval(value, what, allow_zero=allow_zero)
        except InvalidInput:
            length = spell_duration(seconds)
            doubts.warn(f"{what} {quoted(value)} is {length}: if you meant months, write days")
    return seconds


def parse_instant(value: object, what: str, now: float) -> float:
    """Seconds since the epoch, from a number, or from a datetime with a zone or its ISO text."""
    moment = value
    if isinstance(value, str):
        with suppress(ValueError):
            moment = datetime.fromisoformat(value.strip())
    if isinstance(moment, datetime) and moment.utcoffset() is not None:
        moment = moment.timestamp()
    if isinstance(moment, bool) or not isinstance(moment, int | float) or moment != moment:
        raise InvalidInput(
            f"{what} cannot be {quoted(value)}: give a time with its zone, such as "
            "2030-01-31T09:00Z or ctx.now() + timedelta(hours=1), or seconds since the epoch"
        )
    if moment - now > MAX_DURATION:
        raise InvalidInput(f"{what} is more than {format_duration(MAX_DURATION)} from now")
    return float(max(moment, 1))


def _seconds(value: object, may_be_months: bool) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    if isinstance(value, time_of_day):  # what TOML makes of 00:05:00 without quotes
        value = value.isoformat()
    span = read_span(value, may_be_months=may_be_months) if isinstance(value, str) else None
    if span and span.months:
        days = in_days(span.months)
        raise Unclear(f"months and years have no fixed length, so write days, such as {days}")
    return span.seconds if span else None


def spell_duration(seconds: float) -> str:
    """The whole duration in words, such as `1 hour 30 minutes`, which nobody can misread."""
    words, left = [], round(seconds, 6)
    for unit, size in (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1)):
        count, left = divmod(left, size) if size > 1 else (left, 0)
        if count:
            words.append(f"{count:g} {unit}{'s' * (count != 1)}")
    return " ".join(words) or "0 seconds"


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
    """The wait that a Retry-After asks for: a duration, or the time to wait until."""
    if isinstance(value, datetime):
        instant = value.replace(tzinfo=value.tzinfo or UTC).timestamp()
    else:
        try:
            return parse_duration(value, "retry_after", allow_zero=True)
        except InvalidInput:
            if not (isinstance(value, str) and len(value) <= MAX_CHARS and ":" in value):
                raise
        instant = _retry_date(value, now)
    return min(max(instant - now, 0), MAX_DURATION)


def _retry_date(text: str, now: float) -> float:
    from email.utils import parsedate_to_datetime

    from worklane.model.input.instants import read_date

    with suppress(Unclear):
        return read_date(text.strip(), now, UTC)
    try:
        moment = parsedate_to_datetime(text)  # HTTP also allows old forms, with two-digit years
    except (ValueError, OverflowError):
        raise InvalidInput(
            f"retry_after cannot be {quoted(text)}: give a duration or an HTTP date"
        ) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def will_come(deadline_at: float, now: float) -> bool:
    """Whether a deadline is worth showing. A wait with no timeout has one that is years away."""
    return deadline_at - now < MAX_DURATION / 2
