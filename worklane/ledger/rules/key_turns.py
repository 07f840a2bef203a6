"""Entering the queue, and taking turns on a key.

Of the items that share a key, one has the turn: it is ready, running, or in backoff. The other
queued ones are `blocked`, which keeps them out of the index that claims read. An item that is
delayed or waiting is not in the line at all. One that was cancelled with an effect in flight keeps
the turn until that effect ends.
"""

from typing import Any

from worklane.model.status import ClaimMode, Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import holds, items, queue


def has_turn(work: Work) -> bool:
    return not (work.blocked or work.available_at is not None or work.waiting or work.finished)


def join(tx: Tx, work: Work) -> dict[str, Any]:
    """The columns for an item that enters the queue now."""
    keeps_turn = work.status is Status.RETRY_SCHEDULED
    blocked = not keeps_turn and take_turn(tx, work) is not None
    # A delayed item has been due since its delay ended, however late anyone came to wake it.
    since = work.available_at or tx.now
    return {**_standing(tx, work, since, blocked), "available_at": None, "status_since": since}


def take_turn(tx: Tx, work: Work) -> str | None:
    """Make way for `work` on its key. Returns the id of any item that it must stay behind."""
    if work.key is None:
        return None
    tx.lock_name(f"key:{work.key}")
    holder = queue.turn_holder(tx, work.key)
    if holder and 0 < work.seq < holder.seq:
        # Back from a wait, it goes ahead of a younger item that has not begun.
        idle = items.lock_if_free(tx, holder.work_id)
        if idle and idle.status is Status.QUEUED and idle.attempt_count == 0:
            items.update(tx, idle, _standing(tx, idle, idle.status_since, blocked=True))
            return None
    return holder.work_id if holder else holds.on_key(tx, work.key)


def ahead_on(tx: Tx, key: str) -> str | None:
    """The id of the item that has the key's turn."""
    holder = queue.turn_holder(tx, key)
    return holder.work_id if holder else holds.on_key(tx, key)


def pass_turn(tx: Tx, key: str) -> None:
    """Unblock the oldest item on a key whose turn is free."""
    tx.lock_name(f"key:{key}")
    if ahead_on(tx, key) is None and (following := queue.lock_next_in_line(tx, key)):
        items.update(tx, following, _standing(tx, following, following.status_since, blocked=False))


def _standing(tx: Tx, work: Work, since: float, blocked: bool) -> dict[str, Any]:
    policy = work.policy
    deadlines = [] if policy.start_timeout is None else [since + policy.start_timeout]
    if work.claim_mode is ClaimMode.RESERVED and not blocked:
        # Only its creator may claim it. Should that process be dead, it must not stay for ever.
        deadlines.append(tx.now + policy.lease_ttl + policy.grace)
    return {"blocked": blocked, "deadline_at": min(deadlines, default=None)}
