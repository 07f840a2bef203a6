"""What needs a person, at a cost that does not grow with history."""

from dataclasses import dataclass

from worklane.ledger import snapshot
from worklane.ledger.browsing import Seen, get, seen
from worklane.model.status import Status
from worklane.model.work import Work
from worklane.store import Tx, browsing, holders, intents, items

SHOWN = 8
AGEING_AFTER = 15 * 60.0
RECENT = 24 * 3600.0
FAILURES = (Status.FAILED, Status.TIMEOUT)

_FAILURES_READ = 200  # no index orders items by their ending
_AGEING = (Status.QUEUED, Status.RUNNING, Status.WAITING_EXTERNAL, Status.RETRY_SCHEDULED)


@dataclass(frozen=True)
class Attention:
    """Each list has one more than `SHOWN` if there are more."""

    approvals: list[Seen]
    unknown_effects: list[tuple[Seen, str]]  # with the step
    leases_at_risk: list[Seen]
    ageing: list[Seen]
    failures: list[Seen]


def take(tx: Tx) -> Attention:
    limit = SHOWN + 1
    held = [holding for holding in holders.holdings(tx) if snapshot.at_risk(holding, tx.now)]
    held.sort(key=lambda holding: holding.lease_expires_at)
    at_risk = {holding.work_id: items.get(tx, holding.work_id) for holding in held[:limit]}
    ageing: list[Work] = [
        work
        for status in _AGEING
        for work in browsing.longest_in(tx, status, tx.now - AGEING_AFTER, limit)
        if work.work_id not in at_risk
    ]
    ageing.sort(key=lambda work: work.status_since)
    return Attention(
        seen(tx, browsing.longest_in(tx, Status.WAITING_USER, float("inf"), limit)),
        [
            (item, effect.step)
            for effect in intents.unknown(tx)[:limit]
            if (item := get(tx, effect.work_id))
        ],
        seen(tx, [work for work in at_risk.values() if work]),
        seen(tx, ageing[:limit]),
        seen(tx, browsing.last_ended(tx, FAILURES, tx.now - RECENT, _FAILURES_READ, limit)),
    )
