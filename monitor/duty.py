"""Defines `Sweep`, which each duty is given, and which limits how much a duty does at once."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

from worklane.ledger.leases.pauses import SincePause
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.views import due_times
from worklane.store.work import holders

T = TypeVar("T")

BATCH = 100  # items in one transaction; other writers may have to wait for all of it
BATCHES_PER_SWEEP = 50  # the rest waits for the next sweep, so that no duty blocks the others

_PAUSE = 0.012  # between batches: longer than a waiting writer sleeps, so that it gets the lock


@dataclass(frozen=True)
class Sweep:
    """What the duties of one sweep share.

    `leases` and `due` are read when first asked for. After a duty that has done something, the
    next duty gets a new `Sweep`, which reads them again.
    """

    store: Store
    settings: Settings
    since_pause: SincePause  # the time since the last pause, measured when the sweep began

    @property
    def now(self) -> float:
        """When the sweep began, by the ledger's clock."""
        return self.since_pause.now

    @cached_property
    def leases(self) -> tuple[list[holders.Holding], float]:
        """The leases that are held, and the ledger's time when they were read."""
        return self.store.read(lambda tx: (holders.holdings(tx), tx.now))

    @cached_property
    def due(self) -> due_times.DueTimes:
        return self.store.read(due_times.read)

    def drain(self, step: Callable[[Tx, int], int], batch: int = BATCH) -> int:
        """Commit `step` until it finds less than a full batch. Returns how much it did."""
        total = 0
        for _ in range(BATCHES_PER_SWEEP):
            done = self.store.write(lambda tx: step(tx, batch))
            total += done
            if done < batch:
                break
            time.sleep(_PAUSE)
        return total

    def in_batches(self, entries: Sequence[T], step: Callable[[Sequence[T], Tx], int]) -> int:
        """Commit `step` for each batch of `entries`, up to the limit. Returns how much it did."""
        return sum(self.store.write(partial(step, batch)) for batch in batches(entries))


def most_per_sweep() -> int:
    return BATCH * BATCHES_PER_SWEEP


def batches(entries: Sequence[T]) -> Iterator[Sequence[T]]:
    """Yield as many batches as one sweep may commit, with a pause between them."""
    for start in range(0, min(len(entries), most_per_sweep()), BATCH):
        if start:
            time.sleep(_PAUSE)
        yield entries[start : start + BATCH]
