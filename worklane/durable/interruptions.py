"""Handles expired leases and passed deadlines, with extra care for items that have a journal.

Plain items follow `ledger/rules/timeouts.py`. The others follow `runs/expiry.py`, which loads on
first use.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial

from worklane.ledger.leases.fair_chance import Term
from worklane.ledger.rules import lifecycle, timeouts
from worklane.model.errors import Locked
from worklane.model.status import ItemKind, Status, TimeoutKind
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.work import queue

_LOCK_WAIT = 0.25
_BATCH = 100


def expire(store: Store, terms: Sequence[Term], settings: Settings) -> list[Work]:
    """Expire these leases, unless they were renewed or ended since. Returns their items.

    Get the terms from `FairChance`.
    """
    batches = (terms[start : start + _BATCH] for start in range(0, len(terms), _BATCH))
    return [work for batch in batches for work in _expire_batch(store, batch, settings)]


def _expire_batch(store: Store, terms: Collection[Term], settings: Settings) -> list[Work]:
    try:
        return store.write_urgent(partial(_expire, terms, settings), _LOCK_WAIT)
    except Locked:
        if not store.is_remote:
            raise
    # An item's key or parent is locked. Leave that item for later, and expire the others.
    expired = []
    for term in terms if len(terms) > 1 else ():
        with suppress(Locked):
            expired += store.write_urgent(partial(_expire, [term], settings), _LOCK_WAIT / 5)
    return expired


def _expire(terms: Collection[Term], settings: Settings, tx: Tx) -> list[Work]:
    locked = lifecycle.lock_free(tx, [term.work_id for term in terms])
    due = set(terms)
    return [
        _expire_lease(tx, work, settings)
        for work in locked
        if work.status is Status.RUNNING and Term.of(work) in due
    ]


def enforce_deadlines(tx: Tx, limit: int, settings: Settings) -> list[Work]:
    """Deal with the items whose deadline has passed, and return them as they are now."""
    return [
        # Read again: ending one item may have passed a key's turn to the next in this batch.
        enforce_deadline(tx, lifecycle.lock(tx, work.work_id) if work.key else work, settings)
        for work in lifecycle.lock_free(tx, queue.past_deadline(tx, limit))
    ]


def enforce_deadline(tx: Tx, work: Work, settings: Settings) -> Work:
    overdue = work.deadline_at is not None and work.deadline_at <= tx.now and not work.finished
    if not (overdue and work.attempt_count and work.kind is not ItemKind.PLAIN):
        return timeouts.enforce_deadline(tx, work)
    from worklane.durable.runs import expiry

    return expiry.enforce_deadline(tx, work, settings)


def _expire_lease(tx: Tx, work: Work, settings: Settings) -> Work:
    if work.kind is ItemKind.PLAIN:
        return timeouts.expire_lease(tx, work)
    from worklane.durable.runs import expiry

    return expiry.interrupt(tx, work, TimeoutKind.LEASE, settings)
