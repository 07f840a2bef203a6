"""Finds the items that need a person. The cost does not grow with the ledger's history."""

from dataclasses import dataclass

from worklane.ledger.operations import failures
from worklane.ledger.views import snapshot
from worklane.ledger.views.browsing import ShownItem, get, shown_items, shown_waits
from worklane.model.effects import Effect
from worklane.model.status import Status
from worklane.store import Tx
from worklane.store.durable import effects
from worklane.store.views import browsing
from worklane.store.work import holders, open_waits

SHOWN = 8
AGEING_AFTER = 15 * 60.0
RECENT = 24 * 3600.0
FAILURES = (Status.FAILED, Status.TIMEOUT)

_AGEING = (Status.QUEUED, Status.RUNNING, Status.WAITING_EXTERNAL, Status.RETRY_SCHEDULED)


@dataclass(frozen=True)
class Attention:
    """Each list holds up to `SHOWN` entries, plus one extra as a sign that there are more."""

    approvals: list[ShownItem]
    unknown_effects: list[tuple[ShownItem, Effect]]
    leases_at_risk: list[ShownItem]
    ageing: list[ShownItem]
    failures: failures.Grouped  # those of the last day: the largest groups, and the exact total


def take(tx: Tx) -> Attention:
    limit = SHOWN + 1
    held = [holding for holding in holders.holdings(tx) if snapshot.at_risk(holding, tx.now)]
    held.sort(key=lambda holding: holding.lease_expires_at)
    at_risk = [holding.work_id for holding in held[:limit]]
    longest = browsing.longest_in(tx, _AGEING, tx.now - AGEING_AFTER, limit)
    ageing = [work for work in longest if work.work_id not in at_risk]
    ageing.sort(key=lambda work: work.status_since)
    return Attention(
        shown_waits(tx, open_waits.for_people(tx, limit)),
        [
            (item, effect)
            for effect in effects.unknown(tx)[:limit]
            if (item := get(tx, effect.work_id))
        ],
        shown_items(tx, browsing.with_ids(tx, at_risk)),
        shown_items(tx, ageing[:limit]),
        failures.grouped(tx, tx.now - RECENT, SHOWN),
    )
