"""The one way that an item changes status.

Every operation in this package takes a transaction, locks its item, checks what it must, and
calls `move`. The database then checks the move again and writes its event.
"""

from collections.abc import Iterable
from typing import Any

from worklane.ledger import line, planned
from worklane.model.errors import LeaseLost, NotAllowed, NotFound
from worklane.model.status import TERMINAL, TRANSITIONS, WAITING, ClaimMode, EventType, Status
from worklane.model.text import printable, quoted
from worklane.model.work import Work
from worklane.store import Tx, items, refs
from worklane.store.items import Stamp

LEDGER = "ledger"
MONITOR = "monitor"
OPERATOR = "operator"

# What belongs to a status, and so is cleared on leaving it.
_LEFT_BEHIND: dict[Status, dict[str, Any]] = {
    Status.QUEUED: {"blocked": False, "available_at": None},
    Status.RUNNING: dict.fromkeys(("lease_token", "lease_expires_at")),
    Status.RETRY_SCHEDULED: {"next_retry_at": None},
    **dict.fromkeys(WAITING, dict.fromkeys(("waiting_kind", "waiting_ref", "escalate_at"))),
    **dict.fromkeys(TERMINAL, dict.fromkeys(("finished_at", "closed_with"))),
}


def move(
    tx: Tx, work: Work, to: Status, stamp: Stamp, reason: str | None = None, **columns: Any
) -> Work:
    if work.claim_mode is ClaimMode.PLANNED and not stamp.by_plan:
        planned.check_move(work, to, reason)
    check_move(work, to)
    changes = {
        **_LEFT_BEHIND[work.status],
        "status": to,
        "status_reason": reason and str(reason),
        "status_since": tx.now,
        "deadline_at": None,
        **columns,
    }
    if to is Status.QUEUED:
        changes |= {"owner": None, **({} if "available_at" in columns else line.join(tx, work))}
    elif to in TERMINAL:
        changes["finished_at"] = tx.now
    moved = items.update(tx, work, changes, stamp)
    if work.key and line.has_turn(work) and not line.has_turn(moved):
        line.pass_turn(tx, work.key)
    if to in TERMINAL and work.parent_id:
        _wake_parent(tx, child_ref(work.work_id))
    return moved


def child_ref(child_id: str) -> str:
    """The reference on which to wait for a child. However the child ends, that ends the wait."""
    return f"child:{child_id}"


def _wake_parent(tx: Tx, ref: str) -> None:
    tx.lock_name(f"ref:{ref}")
    if parent := refs.lock_longest_waiting(tx, ref):
        move(tx, parent, Status.QUEUED, Stamp(EventType.TRANSITION, LEDGER), "child_ended")


def check_move(work: Work, to: Status) -> None:
    if to in TRANSITIONS[work.status]:
        return
    if work.finished:
        way_out = "requeue it to run it again"
    elif work.waiting:
        way_out = "reply to it, resume it or cancel it"
    elif work.status is Status.RUNNING:
        way_out = "its holder must close it out first, or you can cancel it"
    else:
        way_out = "claim it first, or cancel it"
    raise NotAllowed(f"{describe(work)}, so it cannot become {to}: {way_out}")


def describe(work: Work) -> str:
    if work.status is Status.RUNNING:
        return f"{work.work_id} is running under {quoted(work.owner)}"
    if work.finished:
        reason = f" ({printable(work.status_reason)})" if work.status_reason else ""
        return f"{work.work_id} has ended as {work.status}{reason}"
    return f"{work.work_id} is {work.status}"


def found(work: Work | None, work_id: str) -> Work:
    if work is None:
        raise NotFound(f"no work has the id {quoted(work_id)}: check it, and which ledger this is")
    return work


def lock(tx: Tx, work_id: str, token: str | None = None) -> Work:
    """The item, safe to change. With a token, only while that token holds it."""
    if token is None:
        return found(items.lock(tx, work_id), work_id)
    held = items.lock_held(tx, work_id, token)
    if held is None:
        raise lease_lost(found(items.get(tx, work_id), work_id))
    return held


def lock_free(tx: Tx, work_ids: Iterable[str]) -> list[Work]:
    """Those that nobody else is changing. Each may have changed since its id was read."""
    return [work for work_id in work_ids if (work := items.lock_if_free(tx, work_id))]


def lease_lost(work: Work) -> LeaseLost:
    return LeaseLost(f"the lease is lost, as {describe(work)}: stop working on it")


def attributed(stamp: Stamp, work: Work, token: str | None) -> Stamp:
    """An act with a token is the holder's. One without is an operator's, and says so."""
    if token is not None and work.owner:
        return stamp if stamp.actor == work.owner else stamp._replace(actor=work.owner)
    return stamp._replace(detail={**(stamp.detail or {}), "operator": True})
