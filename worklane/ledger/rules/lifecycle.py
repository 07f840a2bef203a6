"""Moves an item from one status to another. Every change of status goes through `move`.

An item starts as `queued`. A claim makes it `running` and gives its holder a lease, which the
holder must renew. The lease's token proves who the holder is. These are the legal moves:

    queued           -> running, timeout, cancelled
    running          -> waiting_user, waiting_external, retry_scheduled, or any ending
    waiting_*        -> queued (a reply), running (a resume), timeout, cancelled
    retry_scheduled  -> queued, cancelled
    an ending        -> queued (a requeue)

The endings are `done`, `failed`, `timeout` and `cancelled`. Only a running item has a lease.

Every operation in this package takes a transaction, locks its item with `lock`, checks what it
must, and calls `move`. The database then checks the move again and writes its event.

One move can cause others: an item that ends wakes the parent that waits for it, and may cancel its
children. That is why ending a wait and cancelling descendants are in this module too.
"""

from collections import deque
from collections.abc import Iterable
from typing import Any

from worklane.ledger.rules import key_turns, plan_guards
from worklane.ledger.rules.agent import joins, maps
from worklane.model import outside_runs
from worklane.model.errors import LeaseLost, NotAllowed, NotFound
from worklane.model.output.text import quoted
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
from worklane.model.work import OpenWait, Work, describe
from worklane.store import Tx
from worklane.store.work import holds, items, open_waits
from worklane.store.work.items import Stamp

# The actors that events name when no holder made the change.
LEDGER = "ledger"
MONITOR = "monitor"
OPERATOR = "operator"

# The `status_reason` of a child that was cancelled because its parent was cancelled or ended.
PARENT_CANCELLED, PARENT_ENDED = "parent_cancelled", "parent_ended"

_WAIT_COLUMNS = ("waiting_kind", "waiting_ref", "waiting_purpose", "waiting_step", "escalate_at")

# The columns that belong to each status, with the values that they get when an item leaves it.
_CLEARED_ON_LEAVING: dict[Status, dict[str, Any]] = {
    Status.QUEUED: {"blocked": False, "available_at": None},
    Status.RUNNING: dict.fromkeys(("lease_token", "lease_expires_at")),
    Status.RETRY_SCHEDULED: {"next_retry_at": None},
    **dict.fromkeys(WAITING, dict.fromkeys(_WAIT_COLUMNS)),
    **dict.fromkeys(TERMINAL, dict.fromkeys(("finished_at", "closed_with"))),
}


def move(
    tx: Tx, work: Work, to: Status, stamp: Stamp, reason: str | None = None, **columns: Any
) -> Work:
    """Give a locked item the status `to`, and update its key, waits, parent and children.

    `stamp` describes the event to record. `columns` are other columns to set in the same update.
    """
    if work.claim_mode is ClaimMode.PLANNED and not stamp.by_plan:
        plan_guards.check_move(work, to, reason)
    check_move(work, to)
    if to not in TRANSITIONS[work.status]:
        work = unpause(tx, work)
    changes = {
        **_CLEARED_ON_LEAVING[work.status],
        "status": to,
        "status_reason": reason and str(reason),
        "status_since": tx.now,
        "deadline_at": None,
        **columns,
    }
    if to is Status.QUEUED:
        changes |= {
            "owner": None,
            **({} if "available_at" in columns else key_turns.enter_queue(tx, work)),
        }
    elif to in TERMINAL:
        changes["finished_at"] = tx.now
    journaled = work.kind is ItemKind.JOURNALED
    by_holder = work.work_id in tx.fenced or columns.get("closed_with")
    if journaled and to in TERMINAL and work.lease_expires_at and not by_holder:
        _hold_for_effects(tx, work, work.lease_expires_at + work.policy.grace)
    moved = items.update(tx, work, changes, stamp)

    # What the move means for other items, and for the waits of the item's handler.
    if work.key and key_turns.has_turn(work) and not key_turns.has_turn(moved):
        key_turns.pass_turn(tx, work.key)
    has_steps = journaled or work.kind is ItemKind.OUTSIDE_RUN
    if (has_steps and to in TERMINAL) or (journaled and work.waiting and to is Status.RUNNING):
        open_waits.remove_all(tx, work.work_id)
    if to in TERMINAL and work.parent_id:
        maps.start_next(tx, work)
        _wake_parent(tx, work)
    if journaled and to in TERMINAL and to is not Status.CANCELLED:
        children = items.children_to_cancel(tx, work.work_id)
        _cancel_all(tx, children, moved, stamp.actor, PARENT_ENDED)
    return moved


def unpause(tx: Tx, work: Work) -> Work:
    """Give an outside run that waits for approval its lease back, with the same token."""
    from worklane.store.durable import runs

    policy = work.policy
    return move(
        tx,
        work,
        Status.RUNNING,
        Stamp(EventType.RESUMED, str(work.owner), detail={"attempt": work.attempt_count}),
        lease_token=runs.token(tx, work.work_id),
        lease_expires_at=tx.now + policy.lease_ttl,
        deadline_at=policy.execution_timeout and tx.now + policy.execution_timeout,
        attempt_open=False,
        closed_with=None,
    )


