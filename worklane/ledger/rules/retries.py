"""Retries failed items after a backoff, and wakes items whose backoff, delay or sleep is over."""

from collections.abc import Container
from datetime import datetime
from typing import TYPE_CHECKING, Any

from worklane.ledger.rules import key_turns, lifecycle, plan_guards
from worklane.ledger.rules.agent import joins
from worklane.model.errors import NotAllowed
from worklane.model.status import ClaimMode, EventType, Status, TimeoutKind
from worklane.model.times import Duration, iso, retry_after_seconds
from worklane.model.work import Work, describe
from worklane.store import Tx
from worklane.store.work import items, open_waits, queue
from worklane.store.work.items import Stamp

if TYPE_CHECKING:
    from worklane.model.output.tracebacks import Trace

# The `status_reason` of a failure that is not retried because the handler undid its work.
COMPENSATED = "compensated"


def will_retry(work: Work, error_class: str) -> bool:
    if work.claim_mode is ClaimMode.PLANNED:
        # Only a policy decision retries a plan step, unless its verification crashed.
        crashed = work.owner == plan_guards.VERIFIER and error_class == TimeoutKind.LEASE
        return crashed and work.attempt < plan_guards.VERIFIER_ATTEMPTS
    retry = work.policy.retry
    return (
        error_class in retry.retry_on
        and work.attempt < retry.for_class(error_class).max_attempts
        and work.claim_mode is not ClaimMode.OBSERVED  # the other system decides on retries
    )


def attempts_by_class(work: Work) -> dict[str, int]:
    """The error classes that the item's policy retries, and how many attempts each gets."""
    retry = work.policy.retry
    return {name: retry.for_class(name).max_attempts for name in retry.retry_on}


def schedule(
    tx: Tx, work: Work, stamp: Stamp, error_class: str, min_delay: float = 0, **columns: Any
) -> Work:
    """Schedule a retry. `min_delay` is a Retry-After, which jitter and the cap never lower."""
    backoff = work.policy.retry.for_class(error_class).backoff(work.attempt)
    retry_at = tx.now + max(backoff, min_delay)
    detail = {**(stamp.detail or {}), "next_retry_at": iso(retry_at)}
    return lifecycle.move(
        tx,
        work,
        Status.RETRY_SCHEDULED,
        stamp._replace(detail=detail),
        error_class,
        next_retry_at=retry_at,
        error_class=error_class,
        **columns,
    )


def fail(
    tx: Tx,
    work_id: str,
    token: str | None,
    actor: str,
    error_class: str,
    summary: str | None,
    retry_after: Duration | datetime | None = None,
    trace: "Trace | None" = None,
    reserve: bool = False,
    final: str | None = None,
) -> Work:
    """Retry if the policy says so, else end as failed.

    `trace` goes into the event. `reserve` keeps the retry for the caller to claim. `final` is a
    `status_reason` with which to fail the item whatever the policy says.
    """
    min_delay = 0 if retry_after is None else retry_after_seconds(retry_after, tx.now)
    work = lifecycle.lock(tx, work_id, token)
    lifecycle.check_move(work, Status.FAILED)
    detail = {"error_class": error_class, "attempt": work.attempt_count}
    detail |= trace.fields() if trace else {}
    stamp = lifecycle.attributed(Stamp(EventType.CLOSE_OUT, actor, summary, detail), work, token)
    if not final and will_retry(work, error_class):
        stamp = stamp._replace(event=EventType.RETRY_SCHEDULED)
        mode = ClaimMode.RESERVED if reserve else work.claim_mode
        return schedule(tx, work, stamp, error_class, min_delay, summary=summary, claim_mode=mode)
    reason = "attempts_exhausted" if error_class in work.policy.retry.retry_on else error_class
    return lifecycle.move(
        tx, work, Status.FAILED, stamp, final or reason, error_class=error_class, summary=summary
    )


def release(tx: Tx, work_id: str, token: str, until: float | None = None) -> Work:
    """Hand running work back, as on an orderly shutdown. It costs no attempt.

    With `until`, the item is delayed to that time.
    """
    work = lifecycle.lock(tx, work_id, token)
    stamp = lifecycle.attributed(Stamp(EventType.LEASE_RELEASED, ""), work, token)
    released = end_lease(tx, work, stamp)
    if until is None:
        return retry_now(tx, released, stamp.actor)
    stamp = Stamp(EventType.TRANSITION, stamp.actor)
    delay = {"available_at": until, "status_since": until}
    return lifecycle.move(tx, released, Status.QUEUED, stamp, "sleeping", **delay)


def end_lease(tx: Tx, work: Work, stamp: Stamp) -> Work:
    """Make a running item a retry that is due at once and costs no attempt.

    This is the way back to the queue, as there is no direct move from running to queued.
    """
    return lifecycle.move(
        tx, work, Status.RETRY_SCHEDULED, stamp, "released", next_retry_at=tx.now, attempt_open=True
    )


def retry_now(tx: Tx, work: Work, actor: str) -> Work:
    if work.status is not Status.RETRY_SCHEDULED:
        raise NotAllowed(f"{describe(work)}, and has no retry to bring forward")
    return lifecycle.move(tx, work, Status.QUEUED, Stamp(EventType.TRANSITION, actor), "retry_due")


def wake_if_due(tx: Tx, work: Work) -> Work:
    if work.next_retry_at is not None and work.next_retry_at <= tx.now:
        return retry_now(tx, work, lifecycle.LEDGER)
    if work.available_at is not None and work.available_at <= tx.now:
        return items.update(tx, work, key_turns.enter_queue(tx, work))
    return work


def wake_due(tx: Tx, limit: int) -> int:
    """Wake up to `limit` due items and end up to `limit` due waits. Returns how many in all."""
    due = lifecycle.lock_free(tx, queue.due(tx, limit))
    for work in due:
        wake_if_due(tx, work)
    return len(due) + _end_due_waits(tx, limit)


def _end_due_waits(tx: Tx, limit: int) -> int:
    """End the sleeps that are over, and the waits whose timeout the handler wants to catch."""
    ended = 0
    for wait in open_waits.due(tx, limit):
        if work := items.lock_if_free(tx, wait.work_id):
            stamp = Stamp(EventType.TRANSITION, lifecycle.LEDGER)
            reason = "wait_timed_out" if wait.ref else "sleep_ended"
            reason = joins.CHILD_ENDED if wait.step_id == joins.BATCH else reason
            lifecycle.end_wait(tx, work, wait, stamp, reason)
            ended += 1
    return ended


def end_batches(tx: Tx, tasks: Container[str]) -> bool:
    """Wake now the parents of these tasks that wait out a batch. Returns whether there were any."""
    stamp, woke = Stamp(EventType.TRANSITION, lifecycle.LEDGER), False
    for batch in joins.open_batches(tx):
        if (parent := items.lock_if_free(tx, batch.work_id)) and parent.task in tasks:
            lifecycle.end_wait(tx, parent, batch, stamp, joins.CHILD_ENDED)
            woke = True
    return woke
