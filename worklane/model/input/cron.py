"""Reads a cron expression into the form that cronsim takes, and says what is wrong with one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from cronsim import CronSim, CronSimError

from worklane.model.input.durations import Unclear
from worklane.model.input.encodings import as_it_looks
from worklane.model.output.text import quoted, suggestion

_SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_LONG_NAMES = (
    "(sun|mon|fri)day|tues(day)?|wednesday|thur(sday|s)?|saturday|january|february|march"
    "|april|june|july|august|sept(ember)?|october|(nov|dec)ember"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class _Field:
    name: str
    least: int
    most: int
    size: int  # how many values it has before it starts again. Sunday has two numbers
    starts_again: str
    unit: str = ""  # as `every` writes it
    names: tuple[str, ...] = ()

    def number(self, text: str) -> int:
        if text in self.names:
            return self.names.index(text) + self.least
        if re.fullmatch("[0-9]+", text) and self.least <= int(text) <= self.most:
            return int(text)
        names = f", or from {self.names[0]} to {self.names[-1]}" if self.names else ""
        given = quoted(text) if text else "an empty value"
        raise self.wrong(f"{given} is not from {self.least} to {self.most}{names}")

    def wrong(self, cause: str) -> Unclear:
        return Unclear(f"its {self.name} is wrong, as {cause}")


_DAY = _Field("day-of-month", 1, 31, 31, "month", "d")
_WEEKDAY = _Field(
    "day-of-week", 0, 7, 7, "week", "d", ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
)
_FIELDS = (
    _Field("minute", 0, 59, 60, "hour", "m"),
    _Field("hour", 0, 23, 24, "day", "h"),
    _DAY,
    _Field("month", 1, 12, 12, "year", names=_MONTHS),
    _WEEKDAY,
)


def read_cron(written: str) -> str:
    """The expression as five fields that cronsim takes. It is known to fire."""
    text = re.sub(" ?, ?", ",", as_it_looks(written).lower())
    if text.startswith("@every"):
        raise Unclear('for an interval, write every = "15m" in place of cron')
    if re.match("(cron_)?tz=", text):
        raise Unclear("put the zone in the key `timezone`")
    if text.startswith("@") and text not in _SHORTHANDS:
        raise Unclear(suggestion(text, _SHORTHANDS))
    text = re.sub(_LONG_NAMES, lambda name: name[0][:3], _SHORTHANDS.get(text, text))
    fields = re.sub(r"\b(mon|tue|wed|thu|fri|sat)-sun\b", r"\1-7", text).split()
    if len(fields) != len(_FIELDS):
        raise Unclear(
            "write five fields (minute, hour, day of month, month and weekday), "
            f"not {len(fields)}. There is none for a year or a command. For seconds, use `every`"
        )
    expression = " ".join(map(_read_field, fields, _FIELDS))
    try:
        # Any date will do: cronsim looks 50 years ahead, and calendars repeat sooner.
        fires = next(CronSim(expression, datetime(2024, 1, 1)), None)
    except CronSimError:
        raise Unclear("its day-of-month is wrong or never comes in those months") from None
    if fires is None:
        raise Unclear("it never fires, so check the days against the months")
    return expression


def _read_field(text: str, field: _Field) -> str:
    if text == "?" and field in (_DAY, _WEEKDAY):
        return "*"
    return ",".join(_read_term(term, field) for term in text.split(","))


def _read_term(term: str, field: _Field) -> str:
    if "?" in term:
        raise field.wrong("? can only stand for a whole day-of-month or day-of-week: write *")
    if field is _WEEKDAY and (nth := re.fullmatch("([0-9]+)l|(.*)#(.*)", term)):
        field.number(nth[1] or nth[2])
        if not (nth[1] or re.fullmatch("0*[1-5]", nth[3])):
            raise field.wrong("the number after # must be from 1 to 5")
        return term
    span, slash, step = term.partition("/")
    if slash and not re.fullmatch("0*[1-9][0-9]*", step):
        raise field.wrong("the step after / must be a whole number, from 1")
    if span == "*" or (field is _DAY and span in ("l", "lw")):
        return term
    first, dash, last = span.partition("-")
    start, end = field.number(first), field.number(last if dash else first)
    if start <= end:
        return term
    # cronsim refuses a range that runs past the end, such as fri-mon. So list its values.
    if slash and field is _DAY:
        raise field.wrong("a step past the end of a month is ambiguous: list the days")
    around = range(start, end + field.size + 1, int(step or 1))
    return ",".join(str((value - field.least) % field.size + field.least) for value in around)


def uneven_steps(expression: str) -> Iterator[str]:
    """Describe each step that looks like an interval but is not one, such as `*/90` minutes."""
    texts = expression.split()
    for text, field in zip(texts, _FIELDS, strict=True):
        found = re.fullmatch(r"(?:\*|([0-9]+)(?:-([0-9]+))?)/([0-9]+)", text)
        if not found:
            continue
        start, end, step = int(found[1] or field.least), int(found[2] or field.most), int(found[3])
        if step == 1 or (step <= field.size and (start, end) != (field.least, field.most)):
            continue  # a part of the field, such as 9-17/5, is not meant to have even gaps
        if field in (_DAY, _WEEKDAY) and "*" not in (texts[2], texts[4]):
            continue  # with both day fields, a step picks days, such as every other Friday
        if field is _DAY or field.size % step:
            hits = [str(value) for value in range(start, end + 1, step)]
            listed = ", ".join(hits if len(hits) < 5 else [*hits[:2], "…", hits[-1]])
            advice = f'write every = "{step}{field.unit}"' if field.unit else "list the months"
            yield (
                f"{text} starts again each {field.starts_again}, so it matches only "
                f"{field.name} {listed}. For even gaps, {advice}"
            )
