"""Handles expired leases and passed deadlines, with extra care for items that have a journal.

Plain items follow `ledger/rules/timeouts.py`. For the others, an interruption is also recorded and
sealed, and an item with an unknown effect waits for a person instead of ending.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import partial

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import sealing
from worklane.durable.journal import Journal, Step
from worklane.durable.runs import log
from worklane.ledger.leases.fair_chance import Term
from worklane.ledger.rules import lifecycle, retries, timeouts, waits
from worklane.ledger.rules.lifecycle import MONITOR
from worklane.model import outside_runs
from worklane.model.errors import Locked
from worklane.model.outside_runs import RESUME_PREFIX
from worklane.model.run_events import RunEventType
from worklane.model.status import ItemKind, Status, TimeoutKind, WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.durable import seals
from worklane.store.work import items, queue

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
        timeouts.expire_lease(tx, work)
        if work.kind is ItemKind.PLAIN
        else _interrupt(tx, work, TimeoutKind.LEASE, settings)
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
    if work.status is Status.RUNNING:
        return _interrupt(tx, work, TimeoutKind.EXECUTION, settings)
    if _unsettled(tx, work):
        # Ending the item would leave its effect unknown for good. Move the deadline away, so that a
        # person or a replay can settle it.
        return items.update(tx, work, {"deadline_at": tx.now + MAX_DURATION})
    ended = timeouts.enforce_deadline(tx, work)
    if ended.finished:  # else a pause has put its deadline off
        sealing.seal(tx, ended, settings, "ended", MONITOR)
    return ended


def set_aside(tx: Tx, work: Work, actor: str, message: str) -> Work:
    """Take the lease from an outside run. It then waits for its agent, as no worker can run it."""
    wait = waits.Wait(
        WaitKind.EXTERNAL,
        RESUME_PREFIX + work.work_id,
        MAX_DURATION,
        message=message,
        purpose=WaitPurpose.RESUME,
    )
    return waits.begin(tx, work.work_id, None, actor, wait)


def _interrupt(tx: Tx, work: Work, kind: TimeoutKind, settings: Settings) -> Work:
    """Record that a running item ran out of time, move it on, and seal a checkpoint."""
    data = {"reason": kind, "owner": work.owner}
    log.append(tx, work.work_id, RunEventType.INTERRUPTION_DETECTED, MONITOR, {"data": data})
    if kind is TimeoutKind.LEASE and outside_runs.driven_from_outside(work):
        message = "Its agent went silent. It goes on when the agent records again or resumes it."
        work = set_aside(tx, work, MONITOR, message)
    elif not retries.will_retry(work, kind) and (unsettled := _unsettled(tx, work)):
        work = unknown_effects.park(tx, work, None, MONITOR, unsettled)
    elif kind is TimeoutKind.LEASE:
        work = timeouts.expire_lease(tx, work)
    else:
        work = timeouts.enforce_deadline(tx, work)
    sealing.seal(tx, work, settings, "interruption", MONITOR)
    return work


def _unsettled(tx: Tx, work: Work) -> list[Step]:
    return Journal(event.decoded() for event in seals.events_after(tx, work.work_id, 0)).unsettled()
