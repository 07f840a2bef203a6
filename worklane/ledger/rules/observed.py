"""Moves an item that another system runs to the status which that system reports.

A report may skip statuses, so reaching it can take several legal moves.
"""

from typing import Any, NamedTuple

from worklane.ledger.rules import claims, key_turns, lifecycle, retries, waits
from worklane.model.status import (
    TERMINAL,
    TRANSITIONS,
    WAITING,
    ClaimMode,
    EventType,
    Status,
    WaitKind,
)
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.work import items
from worklane.store.work.items import Stamp


class ReportedStatus(NamedTuple):
    """The status that the other system reports, with the details needed to reach it."""

    status: Status
    actor: str
    holder: claims.Claimer
    ref: str | None
    timeout: float | None
    report: dict[str, Any]
    inferred: bool
    trace: dict[str, str]  # a failure's traceback and place, as keys of its event


def approach(tx: Tx, work: Work, change: ReportedStatus) -> Work:
    """Move the item to a live status, or to one move before an ending, which `end` then makes.

    A finished item is left as it is.
    """
    to = change.status
    if work.finished or work.status is to or (to in TERMINAL and to in TRANSITIONS[work.status]):
        return work
    if to is Status.QUEUED:
        return _make_queued(tx, work, change)
    work = _make_running(tx, work, change)
    if to in WAITING:
        kind = WaitKind(to.removeprefix("waiting_"))
        wait = waits.Wait(kind, change.ref or work.work_id, change.timeout)
        return waits.begin(tx, work.work_id, None, change.actor, wait)
    if to is Status.RETRY_SCHEDULED:
        stamp, due = Stamp(EventType.RETRY_SCHEDULED, change.actor), tx.now + (change.timeout or 0)
        reason = change.report["error_class"]
        return lifecycle.move(tx, work, to, stamp, reason, next_retry_at=due, error_class=reason)
    return work


def end(tx: Tx, work: Work, change: ReportedStatus) -> None:
    if work.finished:
        return
    report = change.report
    detail = {name: report[name] for name in ("error_class", "outputs") if report[name]}
    reason = report["error_class"] if change.status is Status.FAILED else None
    detail |= change.trace if change.status is Status.FAILED else {}
    if change.inferred:
        detail["inferred"], reason = True, reason or "inferred"
    stamp = Stamp(EventType.CLOSE_OUT, change.actor, report["summary"], detail)
    closed = lifecycle.move(tx, work, change.status, stamp, reason, **report)
    if change.status is Status.CANCELLED:
        lifecycle.cancel_descendants(tx, closed, change.actor)


def set_due(tx: Tx, work: Work, due_at: float) -> Work:
    """Delay a locked, queued item until `due_at`. Its time in the queue counts from then."""
    delay = {"available_at": due_at, "status_since": due_at, "deadline_at": None}
    if due_at > tx.now:
        return items.update(tx, work, delay)
    return items.update(tx, work, delay | key_turns.enter_queue(tx, work._with(delay)))


def _make_running(tx: Tx, work: Work, change: ReportedStatus) -> Work:
    if work.status is Status.RUNNING:
        return work
    holder = change.holder._replace(only_reports=True)
    if work.waiting:
        return claims.resume(tx, holder, work.work_id).work
    if work.status is Status.RETRY_SCHEDULED:
        retries.retry_now(tx, work, change.actor)
    if work.claim_mode is ClaimMode.OBSERVED and (work.available_at or 0) > tx.now:
        set_due(tx, work, tx.now)  # the other system may start it early
    granted = claims.claim_by_id(tx, holder, work.work_id)
    if isinstance(granted, claims.NotYet):
        raise granted
    return granted.work


def _make_queued(tx: Tx, work: Work, change: ReportedStatus) -> Work:
    if work.waiting:
        return lifecycle.move(tx, work, Status.QUEUED, Stamp(EventType.TRANSITION, change.actor))
    if work.status is Status.RUNNING:
        work = retries.end_lease(tx, work, Stamp(EventType.LEASE_RELEASED, change.actor))
    return retries.retry_now(tx, work, change.actor)
