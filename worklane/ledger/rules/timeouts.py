"""Times out an item that is late to start, runs or waits too long, or has an expired lease."""

from worklane.ledger.rules import lifecycle, retries
from worklane.ledger.rules.agent import joins
from worklane.model.status import ClaimMode, EventType, Status, TimeoutKind
from worklane.model.work import Work, is_pausable
from worklane.store import Tx
from worklane.store.operations import pauses
from worklane.store.work import items, open_waits
from worklane.store.work.holders import Holding
from worklane.store.work.items import Stamp

_DEADLINE_KINDS = {
    Status.QUEUED: TimeoutKind.START,
    Status.RUNNING: TimeoutKind.EXECUTION,
    Status.WAITING_USER: TimeoutKind.WAITING,
    Status.WAITING_EXTERNAL: TimeoutKind.WAITING,
}


def enforce_deadline(tx: Tx, work: Work, actor: str = lifecycle.MONITOR) -> Work:
    kind = _DEADLINE_KINDS.get(work.status)
    if kind and work.deadline_at is not None and work.deadline_at <= tx.now:
        if (later := deadline_in_force(tx, work)) and later > tx.now:
            return items.update(tx, work, {"deadline_at": later})
        return _time_out(tx, work, kind, actor)
    return work


def deadline_in_force(tx: Tx, work: Work) -> float | None:
    """The item's deadline, allowing for a pause, and for joins that have ended.

    A paused item's is one that never comes, and then its whole time to start counts from the
    unpause. This is stored only when the item's deadline is reached, so a pause changes no item.
    """
    stored = work.deadline_at
    if stored is None or work.status is not Status.QUEUED or not is_pausable(work):
        return joins.deadline_in_batch(tx, work) or stored
    if (pause := pauses.last_over(tx, work.task, work.source_system)) is None:
        return stored
    if pause.ended_at is None:
        return pause.parked_deadline
    policy = work.policy
    reservation = policy.lease_ttl + policy.grace
    allowed = policy.start_timeout or reservation
    if work.claim_mode is ClaimMode.RESERVED and not work.blocked:
        allowed = min(allowed, reservation)
    restarted = pause.ended_at + allowed
    return restarted if pauses.is_parked(stored) else max(stored, restarted)


def restart_after_unpause(tx: Tx, limit: int) -> int:
    """Give a real deadline back to up to `limit` items whose pause has ended."""
    found = lifecycle.lock_free(tx, pauses.parked_by_ended(tx, limit))
    for work in found:
        if pauses.is_parked(work.deadline_at):
            items.update(tx, work, {"deadline_at": deadline_in_force(tx, work)})
    return len(found)


def lease_has_expired(held: Work | Holding, now: float) -> bool:
    """Whether both the lease and the grace after it have run out."""
    return held.lease_expires_at is not None and now > held.lease_expires_at + held.policy.grace


def expire_lease(tx: Tx, work: Work) -> Work:
    return _time_out(tx, work, TimeoutKind.LEASE, lifecycle.MONITOR)


def _time_out(tx: Tx, work: Work, kind: TimeoutKind, actor: str) -> Work:
    running = work.status is Status.RUNNING
    ref = work.waiting_ref
    if work.waiting_step:  # a handler may have several waits: name the one that ran out
        asked = (wait for wait in open_waits.of_work(tx, work.work_id) if not wait.wakes)
        ref = min(asked, key=lambda wait: wait.deadline_at).ref
    detail = {"owner": work.owner} if running else ref and {"ref": ref}
    stamp = Stamp(EventType.TIMEOUT_MARKED, actor, detail=detail or None)
    if running and retries.will_retry(work, kind):
        return retries.schedule(tx, work, stamp, str(kind), summary=None)
    return lifecycle.move(tx, work, Status.TIMEOUT, stamp, kind)
