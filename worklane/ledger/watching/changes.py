"""Waits for the ledger to change. Every thread that waits for work or events loops over `Watch`."""

import math
import time
from collections.abc import Iterator

from worklane.store import Store

# The end of a delay changes nothing in the database, and a notification can be lost. So a watcher
# looks at least this often.
RECHECK_EVERY = 0.25
# The least time between two looks, so that a busy ledger cannot keep a watcher busy too.
SHORTEST_GAP = 0.002


class Watch:
    """Yields at once, and then whenever the ledger may have changed, until `timeout` has passed.

    The caller looks at the ledger in the loop's body. A change made during that look is not missed.
    """

    def __init__(self, store: Store, timeout: float = math.inf) -> None:
        self._store, self._timeout = store, timeout
        self._longest_wait = RECHECK_EVERY

    def __iter__(self) -> Iterator[None]:
        deadline = time.monotonic() + self._timeout
        while True:
            mark, looked_at = self._store.mark(), time.monotonic()
            self._longest_wait = RECHECK_EVERY
            yield
            if (left := deadline - time.monotonic()) <= 0:
                return
            self._store.wait_for_change(mark, min(left, self._longest_wait))
            if (too_early := looked_at + SHORTEST_GAP - time.monotonic()) > 0:
                time.sleep(too_early)

    def look_again_within(self, seconds: float) -> None:
        """Have the next look come this soon, even if nothing changes."""
        self._longest_wait = min(self._longest_wait, seconds)
