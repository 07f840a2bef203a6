"""Reads a point in time. Every time that a user writes comes through here.

The libraries for this guess: they take `01/02/2026` for January, and drop a zone they do not know.
"""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo

from worklane.model.errors import InvalidInput
from worklane.model.input.durations import MAX_CHARS, Span, Unclear, read_span
from worklane.model.input.encodings import as_it_looks
from worklane.model.input.zones import OFFSET, read_zone
from worklane.model.output.text import quoted

_FORMS = "write 2026-03-01, 2026-03-01 09:30 UTC, 1 Mar 2026, yesterday, or 2 hours ago"
_MONTH_NAMES = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_NEAR_DAYS = {"yesterday": -1, "today": 0, "tomorrow": 1}

# `fromisoformat` takes any character for the T, and 10.30 for 0.3 seconds past ten. So it gets
# only text of this shape.
_ISO = (
    r"[0-9]{4}-?(?:[0-9]{2}-?[0-9]{2}|w[0-9]{2}(?:-?[0-9])?)"
    r"(?:[^0-9+](?:[0-9]{2}(?::?[0-9]{2})?|[0-9]{2}(?::?[0-9]{2}){2}(?:[.,][0-9]+)?)"
    r"(?: ?(?:z|[+-][0-9:.]+))?)?"
)
_WEEKDAY = r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]? ?"
_TIME_OF_DAY = (
    r"(?:^|,? (?:at )?|(?<=[0-9])t|(?<=/[0-9]{4}):)(?P<hour>[0-9]{1,2})(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?)?"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
)
_ZONE = rf"(?:{OFFSET}|[a-z][a-z0-9/_+-]*)"


def parse_time(written: str, what: str, now: float) -> float:
    """Seconds since the epoch, from a date, a time, or a duration before `now`.

    A time with no zone is local, and a day with no time is its first moment.
    """
    if len(written) > MAX_CHARS:
        raise InvalidInput(f"{what} is over the limit of {MAX_CHARS} characters")
    text = as_it_looks(written)
    try:
        relative = _before_now(text, now)
        return read_date(text, now, None) if relative is None else relative
    except Unclear as error:
        raise InvalidInput(f"{what} cannot be {quoted(written)}: {error}") from None


def read_date(text: str, now: float, zone: tzinfo | None) -> float:
    """The instant of a date and its time of day. It is in `zone` unless it names its own."""
    text = text.lower()
    # Without an @, only what starts with 1 is epoch time, as 2026120109 may be a date and an hour.
    if re.fullmatch(r"(?:@[0-9]{1,11}|1[0-9]{9})(?:\.[0-9]+)?", text):
        return float(text.removeprefix("@"))
    if re.fullmatch("1[0-9]{12}", text):
        return int(text) / 1000
    try:
        moment = _iso(text) or _written_out(text, now, zone)
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    except Unclear:
        raise
    except (ValueError, OverflowError) as error:
        raise Unclear(f"there is no such time ({error})") from None


def _before_now(text: str, now: float) -> float | None:
    if text.lower() == "now":
        return now
    if vague := re.fullmatch("last (hour|day|week|month|year)", text.lower()):
        raise Unclear(f"it is ambiguous, so write a date, or 1 {vague[1]} ago")
    length = re.sub("(?i)^(?:now ?)?- ?| ago$", "", text, count=1)
    if length == text and re.fullmatch("[0-9]{1,2}(?::[0-9]{2}){1,2}", text):
        raise Unclear(f"it is ambiguous, so write today {text}, or a duration such as 90min")
    if not re.search("[a-zA-Z]" if length == text else "[a-zA-Z:]", length):
        return None  # a bare 2026 is more likely a year than seconds ago
    span = read_span(length, may_be_months=True)
    return None if span is None else _earlier(now, span)


