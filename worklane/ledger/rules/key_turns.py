"""Puts items in the queue, and lets the items that share a key run one at a time.

Of the items that share a key, one has the turn: it is ready, running, or in backoff. The other
queued ones are `blocked`, which keeps them out of the index that claims read. An item that is
delayed or waiting neither has the turn nor is blocked. An item that was cancelled with an effect in
flight keeps the turn until that effect ends.
"""

from typing import Any

from worklane.model.status import ClaimMode, Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import holds, items, queue


def has_turn(work: Work) -> bool:
    return not (work.blocked or work.available_at is not None or work.waiting or work.finished)


def enter_queue(tx: Tx, work: Work) -> dict[str, Any]:
    """Take the key's turn if possible, and return the columns for an item that is queued now."""
    keeps_turn = work.status is Status.RETRY_SCHEDULED
    blocked = not keeps_turn and take_turn(tx, work) is not None
    # A delayed item's time in the queue counts from the end of its delay, even if it is woken late.
    since = work.available_at or tx.now
    return {**_queue_columns(tx, work, since, blocked), "available_at": None, "status_since": since}


def take_turn(tx: Tx, work: Work) -> str | None:
    """Try to get the key's turn for `work`. If another item keeps the turn, return its id."""
    if work.key is None:
        return None
    tx.lock_name(f"key:{work.key}")
    current = queue.turn_holder(tx, work.key)
    if current and 0 < work.seq < current.seq:
        # An older item, such as one back from a wait, goes ahead of one that has not started.
        idle = items.lock_if_free(tx, current.work_id)
        if idle and idle.status is Status.QUEUED and idle.attempt_count == 0:
            items.update(tx, idle, _queue_columns(tx, idle, idle.status_since, blocked=True))
            return None
    return current.work_id if current else holds.on_key(tx, work.key)


def ahead_on(tx: Tx, key: str) -> str | None:
    """The id of the item that has the key's turn."""
    current = queue.turn_holder(tx, key)
    return current.work_id if current else holds.on_key(tx, key)


def pass_turn(tx: Tx, key: str) -> None:
    """Unblock the oldest item on the key, unless an item still has the turn."""
    tx.lock_name(f"key:{key}")
    if ahead_on(tx, key) is None and (following := queue.lock_oldest_blocked(tx, key)):
        items.update(
            tx, following, _queue_columns(tx, following, following.status_since, blocked=False)
        )


def _queue_columns(tx: Tx, work: Work, since: float, blocked: bool) -> dict[str, Any]:
    policy = work.policy
    deadlines = [] if policy.start_timeout is None else [since + policy.start_timeout]
    if work.claim_mode is ClaimMode.RESERVED and not blocked:
        # Only its creator may claim it, so time it out in case that process has died.
        deadlines.append(tx.now + policy.lease_ttl + policy.grace)
    return {"blocked": blocked, "deadline_at": min(deadlines, default=None)}
