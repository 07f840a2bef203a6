"""Works out when a schedule fires. Fire times are whole seconds since the epoch."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import count, islice, takewhile
from typing import Self

from cronsim import CronSim, CronSimError

from worklane.model.errors import InvalidInput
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
    "(sun|mon|fri)day|(tue)sday|(wed)nesday|(thu)rsday|(sat)urday|(jan)uary|(feb)ruary|(mar)ch"
    "|(apr)il|(jun)e|(jul)y|(aug)ust|(sep)tember|(oct)ober|(nov|dec)ember"
)
_FIELDS = "minute, hour, day of month, month and weekday"


class Timetable(ABC):
    zone: tzinfo

    @abstractmethod
    def after(self, instant: int) -> Iterator[int]:
        """The fire times later than `instant`, in order."""

    def first(self, most: int, start: int, end: int) -> list[int]:
        """Up to `most` fire times, later than `start` and no later than `end`."""
        return list(islice(takewhile(lambda at: at <= end, self.after(start)), most))

    def last(self, most: int, start: int, end: int) -> list[int]:
        """Like `first`, but the latest ones. It bisects, so years cost little more than hours."""

        def fits(since: int) -> bool:
            return len(self.first(most + 1, since, end)) <= most

        if not fits(start):
            start += bisect_left(range(start, end), True, key=fits)
        return self.first(most, start, end)


@dataclass(frozen=True)
class Interval(Timetable):
    seconds: int
    zone: tzinfo

    def after(self, instant: int) -> Iterator[int]:
        # Counted from a fixed Monday, so that nothing drifts and every monitor agrees.
        origin = int(datetime(2024, 1, 1, tzinfo=self.zone).timestamp())
        return count(instant + self.seconds - (instant - origin) % self.seconds, self.seconds)

    def __str__(self) -> str:
        return f"every {self.seconds}s {self.zone}"


@dataclass(frozen=True)
class Cron(Timetable):
    expression: str
    zone: tzinfo

    @classmethod
    def parse(cls, written: str, zone: tzinfo, what: str) -> Self:
        def refusal(reason: str) -> InvalidInput:
            return InvalidInput(f"{what} cannot be {quoted(written)}: {reason}")

        text = " ".join(written.lower().split())
        if text.startswith("@") and text not in _SHORTHANDS:
            raise refusal(suggestion(text, _SHORTHANDS))
        text = re.sub(_LONG_NAMES, lambda name: name[0][:3], _SHORTHANDS.get(text, text))
        text = re.sub(r"\b(mon|tue|wed|thu|fri|sat)-sun\b", r"\1-7", text)
        if len(text.split()) != 5:
            raise refusal(f"write five fields ({_FIELDS}), or use `every` for seconds")
        cron = cls(text, zone)
        try:
            # Any date will do: cronsim looks 50 years ahead, and calendars repeat sooner.
            fires = next(CronSim(text, datetime(2024, 1, 1, tzinfo=zone)), None)
        except (CronSimError, ValueError, AssertionError, TypeError) as error:
            field = str(error).removeprefix("Bad ") if isinstance(error, CronSimError) else "syntax"
            raise refusal(f"its {field} is wrong or never comes (fields: {_FIELDS})") from None
        if fires is None:
            raise refusal("it never fires, so check the days against the months")
        return cron

    def after(self, instant: int) -> Iterator[int]:
        start = datetime.fromtimestamp(instant, self.zone)
        minute, hour, *_ = self.expression.split()
        if minute.startswith("*") or hour.startswith("*"):
            times = self._wall_clock_matches(start)
        else:
            times = (moment.timestamp() for moment in CronSim(self.expression, start))
        # If `start` is in a repeated hour, both methods may yield a time that has passed.
        return (int(at) for at in times if at > instant)

    def _wall_clock_matches(self, start: datetime) -> Iterator[float]:
        """Yield each instant at which the local clock matches, even twice in a repeated hour.

        This does not give cronsim the zone, because cronsim then misses times where clocks change
        by half an hour.
        """
        early, late = self._instants(start)
        wall = start.replace(tzinfo=None) - timedelta(seconds=late - early)
        repeats: deque[float] = deque()
        for shown in CronSim(self.expression, wall):
            early, late = self._instants(shown)
            while repeats and repeats[0] < early:
                yield repeats.popleft()
            if early <= late:  # otherwise the clock skips this time
                yield early
            if early < late:
                repeats.append(late)

    def _instants(self, wall: datetime) -> tuple[float, float]:
        """The two instants that a local time may mean. They differ only around a clock change."""
        early, late = (wall.replace(tzinfo=self.zone, fold=fold).timestamp() for fold in (0, 1))
        return early, late

    def __str__(self) -> str:
        return f"{self.expression} {self.zone}"
