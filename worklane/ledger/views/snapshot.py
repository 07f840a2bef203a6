"""Summarises the whole ledger at one moment. The cost does not grow with its history."""

import json
from collections.abc import Callable, Iterable, Mapping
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
from worklane.store.views import tally, vitals
from worklane.store.work import holders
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
    counts, by_source = _counts(changes)
    found = vitals.read(tx)
    monitor = _monitoring(tx.now, found.swept, lambda: found.swept_with_fault)
    held = holders.holdings(tx) if Status.RUNNING in found.oldest_since else ()
    return Snapshot(
        taken_at=tx.now,
        counts=counts,
        counts_by_source=by_source,
        oldest_age=_oldest_ages(tx, found),
        leases_at_risk=sum(at_risk(holding, tx.now) for holding in held),
        undelivered_escalations=found.notices,
        unknown_effects=effects.count_unknown(tx) if found.unsettled_effects else 0,
        last_sweep_at=monitor.last_sweep_at,
        monitor_alive=monitor.alive,
        changes=changes,
        failing_duties=monitor.failing,
        tasks_without_worker=workers.tasks_without_worker(tx) if found.ready_task else {},
        pauses=tuple(pauses.counted(tx)) if found.pauses else (),
    )


def _counts(
    changes: list[tally.Count],
) -> tuple[dict[Status, int], dict[Source, dict[Status, int]]]:
    """How many items have each status: in all, and by source."""
    counts: dict[Any, int] = dict.fromkeys(Status, 0)
    by_source: dict[Any, dict[Any, int]] = {source: counts.copy() for source in Source}
    for source, before, after, _, _, n, _ in changes:
        for status, change in ((before, -n), (after, n)):
            if status in counts:  # a new item comes from no status, and a pruned one goes to none
                counts[status] += change
                by_source[source][status] += change
    return counts, by_source


def _oldest_ages(tx: Tx, found: vitals.Vitals) -> dict[Status, float]:
    """Paused work is left out, as it is not late."""
    since: Mapping[Status, float | None] = found.oldest_since
    if found.pauses:
        since = {**since, Status.QUEUED: pauses.longest_queued_since(tx)}
    return {status: max(tx.now - at, 0) for status, at in since.items() if at is not None}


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
    swept = named_values.get(tx, "swept")
    return _monitoring(tx.now, swept, lambda: named_values.get(tx, "swept_with_fault"))


def _monitoring(now: float, swept: str | None, with_fault: Callable[[], str | None]) -> Monitoring:
    good = json.loads(swept or "{}")
    if _is_recent(good, now):
        return Monitoring(good["at"], True, ())
    faulty = json.loads(with_fault() or "{}")
    alive = _is_recent(faulty, now)
    return Monitoring(good.get("at"), alive, tuple(faulty["failing"]) if alive else ())


def is_monitored(tx: Tx) -> bool:
    """Whether a monitor now looks after leases and plans."""
    monitor = monitoring(tx)
    return monitor.alive and not {"expiry", "plans"} & {*monitor.failing}


def _is_recent(sweep: Mapping[str, Any], now: float) -> bool:
    # Use the absolute difference: if the clock was set back, the last sweep lies in the future.
    return bool(sweep) and abs(now - sweep["at"]) <= stale_after(sweep["every"])
