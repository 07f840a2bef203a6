"""Works out when a schedule fires. Fire times are whole seconds since the epoch."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import count, islice, takewhile
from typing import Self

from cronsim import CronSim

from worklane.model.errors import InvalidInput
from worklane.model.input.cron import read_cron
from worklane.model.input.durations import Unclear
from worklane.model.output.text import quoted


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
        try:
            return cls(read_cron(written), zone)
        except Unclear as error:
            raise InvalidInput(f"{what} cannot be {quoted(written)}: {error}") from None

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
