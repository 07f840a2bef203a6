"""Noticing that an item in hand was cancelled, and keeping its hold while its effects finish."""

import math
import time
from collections.abc import Collection
from functools import partial

from worklane.durable.replay.execution import Execution
from worklane.ledger.rules import key_holds
from worklane.store import Store, Tx
from worklane.store.work import holds, items

_SHORTEST_HOLD = 2.0  # seconds: several of the worker's patrols


class Cancels:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._extended: dict[Execution, float] = {}

    def check(self, running: Collection[Execution]) -> None:
        """A renewal would notice too, but only after `renew_every`."""
        leases = {run: (run.work.work_id, run.lease.token) for run in running}
        held, expired = self._store.read(
            lambda tx: (
                items.held_among(tx, [*leases.values()]) if leases else (),
                holds.expired(tx),
            )
        )
        earlier, self._extended, now = self._extended, {}, time.monotonic()
        for run, lease in leases.items():
            if lease in held and not run.lease.lost:
                continue
            run.lose_lease()
            self._extended[run] = earlier.get(run, -math.inf)
            if now - self._extended[run] >= run.work.policy.renew_every:
                self._store.write(partial(_extend, run))
                self._extended[run] = now
        if expired:
            self._store.write(key_holds.release_expired)


def _extend(run: Execution, tx: Tx) -> None:
    policy = run.work.policy
    until = tx.now + max(policy.lease_ttl + policy.grace, _SHORTEST_HOLD)
    holds.extend(tx, run.work.work_id, run.lease.token, until)
