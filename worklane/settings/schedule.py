"""Reads the `[[schedule]]` tables, which say when to create scheduled runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import partial
from pathlib import Path
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.durations import Unclear
from worklane.model.input.tables import Reader, entries, plain_key, read_table
from worklane.model.input.zones import read_zone
from worklane.model.output.text import quoted
from worklane.model.policy import Policy
from worklane.model.status import Word
from worklane.model.times import parse_duration, parse_interval
from worklane.model.timetables import Cron, Interval, Timetable

MAX_CATCH_UP = 1000
MAX_NAME_CHARS = 200  # it must fit in a key


class Missed(Word):
    """What to do about fire times that were missed."""

    SKIP = "skip"
    LATEST = "latest"
    ALL = "all"


class Overlap(Word):
    """What to do when a schedule fires before its previous scheduled run has ended."""

    ALLOW = "allow"
    SKIP = "skip"
    QUEUE = "queue"


@dataclass(frozen=True)
class ScheduleSettings:
    name: str
    timetable: Timetable
    task: str | None = None
    payload: Any = None
    priority: int = 3
    policy: Mapping[str, Any] | None = None
    missed: Missed = Missed.LATEST
    max_catch_up: int = 10
    late_after: float = 60.0
    overlap: Overlap = Overlap.ALLOW


def read(value: object, what: str, folder: Path) -> tuple[ScheduleSettings, ...]:
    if not isinstance(value, list):
        raise InvalidInput(f"{what} must be a list of tables: start each one with [[{what}]]")
    schedules: dict[str, ScheduleSettings] = {}
    for number, table in enumerate(value, 1):
        keys = {plain_key(key): v for key, v in entries(table, f"{what}[{number}]").items()}
        label = quoted(keys["name"]) if "name" in keys else number
        schedule = _schedule(table, f"{what}[{label}]")
        if schedules.setdefault(schedule.name, schedule) is not schedule:
            raise InvalidInput(f"two schedules are named {quoted(schedule.name)}: rename one")
    return tuple(schedules.values())


def _schedule(table: object, where: str) -> ScheduleSettings:
    given = read_table(table, where, _READERS)
    if "name" not in given:
        raise InvalidInput(f'{where} has no name: add one, such as name = "nightly"')
    if ("cron" in given) == ("every" in given):
        raise InvalidInput(f'{where} needs one of cron = "0 3 * * *" and every = "15m", not both')
    if "max_catch_up" in given and given.get("missed") is not Missed.ALL:
        raise InvalidInput(f'{where}.max_catch_up has no effect: add missed = "all", or remove it')
    zone = given.pop("timezone", UTC)
    if "every" in given:
        return ScheduleSettings(timetable=Interval(given.pop("every"), zone), **given)
    return ScheduleSettings(timetable=Cron.parse(given.pop("cron"), zone, f"{where}.cron"), **given)


def _name(value: object, what: str) -> str:
    name = values.name(value, what)
    if len(name) > MAX_NAME_CHARS:
        raise InvalidInput(f"{what} is over the limit of {MAX_NAME_CHARS} characters")
    return name


def _whole_seconds(value: object, what: str) -> int:
    try:
        seconds = round(parse_interval(value, what), 6)
    except InvalidInput as error:
        raise InvalidInput(f'{error}. To follow the calendar, use cron, as in "@monthly"') from None
    if seconds < 1 or seconds % 1:
        raise InvalidInput(f"{what} cannot be {quoted(value)}: use whole seconds, from 1s")
    return int(seconds)


def _zone(value: object, what: str) -> tzinfo:
    try:
        return read_zone(values.name(value, what))
    except Unclear as error:
        raise InvalidInput(f"{what} cannot be {quoted(value)}: {error}") from None


def _policy(value: object, what: str) -> Mapping[str, Any]:
    Policy().updated(value, what)  # refuse a wrong policy now, not when the schedule fires
    return entries(value, what)


_READERS: dict[str, Reader] = {
    "name": _name,
    "cron": values.name,
    "every": _whole_seconds,
    "timezone": _zone,
    "task": values.name,
    "payload": values.json_value,
    "priority": values.integer,
    "policy": _policy,
    "missed": Missed.parse,
    "max_catch_up": partial(values.integer, least=1, most=MAX_CATCH_UP),
    "late_after": parse_duration,
    "overlap": Overlap.parse,
}