def check_move(work: Work, to: Status) -> None:
    """Raise `NotAllowed`, with advice on what to do instead, if the move is not legal."""
    if to in TRANSITIONS[work.status]:
        return
    if outside_runs.is_paused(work):  # it can do all that a running item can: see `move`
        return
    if work.finished:
        advice = "requeue it to run it again"
    elif work.waiting:
        advice = "reply to it, resume it or cancel it"
    elif work.status is Status.RUNNING:
        advice = "its holder must close it out first, or you can cancel it"
    else:
        advice = "claim it first, or cancel it"
    raise NotAllowed(f"{describe(work)}, so it cannot become {to}: {advice}")


def found(work: Work | None, work_id: str) -> Work:
    """Return `work`, or raise `NotFound` if it is None."""
    if work is None:
        raise NotFound(f"no work has the id {quoted(work_id)}: check it, and which ledger this is")
    return work


def lock(tx: Tx, work_id: str, token: str | None = None) -> Work:
    """Lock the item and return it. With a token, raise `LeaseLost` unless the token holds it."""
    if token is None:
        return found(items.lock(tx, work_id), work_id)
    held = items.lock_held(tx, work_id, token)
    if held is None:
        raise lease_lost(found(items.get(tx, work_id), work_id))
    return held


def lock_without_values(tx: Tx, work_id: str) -> Work:
    """`lock` without the payload, which is too large to parse for each child, reply or message."""
    return found(items.lock_without_values(tx, work_id), work_id)


def lock_free(tx: Tx, work_ids: Iterable[str]) -> list[Work]:
    """Lock those items that nobody else has locked. Each may have changed since its id was read."""
    return items.lock_those_free(tx, list(work_ids))


def lease_lost(work: Work) -> LeaseLost:
    return LeaseLost(f"the lease is lost, as {describe(work)}: stop working on it")


def attributed(stamp: Stamp, work: Work, token: str | None) -> Stamp:
    """Name the holder as the event's actor if there is a token. Else mark it as an operator's."""
    if token is not None and work.owner:
        return stamp if stamp.actor == work.owner else stamp._replace(actor=work.owner)
    return stamp._replace(detail={**(stamp.detail or {}), "operator": True})


def _hold_for_effects(tx: Tx, work: Work, until: float) -> None:
    """If an effect is in flight, keep the item's key and its place in its task until `until`.

    Someone else is ending the item, and its worker cannot take back an effect that has begun.
    """
    if until > tx.now:
        holds.add_if_in_flight(tx, work.work_id, until)


def _wake_parent(tx: Tx, child: Work) -> None:
    tx.lock_name(f"ref:{(ref := joins.child_ref(child.work_id))}")
    while waiter := lock_longest_wait(tx, ref):
        if not joins.put_off_waking(tx, *waiter, child):
            end_wait(tx, *waiter, Stamp(EventType.TRANSITION, LEDGER), joins.CHILD_ENDED)


def lock_longest_wait(
    tx: Tx, ref: str, kind: WaitKind | None = None
) -> tuple[Work, OpenWait] | None:
    """Find the oldest wait on `ref` and lock its item without its values. Lock `ref` first."""
    while wait := open_waits.longest_on(tx, ref, kind):
        work = lock_without_values(tx, wait.work_id)
        if open_waits.longest_on(tx, ref, kind) == wait:  # else it ended before we got the lock
            return work, wait
    return None


def end_wait(tx: Tx, work: Work, wait: OpenWait, stamp: Stamp, reason: str, **columns: Any) -> Work:
    """End the wait, and queue the item if `wakes_item` says so."""
    if wait.step_id:
        open_waits.remove(tx, work.work_id, wait.step_id)
    if not wakes_item(work, wait):
        return work
    return move(tx, work, Status.QUEUED, stamp, reason, **columns)


def wakes_item(work: Work, wait: OpenWait) -> bool:
    """Whether ending this wait queues the item.

    The wait of a handler's step does not if the item is running, is queued, or has a wait of its
    own.
    """
    return wait.step_id is None or work.waiting_step is not None


def cancel_descendants(tx: Tx, root: Work, actor: str) -> bool:
    """Cancel the live descendants. True if this cancel or an earlier one has ended any."""
    return _cancel_all(tx, items.children(tx, root.work_id), root, actor, PARENT_CANCELLED)


def _cancel_all(tx: Tx, children: list[Work], root: Work, actor: str, reason: str) -> bool:
    sibling_groups, seen, any_cancelled = deque([children]), {root.work_id}, False
    while sibling_groups:
        # Youngest first, so that a key's turn does not pass to a child that is cancelled next.
        for child in reversed(sibling_groups.popleft()):
            child = lock(tx, child.work_id)
            if not child.finished:
                detail = {"cancelled_with": root.work_id, "delayed_until": child.available_at}
                detail = {name: value for name, value in detail.items() if value}
                stamp = Stamp(EventType.CLOSE_OUT, actor, detail=detail)
                child = move(tx, child, Status.CANCELLED, stamp, reason)
            any_cancelled |= child.status_reason == reason
            if child.work_id not in seen:
                seen.add(child.work_id)
                sibling_groups.append(items.children(tx, child.work_id))
    return any_cancelled
