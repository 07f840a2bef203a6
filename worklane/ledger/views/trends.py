"""Measures how fast items end and how old the live ones are, from a limited number of rows."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from worklane.model.status import Status
from worklane.store import Tx
from worklane.store.views import browsing

EVENTS_READ = 3000
MAX_COUNTED = 1000  # the most items counted for one status in one band of age
AGES = (60, 300, 900, 3600, 6 * 3600, 86400)  # where each band but the last ends

_SLOTS = 30
# The possible lengths of a slot, in seconds. With the last, the slots cover a day.
_STEPS = (2, 4, 10, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 2880)


@dataclass(frozen=True)
class Throughput:
    start: float
    step: int
    slots: list[Counter[str] | None]  # endings by status; None where the events were not read


def throughput(tx: Tx) -> Throughput:
    """Count endings in equal time slots, as far back as the newest events reach, up to a day."""
    read = browsing.last_events(tx, EVENTS_READ)
    oldest = tx.now if read.oldest is None else read.oldest
    whole = read.n < EVENTS_READ
    span = max(tx.now - oldest, 900 if whole else 0)
    step = next((step for step in _STEPS if step * (_SLOTS - 1) >= span), _STEPS[-1])
    start = (tx.now // step + 1 - _SLOTS) * step
    slots: list[Counter[str] | None] = [
        Counter() if whole or start + (n + 1) * step > oldest else None for n in range(_SLOTS)
    ]
    for at, status in read.endings:
        if at >= start:
            slot = slots[min(int((at - start) // step), _SLOTS - 1)]
            if slot is not None:
                slot[status] += 1
    return Throughput(start, step, slots)


def ages(tx: Tx) -> list[dict[Status, int]]:
    """Count live items in bands by their time in their status, youngest band first.

    A delayed item, whose time has not started yet, is in the youngest band.
    """
    edges = (float("inf"), *(tx.now - age for age in AGES), float("-inf"))
    spans = ((after, until) for until, after in pairwise(edges))
    return browsing.count_entered(tx, spans, MAX_COUNTED)
