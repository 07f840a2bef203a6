"""Reads the name of a time zone, or an offset from UTC."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from worklane.model.input.durations import Unclear
from worklane.model.input.encodings import as_it_looks

OFFSET = r"(?:utc|gmt)? ?([+-])([0-9]{1,2})(?::?([0-5][0-9]))?"

_USUAL_MEANINGS = {
    "pt pst pdt": "US Pacific time is America/Los_Angeles",
    "mt mdt": "US Mountain time is America/Denver",
    "ct cst cdt": "US Central time is America/Chicago, and China is Asia/Shanghai",
    "et edt": "US Eastern time is America/New_York",
    "cest": "Central European time is Europe/Berlin",
}


def read_zone(written: str) -> tzinfo:
    """An IANA zone in any letter case, or a fixed offset. `UTC+2` is two hours ahead of UTC."""
    text = as_it_looks(written)
    name = text.replace(" ", "_")
    if name.upper() in ("UTC", "Z"):
        return UTC
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        return ZoneInfo(name)
    if offset := re.fullmatch(OFFSET, re.sub(" ?([+-]) ?", r"\1", text.lower())):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        if ahead > timedelta(hours=14):
            raise Unclear("no zone is more than 14 hours from UTC")
        return timezone(ahead if offset[1] == "+" else -ahead)
    known = _by_lower_case()
    if name.lower() in known:
        return ZoneInfo(known[name.lower()])
    raise Unclear(_advice(name.lower(), known))


@cache
def _by_lower_case() -> Mapping[str, str]:
    return {zone.lower(): zone for zone in available_timezones()}


def _advice(name: str, known: Mapping[str, str]) -> str:
    general = "name a zone as Area/City, or give an offset as UTC+HH:MM"
    if re.fullmatch("[a-z]{1,3}t", name):
        usual = [meaning for names, meaning in _USUAL_MEANINGS.items() if name in names.split()]
        return ". ".join([f"an abbreviation is ambiguous, so {general}", *usual])
    meant = _misspelt(name, known)
    return f"did you mean '{meant[0]}'?" if len(meant) == 1 else general


def _misspelt(name: str, known: Mapping[str, str]) -> list[str]:
    """The zones of the same city. A name that is only similar, as MST is to PST, is hours away."""
    from difflib import get_close_matches

    area, _, city = name.rpartition("/")
    if len(city) < 5 or re.search("[0-9]", city):
        return []
    cities = {key.rpartition("/")[2]: known[key] for key in known if key.startswith(f"{area}/")}
    if cities:
        return [cities[close] for close in get_close_matches(city, cities, cutoff=0.82)]
    return [zone for key, zone in known.items() if key.endswith(f"/{city}")]
