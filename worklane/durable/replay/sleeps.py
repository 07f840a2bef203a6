"""Matches each call of `ctx.sleep` to a sleep in the journal.

A sleep has no name, and its length may differ on replay: it may be random, or the time left until a
date. So a sleep is matched by the outcome after which it began, and then by its length.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Self

from worklane.durable.journal import SLEEP, Journal, SkipReason, Step


class StoredSleeps:
    @classmethod
    def by_name(cls, journal: Journal, now: float) -> Mapping[str, Self]:
        found: dict[str, Self] = defaultdict(partial(cls, journal.last_order, now))
        for step in journal.steps.values():
            if step.id.startswith(SLEEP) and step.skip_reason is not SkipReason.STALE:
                found[step.name]._unmatched[step.id] = step
                found[step.name]._begun_after[step.after][step.id] = step
        return found

    def __init__(self, last_stored: int, now: float) -> None:
        self._now, self._last_stored = now, last_stored
        self._unmatched: dict[str, Step] = {}
        self._begun_after: dict[int | None, dict[str, Step]] = defaultdict(dict)

    def take(self, seconds: float, after: int, *, threaded: bool) -> str | None:
        """Take the id of the stored sleep that matches best, or None if this sleep is new."""
        found = next(self._candidates(seconds, after, threaded), None)
        if found is None:
            return None
        del self._unmatched[found.id], self._begun_after[found.after][found.id]
        return found.id

    def _candidates(self, seconds: float, after: int, threaded: bool) -> Iterator[Step]:
        """The unmatched sleeps that this call may be, best match first."""

        def distance(step: Step) -> float:
            return abs(float(step.get("until") or 0) - self._now - seconds)

        yield from self._begun_after[None].values()  # format 1 has no `after`: match in sequence
        if not threaded:  # a thread may reach its sleep after any outcome
            here = self._begun_after[after].values()
            yield from (step for step in here if step.seconds == seconds)
            yield from sorted(here, key=distance)
        yield from (step for step in self._unmatched.values() if step.seconds == seconds)
        # While stored outcomes are still replayed, accept any sleep that had not ended by now.
        if after <= self._last_stored:
            yield from (
                step for step in self._unmatched.values() if (step.order or math.inf) > after
            )
