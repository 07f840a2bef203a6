"""Stops a worker's executions when their items are cancelled or their leases are lost.

An effect that is in flight is left to finish. Until then the worker extends the item's hold, which
keeps the next item on its key from starting.
"""

import math
import time
from collections.abc import Collection
from functools import partial

from worklane.durable.replay.execution import Execution
from worklane.store import Store, Tx
from worklane.store.work import holds, items

_BATCH = 250
_SHORTEST_HOLD = 2.0  # seconds: long enough to last through several checks


class CancelDetector:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._extended_at: dict[Execution, float] = {}

    def check(self, running: Collection[Execution]) -> None:
        """Stop the executions that lost their lease, and extend their holds.

        A renewal would notice a lost lease too, but only after `renew_every`.
        """
        leases = {each: (each.work.work_id, each.lease.token) for each in running}
        pairs, lost = [*leases.values()], set[tuple[str, str]]()
        for start in range(0, len(pairs), _BATCH):
            lost |= self._store.read(
                partial(items.lost_among, leases=pairs[start : start + _BATCH])
            )
        previous, self._extended_at, now = self._extended_at, {}, time.monotonic()
        for execution, lease in leases.items():
            if lease not in lost and not execution.lease.lost:
                continue
            if execution.is_warm or execution.lease.token != lease[1]:
                continue  # it has given up that lease itself, since `running` was listed
            execution.lose_lease()
            self._extended_at[execution] = previous.get(execution, -math.inf)
            if now - self._extended_at[execution] >= execution.work.policy.renew_every:
                self._store.write(partial(_extend_hold, execution))
                self._extended_at[execution] = now


def _extend_hold(execution: Execution, tx: Tx) -> None:
    policy = execution.work.policy
    until = tx.now + max(policy.lease_ttl + policy.grace, _SHORTEST_HOLD)
    holds.extend(tx, execution.work.work_id, execution.lease.token, until)
