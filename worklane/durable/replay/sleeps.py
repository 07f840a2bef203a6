"""Which stored sleep each call of `ctx.sleep` is.

A sleep has no name, and its length may be random, or the time left until a date. So it is known
by the outcome after which it began, and by its length.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from worklane.durable.journal import SLEEP, Journal, SkipReason, Step


class StoredSleeps:
    def __init__(self, journal: Journal, now: float) -> None:
        self._now, self._last_stored = now, journal.last_order
        self._unmatched = {
            step.id: step
            for step in journal.steps.values()
            if step.id.startswith(SLEEP) and step.skip_reason is not SkipReason.STALE
        }
        self._begun_after: dict[int | None, list[Step]] = defaultdict(list)
        for step in self._unmatched.values():
            self._begun_after[step.after].append(step)

    def take(self, seconds: float, after: int, *, threaded: bool) -> str | None:
        """None if it is a new one."""
        found = next(self._candidates(seconds, after, threaded), None)
        return self._unmatched.pop(found.id).id if found else None

    def _candidates(self, seconds: float, after: int, threaded: bool) -> Iterator[Step]:
        """The best match comes first."""

        def begun_after(order: int | None) -> list[Step]:
            return [step for step in self._begun_after[order] if step.id in self._unmatched]

        def distance(step: Step) -> float:
            return abs(float(step.get("until") or 0) - self._now - seconds)

        yield from begun_after(None)  # format 1 has only their sequence
        if not threaded:  # or it may come to the sleep at any point
            here = begun_after(after)
            yield from (step for step in here if step.seconds == seconds)
            yield from sorted(here, key=distance)
        yield from (step for step in self._unmatched.values() if step.seconds == seconds)
        if after <= self._last_stored:
            yield from (
                step for step in self._unmatched.values() if (step.order or math.inf) > after
            )
