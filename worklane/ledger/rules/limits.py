"""Limits how many of a task's items may start, counted over all the workers of a ledger."""

import json
import math
import re
from dataclasses import dataclass
from typing import NamedTuple, Self

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.times import parse_duration
from worklane.store import Tx
from worklane.store.state import named_values
from worklane.store.work import tasks

# A rate's period is cut into this many slices. The starts in one slice share a stored entry, so
# the stored list stays short at any rate.
_SLICES = 100


class Capacity(NamedTuple):
    starts: int
    opens_in: float = math.inf  # if the rate is used up, seconds until it allows another start


@dataclass(frozen=True)
class Limit:
    """At most `concurrency` running, and at most `starts` claims in any `period` seconds."""

    concurrency: int | None
    starts: int | None = None
    period: float = 0

    @classmethod
    def parse(cls, concurrency: object, rate: object) -> Self | None:
        most = None if concurrency is None else values.integer(concurrency, "concurrency", 1)
        if rate is None:
            return cls(most) if most else None
        parts = re.fullmatch(r"([1-9][0-9]{0,8})\s*/\s*(.+)", str(rate).strip())
        if not parts:
            raise InvalidInput(
                f"rate cannot be {quoted(rate)}: write starts per period, such as 10/s or 100/15m"
            )
        period = f"1{parts[2]}" if parts[2].isalpha() else parts[2]
        return cls(most, int(parts[1]), parse_duration(period, "the rate's period"))

    def capacity(self, tx: Tx, task: str, wanted: int) -> Capacity:
        """How many of the `wanted` items may start now."""
        if self.concurrency:
            wanted = min(wanted, self.concurrency - tasks.running(tx, task))
        if self.starts and wanted > 0:
            recent = self._recent(tx, task)
            wanted = min(wanted, self.starts - sum(count for _, count in recent))
            if wanted <= 0:
                return Capacity(0, recent[0][0] + self.period - tx.now)
        return Capacity(max(wanted, 0))

    def spend(self, tx: Tx, task: str, count: int) -> None:
        """Count `count` starts against the rate."""
        if not (self.starts and count):
            return
        recent, width = self._recent(tx, task), self.period / _SLICES
        if recent and recent[-1][0] // width == tx.now // width:
            count += recent.pop()[1]  # these now count as later starts, which is the safe side
        named_values.put(tx, f"rate:{task}", json.dumps([*recent, (tx.now, count)]))

    def _recent(self, tx: Tx, task: str) -> list[tuple[float, int]]:
        # `abs` also drops entries far in the future, made before the clock was set back.
        entries = json.loads(named_values.get(tx, f"rate:{task}") or "[]")
        return [(at, count) for at, count in entries if abs(tx.now - at) < self.period]
