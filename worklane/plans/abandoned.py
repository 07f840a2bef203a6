"""Expires a plan's lapsed leases where no monitor runs, as nothing else would."""

import time
from functools import partial

from worklane.durable import interruptions
from worklane.ledger.api import Ledger
from worklane.ledger.leases.fair_chance import LapsedWatch, Term
from worklane.ledger.rules import timeouts
from worklane.ledger.views import snapshot
from worklane.model.times import SystemClock
from worklane.plans import plan_journal
from worklane.store import Tx
from worklane.store.work import items

# A command cannot wait for a long renewal interval. This is enough for a holder that keeps trying.
_LONGEST_CHANCE = 1.5
_LOOK_EVERY = 0.1


def expire(ledger: Ledger, plan_id: str, proposed: str | None) -> None:
    """`proposed` names a step whose result is being proposed now. Its lease is left alone."""
    store, watch = ledger._store, LapsedWatch(ledger._store, SystemClock())
    give_up_at = time.monotonic() + 2 * _LONGEST_CHANCE
    while (asked := time.monotonic()) < give_up_at:
        lapsed = store.read(partial(_lapsed, plan_id, proposed))
        brief = {term._replace(chance=min(term.chance, _LONGEST_CHANCE)): term for term in lapsed}
        due = [brief[term] for term in watch.expirable(brief, time.monotonic() - asked)]
        interruptions.expire(store, due, ledger.settings)
        if len(due) == len(lapsed):
            return
        time.sleep(_LOOK_EVERY)


def _lapsed(plan_id: str, proposed: str | None, tx: Tx) -> list[Term]:
    if snapshot.is_monitored(tx):
        return []
    found = [items.get(tx, plan_id), *items.children(tx, plan_id)]
    lapsed = [work for work in found if work and timeouts.lease_has_expired(work, tx.now)]
    steps = plan_journal.read(tx, plan_id).steps if lapsed else ()
    ours = {plan_id, *(step.work_id for step in steps if step.id != proposed)}
    return [Term.of(work) for work in lapsed if work.work_id in ours]
