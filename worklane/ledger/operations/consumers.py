"""Records which tasks are claimed by consumers: programs that call `claim` in a loop of their own.

A consumer sends no heartbeat, so its claims are the only sign that some work has a taker.
"""

import math
from contextlib import suppress

from worklane.ledger.rules import claims
from worklane.ledger.rules.claims import Claimer, Grant
from worklane.model.errors import StorageError
from worklane.model.times import Clock
from worklane.store import Store, Tx
from worklane.store.operations import workers
from worklane.store.operations.workers import Presence

_RECORD_EVERY = 60.0
_KEPT = 24 * 3600.0  # it may hold one lease for hours, and claim nothing meanwhile
_MOST_KEPT = 1000


class Consumers:
    """Records each filter that this process claims with, at most once a minute."""

    def __init__(self, store: Store, clock: Clock) -> None:
        self._store, self._clock = store, clock
        self._recorded: set[tuple[object, ...]] = set()
        self._since = -math.inf

    def claim_next(self, claimer: Claimer, limit: int) -> list[Grant]:
        """The record shares the claim's commit."""
        if not self.is_due(claimer):
            return self._store.write(lambda tx: claims.claim_next(tx, claimer, limit))

        def claim_and_record(tx: Tx) -> list[Grant]:
            grants = claims.claim_next(tx, claimer, limit)
            self._record(tx, claimer)  # last, so that no lock is awaited while its row is locked
            return grants

        grants = self._store.write(claim_and_record)
        self._recorded.add(_filter(claimer))
        return grants

    def record(self, claimer: Claimer) -> None:
        """Record a claim that only had to read, as nothing was ready."""
        if self.is_due(claimer):
            self._recorded.add(_filter(claimer))  # first, so that a locked ledger holds one thread
            with suppress(StorageError):
                self._store.write(lambda tx: self._record(tx, claimer))

    def is_due(self, claimer: Claimer) -> bool:
        if (now := self._clock.monotonic()) - self._since >= _RECORD_EVERY:
            self._recorded, self._since = set(), now
        return _filter(claimer) not in self._recorded

    def _record(self, tx: Tx, claimer: Claimer) -> None:
        from hashlib import sha256

        # One row for each filter, and not for each owner: some use a new name for every claim.
        tasks = None if claimer.tasks is None else dict.fromkeys(sorted(claimer.tasks))
        source = claimer.source and str(claimer.source)
        row_id = sha256(repr((source, tasks)).encode()).hexdigest()[:32]
        workers.put(tx, Presence(row_id, claimer.owner, tasks, source, tx.now, tx.now))
        if len(self._recorded) <= 1:
            workers.remove_old(tx, consumers=True, older_than=_KEPT, keep_at_most=_MOST_KEPT)


def _filter(claimer: Claimer) -> tuple[object, ...]:
    return claimer.source, claimer.tasks
