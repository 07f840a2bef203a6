"""Summarises the whole ledger at one moment. The cost does not grow with its history."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from worklane.ledger.operations import workers
from worklane.model.pauses import CountedPause
from worklane.model.status import Source, Status
from worklane.model.times import iso
from worklane.store import Tx
from worklane.store.durable import effects
from worklane.store.operations import pauses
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
    failing_duties: tuple[str, ...] = field(default=(), repr=False)
    # The tasks with ready work that no live worker can take, and its seconds in the queue.
    tasks_without_worker: Mapping[str, float] = field(default_factory=dict)
    pauses: tuple[CountedPause, ...] = ()

    def to_json(self) -> dict[str, Any]:
        shown = {spec.name: getattr(self, spec.name) for spec in fields(self) if spec.repr}
        return shown | {
            "taken_at": iso(self.taken_at),
            "oldest_age": {status: round(age, 3) for status, age in self.oldest_age.items()},
            "last_sweep_at": self.last_sweep_at and iso(self.last_sweep_at),
            "tasks_without_worker": {
                task: round(age, 3) for task, age in self.tasks_without_worker.items()
            },
            "pauses": [pause.to_json() for pause in self.pauses],
        }


def take(tx: Tx) -> Snapshot:
    changes = tally.counts(tx)
    net: Counter[tuple[str, str]] = Counter()
    for change in changes:
        net[change.source_system, change.to_status] += change.n
        net[change.source_system, change.from_status] -= change.n
    monitor = monitoring(tx)
    return Snapshot(
        taken_at=tx.now,
        counts={status: sum(net[source, status] for source in Source) for status in Status},
        counts_by_source={source: {s: net[source, s] for s in Status} for source in Source},
        oldest_age={s: max(tx.now - since, 0) for s, since in listings.oldest_since(tx).items()},
        leases_at_risk=sum(at_risk(holding, tx.now) for holding in holders.holdings(tx)),
        undelivered_escalations=outbox.count(tx),
        unknown_effects=effects.count_unknown(tx),
        last_sweep_at=monitor.last_sweep_at,
        monitor_alive=monitor.alive,
        changes=changes,
        failing_duties=monitor.failing,
        tasks_without_worker=workers.tasks_without_worker(tx),
        pauses=tuple(pauses.counted(tx)),
    )


def at_risk(holding: Holding, now: float) -> bool:
    """Whether a renewal is overdue by more than half the time from its due time to expiry."""
    policy = holding.policy
    return holding.lease_expires_at - now < (policy.lease_ttl - policy.renew_every) / 2


def stale_after(sweep_every: float) -> float:
    """Seconds that a monitor may go without a successful sweep before it counts as gone."""
    return max(5 * sweep_every, 5.0)


def record_sweep(tx: Tx, sweep_every: float, failing: Iterable[str] = ()) -> None:
    """Sweeps with a fault have their own record, so that they hide no other monitor's good ones."""
    sweep = {"at": tx.now, "every": sweep_every}
    if duties := list(failing):
        named_values.put(tx, "swept_with_fault", json.dumps(sweep | {"failing": duties}))
    else:
        named_values.put(tx, "swept", json.dumps(sweep))


class Monitoring(NamedTuple):
    last_sweep_at: float | None  # the last one with no fault
    alive: bool  # a monitor has swept recently, with or without a fault
    failing: tuple[str, ...]  # its failing duties; none if some monitor has swept well recently


def monitoring(tx: Tx) -> Monitoring:
    good = _sweep(tx, "swept")
    if _is_recent(good, tx.now):
        return Monitoring(good["at"], True, ())
    faulty = _sweep(tx, "swept_with_fault")
    alive = _is_recent(faulty, tx.now)
    return Monitoring(good.get("at"), alive, tuple(faulty["failing"]) if alive else ())


def is_monitored(tx: Tx) -> bool:
    """Whether a monitor now looks after leases and plans."""
    monitor = monitoring(tx)
    return monitor.alive and not {"expiry", "plans"} & {*monitor.failing}


def _sweep(tx: Tx, name: str) -> dict[str, Any]:
    return dict(json.loads(named_values.get(tx, name) or "{}"))


def _is_recent(sweep: Mapping[str, Any], now: float) -> bool:
    # Use the absolute difference: if the clock was set back, the last sweep lies in the future.
    return bool(sweep) and abs(now - sweep["at"]) <= stale_after(sweep["every"])
