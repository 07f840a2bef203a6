"""Renews the leases of owners that were recently active, and expires those that have lapsed."""

from collections.abc import Sequence

from worklane.durable import interruptions
from worklane.ledger.leases.fair_chance import FairChance, Term
from worklane.ledger.rules import claims, lifecycle, timeouts
from worklane.model.status import Status
from worklane.monitor.duty import Sweep, batches, most_per_sweep
from worklane.store import Tx
from worklane.store.work import holders, items
from worklane.store.work.holders import Holding

# A difference of fewer seconds than this is normal between clocks, and is not a jump.
_MAX_CLOCK_DRIFT = 2.0


def renew(sweep: Sweep) -> int:
    def step(batch: Sequence[Holding], tx: Tx) -> int:
        renewed = 0
        for seen in batch:
            work = items.lock_if_free(tx, seen.work_id)
            # Skip a lease that has changed since the read: another monitor may have renewed it.
            if work and work.lease_expires_at == seen.lease_expires_at:
                claims.renew(tx, work, lifecycle.MONITOR)
                renewed += 1
        return renewed

    held, now = sweep.leases
    return sweep.in_batches([h for h in held if _is_active(h, now) and _is_due(h, now)], step)


def expire(chance: FairChance, sweep: Sweep) -> int:
    held, _ = sweep.leases
    due = chance.expirable(_terms(held, sweep.now), sweep.since_pause, most_per_sweep())
    return sum(
        len(interruptions.expire(sweep.store, some, sweep.settings)) for some in batches(due)
    )


def enforce_deadlines(sweep: Sweep) -> int:
    """Returns how many items were overdue, without those whose deadline a pause has put off."""
    overdue: set[str] = set()

    def step(tx: Tx, limit: int) -> int:
        restarted = timeouts.restart_after_unpause(tx, limit)
        found = interruptions.enforce_deadlines(tx, limit, sweep.settings)
        overdue.update(work.work_id for work in found if work.status is not Status.QUEUED)
        return max(restarted, len(found))

    if sweep.due.deadline <= sweep.due.now or sweep.due.any_parked:
        sweep.drain(step)
    return len(overdue)


def lapsed(sweep: Sweep) -> set[Term]:
    held = sweep.store.read(holders.holdings)
    return {term for term in _terms(held, sweep.now) if sweep.now > term.lapses_at}


def _terms(held: list[Holding], now: float) -> list[Term]:
    """List the leases that depend on their holders, and not on an active owner."""
    return [Term.of(h) for h in held if not _is_active(h, now)]


def shorten_after_clock_change(sweep: Sweep) -> int:
    """Cut back leases that now end more than `lease_ttl` ahead.

    Otherwise, after the clock is set back, a dead holder's lease would last longer by the whole
    jump.
    """

    def too_long(expires_at: float | None, ttl: float, now: float) -> bool:
        return expires_at is not None and expires_at > now + ttl + _MAX_CLOCK_DRIFT

    def step(batch: Sequence[str], tx: Tx) -> int:
        locked = lifecycle.lock_free(tx, batch)
        long = [w for w in locked if too_long(w.lease_expires_at, w.policy.lease_ttl, tx.now)]
        for work in long:
            items.update(tx, work, {"lease_expires_at": tx.now + work.policy.lease_ttl})
        return len(long)

    held, now = sweep.leases
    found = [h.work_id for h in held if too_long(h.lease_expires_at, h.policy.lease_ttl, now)]
    return sweep.in_batches(found, step)


def _is_active(holding: Holding, now: float) -> bool:
    # Activity in the future dates from before the clock was set back, and proves nothing.
    at = holding.active_at
    return at is not None and -_MAX_CLOCK_DRIFT <= now - at <= holding.policy.activity_fresh


def _is_due(holding: Holding, now: float) -> bool:
    return holding.lease_expires_at - now <= holding.policy.lease_ttl - holding.policy.renew_every