def _earlier(now: float, span: Span) -> float:
    """Count months on the calendar. A month before 31 March is the last day of February."""
    if not span.months:
        return now - span.seconds
    moment = datetime.fromtimestamp(now)
    year, month = divmod(moment.year * 12 + moment.month - 1 - int(span.months), 12)
    if span.months % 1 or year < 1900:
        raise Unclear("write a whole number of months, back to 1900 at most")
    day = min(moment.day, monthrange(year, month + 1)[1])
    return moment.replace(year, month + 1, day).timestamp() - span.seconds


def _iso(text: str) -> datetime | None:
    if re.fullmatch(_ISO, text):
        with suppress(ValueError):
            return datetime.fromisoformat(text.upper())
    return None


def _written_out(text: str, now: float, zone: tzinfo | None) -> datetime:
    day, clock, zone_name = _split(re.sub(_WEEKDAY, "", text))
    # An abbreviation is clear only if it is this machine's own, as in the output of `date`.
    abbreviated = re.fullmatch("(?!gmt)[a-z]{1,4}t", zone_name)
    if zone_name and not abbreviated:
        zone = read_zone(zone_name)
    if day in _NEAR_DAYS:
        on = datetime.fromtimestamp(now, zone).date() + timedelta(days=_NEAR_DAYS[day])
    else:
        on = _date(day)
    moment = datetime.combine(on, clock, zone)
    if not abbreviated:
        return moment
    for fold in (0, 1):
        local = datetime.combine(on, clock.replace(fold=fold)).astimezone()
        if str(local.tzname()).lower() == zone_name:
            return local
    raise Unclear(f"{zone_name.upper()} is ambiguous, so write an offset as +HH:MM, or Area/City")


def _split(text: str) -> tuple[str, time, str]:
    """The day, the time of day, and the zone if any."""
    found = re.search(_TIME_OF_DAY, text)
    if not found:
        day, _, last = text.rpartition(" ")
        has_zone = day and re.fullmatch("utc|gmt|[a-z]+/.+", last)
        return (day, time(), last) if has_zone else (text, time(), "")
    # `date` and git write the year after the time. Go and JavaScript add a name to the offset.
    tail = re.fullmatch(
        rf"(?P<early> [0-9]{{4}})? ?(?P<zone>{_ZONE})?(?P<late> [0-9]{{4}})?",
        re.sub(r"(?<=[+-][0-9]{4}) (?:\(.*\)|utc|[a-z]{1,4}t)$", "", text[found.end() :]),
    )
    if not tail or (tail["zone"] or "") in _NEAR_DAYS:
        raise Unclear(_FORMS)
    day = text[: found.start()] + (tail["early"] or "") + (tail["late"] or "")
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"]:
        if not 1 <= hour <= 12:
            raise Unclear("with am or pm, the hour must be from 1 to 12")
        hour = hour % 12 + 12 * (found["half"] == "p")
    microsecond = int((found["fraction"] or "").ljust(6, "0")[:6])
    return day, time(hour, minute, second, microsecond), tail["zone"] or ""


def _date(text: str) -> date:
    words = re.split("[ ,./-]+", re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b(?: of)?", "", text))
    numbers = [word for word in words if re.fullmatch("[0-9]{1,2}|[0-9]{4}", word)]
    named = [
        number
        for word in words
        for number, name in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and name.startswith(word)
    ]
    if len(words) not in (2, 3) or len(numbers) + len(named[:1]) != len(words):
        raise Unclear(_FORMS)
    years = [int(number) for number in numbers if len(number) == 4]
    others = [int(number) for number in numbers if len(number) < 4]
    if len(years) != 1:
        raise Unclear("write the year too, in four digits, as in 2026-03-01")
    if len(words[0]) == 4 or named or len(others) == 1:
        month, day, *_ = *named, *others, 1
    else:
        month, day = sorted(others)
        if month != day <= 12:
            one, other = date(years[0], month, day), date(years[0], day, month)
            raise Unclear(f"day and month are ambiguous, so write {one} or {other}")
    return date(years[0], month, day)
