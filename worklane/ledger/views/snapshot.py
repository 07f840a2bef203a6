"""Summarises the whole ledger at one moment. The cost does not grow with its history."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from worklane.model.status import Source, Status
from worklane.model.times import iso
from worklane.store import Tx
from worklane.store.durable import effects
from worklane.store.state import named_values
from worklane.store.views import listings, tally
from worklane.store.work import holders, outbox
from worklane.store.work.holders import Holding


@dataclass(frozen=True)
class Snapshot:
    """What `Ledger.status` returns: counts of items, and the state of leases and the monitor."""

    taken_at: float
    counts: Mapping[Status, int]
    counts_by_source: Mapping[Source, Mapping[Status, int]]
    oldest_age: Mapping[Status, float]  # by live status: the longest time in it, in seconds
    leases_at_risk: int
    undelivered_escalations: int
    unknown_effects: int
    last_sweep_at: float | None
    monitor_alive: bool
    changes: list[tally.Count] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name != "changes"}
        return shown | {
            "taken_at": iso(self.taken_at),
            "oldest_age": {status: round(age, 3) for status, age in self.oldest_age.items()},
            "last_sweep_at": self.last_sweep_at and iso(self.last_sweep_at),
        }


def take(tx: Tx) -> Snapshot:
    changes = tally.counts(tx)
    net: Counter[tuple[str, str]] = Counter()
    for change in changes:
        net[change.source_system, change.to_status] += change.n
        net[change.source_system, change.from_status] -= change.n
    last_sweep_at, alive = last_sweep(tx)
    return Snapshot(
        taken_at=tx.now,
        counts={status: sum(net[source, status] for source in Source) for status in Status},
        counts_by_source={source: {s: net[source, s] for s in Status} for source in Source},
        oldest_age={s: max(tx.now - since, 0) for s, since in listings.oldest_since(tx).items()},
        leases_at_risk=sum(at_risk(holding, tx.now) for holding in holders.holdings(tx)),
        undelivered_escalations=outbox.count(tx),
        unknown_effects=effects.count_unknown(tx),
        last_sweep_at=last_sweep_at,
        monitor_alive=alive,
        changes=changes,
    )


def at_risk(holding: Holding, now: float) -> bool:
    """Whether a renewal is overdue by more than half the time from its due time to expiry."""
    policy = holding.policy
    return holding.lease_expires_at - now < (policy.lease_ttl - policy.renew_every) / 2


def stale_after(sweep_every: float) -> float:
    """Seconds that a monitor may go without a successful sweep before it counts as gone."""
    return max(5 * sweep_every, 5.0)


def record_sweep(tx: Tx, sweep_every: float) -> None:
    named_values.put(tx, "swept", json.dumps({"at": tx.now, "every": sweep_every}))


def last_sweep(tx: Tx) -> tuple[float | None, bool]:
    """Return when any monitor last swept without an error, and whether that was recent."""
    stored = named_values.get(tx, "swept")
    if stored is None:
        return None, False
    sweep = json.loads(stored)
    # Use the absolute difference: if the clock was set back, the last sweep lies in the future.
    return sweep["at"], abs(tx.now - sweep["at"]) <= stale_after(sweep["every"])
