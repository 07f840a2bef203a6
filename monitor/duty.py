"""What every duty is given, and how it keeps its work bounded."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from worklane.ledger.leases.pauses import Steady
from worklane.settings import Settings
from worklane.store import Store, Tx

T = TypeVar("T")

BATCH = 100  # items in one transaction, which is as long as another writer has to wait
BATCHES_PER_SWEEP = 50  # what is left over waits for the next sweep, so every duty gets its turn

_PAUSE = 0.012  # longer than a waiting writer sleeps, so that it gets the lock


@dataclass(frozen=True)
class Sweep:
    """One sweep."""

    store: Store
    settings: Settings
    steady: Steady  # as the sweep began

    @property
    def now(self) -> float:
        """When the sweep began, by the ledger's clock."""
        return self.steady.now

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
        total = 0
        for start in range(0, min(len(entries), BATCH * BATCHES_PER_SWEEP), BATCH):
            if start:
                time.sleep(_PAUSE)
            total += self.store.write(partial(step, entries[start : start + BATCH]))
        return total
