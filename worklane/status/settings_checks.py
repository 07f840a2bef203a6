"""Says what worklane understood of the settings, and warns of what was probably not meant."""

import time
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import islice
from typing import TYPE_CHECKING

from worklane.model.errors import InvalidInput
from worklane.model.input.tables import plain_key
from worklane.model.output.text import quoted
from worklane.model.status import TERMINAL, Source
from worklane.model.times import parse_duration, spell_duration
from worklane.settings import Settings
from worklane.store.base import Finding

if TYPE_CHECKING:
    from worklane.settings.retention import RetentionSettings, Rule
    from worklane.settings.schedule import ScheduleSettings

_WAITS = ("waiting_user_timeout", "waiting_external_timeout", "escalate_after", "start_timeout")
_DURATIONS = ("lease_ttl", "renew_every", "grace", "activity_fresh", "execution_timeout", *_WAITS)


def examine_settings(settings: Settings) -> Iterator[Finding]:
    """Yield the policy's durations, the retention and the schedules in words, with any warnings."""
    yield from _policy(settings)
    yield from _late_renewals(settings)
    yield from _retention(settings.retention)
    for schedule in settings.schedule:
        yield Finding("schedule", "ok", _describe_schedule(schedule, int(time.time())))
        yield from (Finding("schedule", "warning", each) for each in schedule_warnings(schedule))


def warnings(settings: Settings) -> Iterator[str]:
    """Yield what the monitor is about to do that was probably not meant."""
    if settings.retention:
        yield from retention_warnings(settings.retention)
    for schedule in settings.schedule:
        yield from schedule_warnings(schedule)


def _policy(settings: Settings) -> Iterator[Finding]:
    sources = {f"source.{name}": table for name, table in settings.source.items()}
    for where, table in {"defaults": settings.defaults, **sources}.items():
        if given := dict(_durations(table)):
            words = {key: spell_duration(_seconds(value)) for key, value in given.items()}
            listed = ", ".join(f"{key} is {length}" for key, length in words.items())
            yield Finding("policy", "ok", f"in [{where}], {listed}")
            for key in (key for key in given if key in _WAITS):
                try:
                    _seconds(given[key], may_be_months=True)
                except InvalidInput:
                    detail = f"{where}.{key} is {words[key]}: if you meant months, write days"
                    yield Finding("policy", "warning", detail)


def _late_renewals(settings: Settings) -> Iterator[Finding]:
    """Warn of renewals that leave little margin, as after lowering only `lease_ttl`."""
    policies = map(settings.policy, Source)
    for lease_ttl, renew_every in sorted({(p.lease_ttl, p.renew_every) for p in policies}):
        if renew_every > lease_ttl / 2:
            detail = (
                f"renew_every ({spell_duration(renew_every)}) is over half of lease_ttl "
                f"({spell_duration(lease_ttl)}): remove it, and it follows lease_ttl"
            )
            yield Finding("policy", "warning", detail)


def _durations(table: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if plain_key(key) in _DURATIONS and plain_key(value) != "none":
            yield plain_key(key), value


def _seconds(value: object, may_be_months: bool = False) -> float:
    return parse_duration(value, "", allow_zero=True, may_be_months=may_be_months)


def _retention(retention: "RetentionSettings | None") -> Iterator[Finding]:
    if not (retention and retention.rules):
        detail = "off, so finished work is kept for ever: add [retention] to the settings"
        yield Finding("retention", "warning", detail)
        return
    by_rule: dict[Rule | None, list[str]] = {}
    for status in TERMINAL:
        by_rule.setdefault(retention.rules.get(status), []).append(status)
    kept = (f"{', '.join(statuses)}: {_describe_rule(rule)}" for rule, statuses in by_rule.items())
    yield Finding("retention", "ok", f"on for {', '.join(retention.rules)} ({'; '.join(kept)})")
    yield from (Finding("retention", "warning", each) for each in retention_warnings(retention))


def _describe_rule(rule: "Rule | None") -> str:
    if rule is None:
        return "kept for ever"
    age = [] if rule.max_age is None else [f"after {spell_duration(rule.max_age)}"]
    count = [] if rule.max_count is None else [f"beyond the last {rule.max_count:,}"]
    return f"removed {' or '.join(age + count)}"


def retention_warnings(retention: "RetentionSettings") -> Iterator[str]:
    """Warn of an age under an hour: `6m` may have meant months, and `30` days."""
    for age in sorted({rule.max_age or 0 for rule in retention.rules.values()}):
        if 0 < age < 3600:
            yield (
                f"finished work is removed after only {spell_duration(age)}: "
                "if you meant days or months, write days, such as 30d"
            )


def _describe_schedule(schedule: "ScheduleSettings", now: int) -> str:
    from worklane.model.timetables import Interval  # loads cronsim

    timetable = schedule.timetable
    if isinstance(timetable, Interval):
        when = f"every {spell_duration(timetable.seconds)}, in {timetable.zone}"
    else:
        when = f"at {timetable}"
    moments = [datetime.fromtimestamp(at, timetable.zone) for at in islice(timetable.after(now), 3)]
    form = "%Y-%m-%d %H:%M:%S" if any(moment.second for moment in moments) else "%Y-%m-%d %H:%M"
    upcoming = ", ".join(moment.strftime(form) for moment in moments)
    return f"{quoted(schedule.name)} fires {when}: next at {upcoming}"


def schedule_warnings(schedule: "ScheduleSettings") -> Iterator[str]:
    from worklane.model.input.cron import uneven_steps
    from worklane.model.timetables import Cron

    found = []
    if isinstance(timetable := schedule.timetable, Cron):
        found += [*uneven_steps(timetable.expression), *_zone_warnings(timetable.zone)]
    if (task := schedule.task) and (task != task.strip() or not task.isprintable()):
        found.append(f"its task {quoted(task)} has a space or a character that does not show")
    return (f"schedule {quoted(schedule.name)}: {warning}" for warning in found)


def _zone_warnings(zone: tzinfo) -> Iterator[str]:
    """Warn of a zone that is a fixed offset. `Etc/GMT+2` also has the opposite sign to `UTC+2`."""
    ahead = datetime.now(UTC).astimezone(zone).utcoffset() or timedelta()
    if ahead and str(zone).startswith(("UTC", "Etc/", "EST", "MST")) and "DT" not in str(zone):
        side = "ahead of" if ahead > timedelta() else "behind"
        yield (
            f"{zone} is {spell_duration(abs(ahead.total_seconds()))} {side} UTC all year. "
            "To follow daylight saving, name a zone as Area/City"
        )
