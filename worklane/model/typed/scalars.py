"""Writes and reads the single values that JSON has no type for. Each is shown as text."""

import base64
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

_DURATION = re.compile(r"(-?)P(\d+)DT(\d+)\.(\d{6})S")

# Classes that are rebuilt by calling them with their text, by module.
_MADE_FROM_TEXT = {
    "pathlib": ("PurePath",),
    "fractions": ("Fraction",),
    "ipaddress": ("IPv4Address", "IPv6Address", "IPv4Network", "IPv6Network"),
    "pydantic.networks": ("AnyUrl", "_BaseUrl", "_BaseMultiHostUrl"),
    "pydantic_core": ("Url", "MultiHostUrl"),
}
_SECRETS = dict.fromkeys(("pydantic.types", "pydantic.v1.types"), ("SecretStr", "SecretBytes"))


class Scalar(NamedTuple):
    kind: type
    write: Callable[[Any], str]
    read: Callable[[Any], Any]


def _write_float(value: float) -> str:
    return "NaN" if value != value else "Infinity" if value > 0 else "-Infinity"


def _write_bytes(value: bytes) -> str:
    return base64.b64encode(value).decode()


def _read_bytes(text: str) -> bytes:
    return base64.b64decode(text, validate=True)


def _write_duration(value: timedelta) -> str:
    sign, size = "-" * (value.days < 0), abs(value)
    return f"{sign}P{size.days}DT{size.seconds}.{size.microseconds:06}S"


def _read_duration(text: str) -> timedelta:
    if found := _DURATION.fullmatch(text):
        size = timedelta(*map(int, found.groups()[1:]))
        return -size if found[1] else size
    from worklane.model.times import parse_duration

    return timedelta(seconds=parse_duration(text, "it", allow_zero=True))


# By tag. A datetime is a date, so it comes first. Only a float that is not finite gets here.
SCALARS = {
    "float": Scalar(float, _write_float, float),
    "bytes": Scalar(bytes, _write_bytes, _read_bytes),
    "bytearray": Scalar(bytearray, _write_bytes, lambda text: bytearray(_read_bytes(text))),
    "datetime": Scalar(datetime, datetime.isoformat, datetime.fromisoformat),
    "date": Scalar(date, date.isoformat, date.fromisoformat),
    "time": Scalar(time, time.isoformat, time.fromisoformat),
    "timedelta": Scalar(timedelta, _write_duration, _read_duration),
    "decimal": Scalar(Decimal, str, Decimal),
    "uuid": Scalar(UUID, str, UUID),
    "complex": Scalar(complex, str, complex),
}


def zone_of(value: datetime | time) -> list[Any]:
    """What the text of a time leaves out: its zone's name and its fold. Empty if it has neither."""
    name = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None)
    name = name if isinstance(name, str) else None
    return [name, value.fold] if name or value.fold else []


def in_zone(value: Any, name: str | None, fold: int) -> Any:
    """Put a time back in its zone. If the zone's rules have changed, the instant stays the same."""
    value = value.replace(fold=fold)
    if name:
        from zoneinfo import ZoneInfo

        with suppress(LookupError):  # this machine lacks the zone, so keep the offset
            zoned = value.replace(tzinfo=ZoneInfo(name))
            same = isinstance(value, time) or zoned.utcoffset() == value.utcoffset()
            return zoned if same else value.astimezone(zoned.tzinfo)
    return value


def is_made_from_text(kind: type) -> bool:
    return _is_among(kind, _MADE_FROM_TEXT)


def is_secret(kind: type) -> bool:
    return _is_among(kind, _SECRETS)


def _is_among(kind: type, names: dict[str, Any]) -> bool:
    bases = (getattr(sys.modules.get(m), name, None) for m in names for name in names[m])
    return any(isinstance(base, type) and issubclass(kind, base) for base in bases)
