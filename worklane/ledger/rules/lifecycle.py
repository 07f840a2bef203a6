"""The one way that an item changes status.

Every operation in this package takes a transaction, locks its item, checks what it must, and
calls `move`. The database then checks the move again and writes its event.
"""

from collections import deque
from collections.abc import Iterable
from typing import Any

from worklane.ledger.rules import key_turns, plan_guards
from worklane.model.errors import LeaseLost, NotAllowed, NotFound
from worklane.model.output.text import printable, quoted
from worklane.model.status import (
    TERMINAL,
    TRANSITIONS,
    WAITING,
    ClaimMode,
    EventType,
    ItemKind,
    Status,
    WaitKind,
)
from worklane.model.work import OpenWait, Work
from worklane.store import Tx
from worklane.store.work import holds, items, open_waits
from worklane.store.work.items import Stamp

LEDGER = "ledger"
MONITOR = "monitor"
OPERATOR = "operator"

# The reasons of a child that was cancelled along with its parent.
PARENT_CANCELLED, PARENT_ENDED = "parent_cancelled", "parent_ended"

_WAIT_COLUMNS = ("waiting_kind", "waiting_ref", "waiting_purpose", "waiting_step", "escalate_at")

# What belongs to a status, and so is cleared on leaving it.
_LEFT_BEHIND: dict[Status, dict[str, Any]] = {
    Status.QUEUED: {"blocked": False, "available_at": None},
    Status.RUNNING: dict.fromkeys(("lease_token", "lease_expires_at")),
    Status.RETRY_SCHEDULED: {"next_retry_at": None},
    **dict.fromkeys(WAITING, dict.fromkeys(_WAIT_COLUMNS)),
    **dict.fromkeys(TERMINAL, dict.fromkeys(("finished_at", "closed_with"))),
}


def move(
    tx: Tx, work: Work, to: Status, stamp: Stamp, reason: str | None = None, **columns: Any
) -> Work:
    if work.claim_mode is ClaimMode.PLANNED and not stamp.by_plan:
        plan_guards.check_move(work, to, reason)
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
        changes |= {
            "owner": None,
            **({} if "available_at" in columns else key_turns.join(tx, work)),
        }
    elif to in TERMINAL:
        changes["finished_at"] = tx.now
    has_steps = work.kind is ItemKind.JOURNALED
    by_holder = work.work_id in tx.fenced or columns.get("closed_with")
    if has_steps and to in TERMINAL and work.lease_expires_at and not by_holder:
        _hold_for_effects(tx, work, work.lease_expires_at + work.policy.grace)
    moved = items.update(tx, work, changes, stamp)
    if work.key and key_turns.has_turn(work) and not key_turns.has_turn(moved):
        key_turns.pass_turn(tx, work.key)
    if has_steps and (to in TERMINAL or (work.waiting and to is Status.RUNNING)):
        open_waits.remove_all(tx, work.work_id)
    if to in TERMINAL and work.parent_id:
        _wake_parent(tx, child_ref(work.work_id))
    if has_steps and to in TERMINAL and to is not Status.CANCELLED:
        _cancel(tx, items.children_to_cancel(tx, work.work_id), moved, stamp.actor, PARENT_ENDED)
    return moved


def _hold_for_effects(tx: Tx, work: Work, until: float) -> None:
    """The item ends under its worker, which cannot call back an effect that it has begun."""
    if until > tx.now:
        holds.add_if_in_flight(tx, work.work_id, until)


def child_ref(child_id: str) -> str:
    """The reference on which to wait for a child. However the child ends, that ends the wait."""
    return f"child:{child_id}"


def _wake_parent(tx: Tx, ref: str) -> None:
    tx.lock_name(f"ref:{ref}")
    if waiter := lock_longest_wait(tx, ref):
        end_wait(tx, *waiter, Stamp(EventType.TRANSITION, LEDGER), "child_ended")


def lock_longest_wait(
    tx: Tx, ref: str, kind: WaitKind | None = None
) -> tuple[Work, OpenWait] | None:
    """The wait that has been on `ref` the longest, and its item. The caller has locked `ref`."""
    while wait := open_waits.longest_on(tx, ref, kind):
        work = lock(tx, wait.work_id)
        if open_waits.longest_on(tx, ref, kind) == wait:  # it may have ended before the lock
            return work, wait
    return None


def end_wait(tx: Tx, work: Work, wait: OpenWait, stamp: Stamp, reason: str, **columns: Any) -> Work:
    """Queue the item, unless `wakes` says otherwise."""
    if wait.step_id:
        open_waits.remove(tx, work.work_id, wait.step_id)
    return move(tx, work, Status.QUEUED, stamp, reason, **columns) if wakes(work, wait) else work


def wakes(work: Work, wait: OpenWait) -> bool:
    """A handler's wait may end while its item runs, is queued, or waits for something else."""
    return wait.step_id is None or work.waiting_step is not None


def cancel_descendants(tx: Tx, root: Work, actor: str) -> bool:
    """Returns whether a cancel, this one or an earlier, has ended any."""
    return _cancel(tx, items.children(tx, root.work_id), root, actor, PARENT_CANCELLED)


def _cancel(tx: Tx, children: list[Work], root: Work, actor: str, reason: str) -> bool:
    families, seen, any_taken = deque([children]), {root.work_id}, False
    while families:
        # Youngest first, so that a key's turn is not passed down a line about to be cancelled.
        for child in reversed(families.popleft()):
            child = lock(tx, child.work_id)
            if not child.finished:
                detail = {"cancelled_with": root.work_id, "delayed_until": child.available_at}
                detail = {name: value for name, value in detail.items() if value}
                stamp = Stamp(EventType.CLOSE_OUT, actor, detail=detail)
                child = move(tx, child, Status.CANCELLED, stamp, reason)
            any_taken |= child.status_reason == reason
            if child.work_id not in seen:
                seen.add(child.work_id)
                families.append(items.children(tx, child.work_id))
    return any_taken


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
