"""How fast work ends, and how long live work has stood, from a bounded look at the ledger."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from worklane.model.status import TERMINAL, Status
from worklane.store import Tx
from worklane.store.views import browsing

EVENTS_READ = 3000
MOST_COUNTED = 1000  # of one status in one band of age
AGES = (60, 300, 900, 3600, 6 * 3600, 86400)  # where each band but the last ends

_SLOTS = 30
_STEPS = (2, 4, 10, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 2880)  # the last makes a day


@dataclass(frozen=True)
class Throughput:
    start: float
    step: int
    slots: list[Counter[str] | None]  # endings by status; None where the events were not read


def throughput(tx: Tx) -> Throughput:
    """Over the time that the newest events cover, up to a day."""
    read = browsing.last_events(tx, EVENTS_READ)
    oldest = min((at for at, _ in read), default=tx.now)
    whole = len(read) < EVENTS_READ
    span = max(tx.now - oldest, 900 if whole else 0)
    step = next((step for step in _STEPS if step * (_SLOTS - 1) >= span), _STEPS[-1])
    start = (tx.now // step + 1 - _SLOTS) * step
    slots: list[Counter[str] | None] = [
        Counter() if whole or start + (n + 1) * step > oldest else None for n in range(_SLOTS)
    ]
    for at, status in read:
        if status in TERMINAL and at >= start:
            slot = slots[min(int((at - start) // step), _SLOTS - 1)]
            if slot is not None:
                slot[status] += 1
    return Throughput(start, step, slots)


def ages(tx: Tx) -> list[dict[Status, int]]:
    """Live items by the time in their status, youngest band first. Delayed work has none yet."""
    edges = (float("inf"), *(tx.now - age for age in AGES), float("-inf"))
    return [
        browsing.count_entered(tx, after, until, MOST_COUNTED) for until, after in pairwise(edges)
    ]
