"""Applies a person's decision on an item, unless the item has changed since they saw it.

`change` is the id of the event that had made the item wait or end, from `browsing.ShownItem`.
"""

from typing import Any

from worklane.durable import unknown_effects
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.ledger.api import Ledger
from worklane.ledger.rules import endings, lifecycle, waits
from worklane.ledger.views import browsing
from worklane.ledger.views.browsing import ShownItem
from worklane.model import plan_items
from worklane.model.errors import NotAllowed
from worklane.model.status import QUESTIONS, ClaimMode, WaitKind, WaitPurpose
from worklane.model.work import OpenWait, Work, describe
from worklane.store import Tx
from worklane.store.work import items, open_waits

_TAKE_A_REPLY = (WaitPurpose.REPLY, WaitPurpose.ESCALATION)


def waits_for_plan(work: Work) -> bool:
    """Whether the plan began this wait. A wait that a plan step's holder began is ordinary."""
    return work.waiting_purpose in plan_items.PURPOSES


def takes_reply(item: ShownItem) -> bool:
    return _kind_and_purpose(item)[1] in _TAKE_A_REPLY


def takes_approval(item: ShownItem) -> bool:
    kind, purpose = _kind_and_purpose(item)
    return kind is WaitKind.USER and purpose in QUESTIONS


def _kind_and_purpose(item: ShownItem) -> tuple[WaitKind | None, WaitPurpose | None]:
    """Describe the wait that the item was shown with, or else the wait on the item's row."""
    if item.wait:
        return item.wait.kind, item.wait.purpose
    work = item.work
    return work.waiting_kind, (work.waiting_purpose or WaitPurpose.REPLY) if work.waiting else None


def takes_requeue(work: Work) -> bool:
    return work.finished and work.claim_mode is not ClaimMode.PLANNED


def reply(
    ledger: Ledger, work_id: str, change: int, step: str, value: Any, *, approval: bool
) -> Work:
    """Answer this item's wait, even if another item has waited longer on the same reference.

    With `step`, answer that step's wait if it is still open, whatever else the handler has done
    since.
    """
    return ledger._store.write(
        lambda tx: _reply(tx, work_id, change, step, value, ledger._actor, approval)
    )


def _reply(
    tx: Tx, work_id: str, change: int, step: str, value: Any, actor: str, approval: bool
) -> Work:
    def find(work: Work) -> OpenWait | None:
        wanted = step or work.waiting_step
        return next((w for w in open_waits.of_work(tx, work_id) if w.step_id == wanted), None)

    wait = find(lifecycle.found(items.get(tx, work_id), work_id))
    # Lock the reference before the item. Every reply uses this order, which avoids a deadlock.
    tx.lock_name(f"ref:{wait and wait.ref}")
    work = lifecycle.lock(tx, work_id) if step else lock_if_unchanged(tx, work_id, change)
    overdue = wait and wait.deadline_at <= tx.now and (wait.wakes or not work.waiting_step)
    if step and (overdue or not (wait and wait.event_id == change and wait == find(work))):
        raise NotAllowed(f"that wait of {work_id} has ended since it was shown: look at it again")
    if not (
        wait
        and wait.ref
        and (takes_approval if approval else takes_reply)(ShownItem(work, wait=wait))
    ):
        wanted = "an approval" if approval else "a reply"
        raise NotAllowed(f"{describe(work)}, and does not wait for {wanted}")
    return waits.deliver(
        tx, work, waits.new_reply(wait.ref, value, None, actor).received(tx.now), wait
    )


def resolve(
    ledger: Ledger, work_id: str, change: int, step: str, verdict: Happened | NotHappened
) -> Work:
    def decide(tx: Tx) -> Work:
        lock_if_unchanged(tx, work_id, change)
        return unknown_effects.resolve(tx, work_id, step, verdict, ledger._actor)

    return ledger._store.write(decide)


def requeue(ledger: Ledger, work_id: str, change: int) -> Work:
    def decide(tx: Tx) -> Work:
        lock_if_unchanged(tx, work_id, change)
        return endings.requeue(tx, work_id, ledger._actor)

    return ledger._store.write(decide)


def lock_if_unchanged(tx: Tx, work_id: str, change: int) -> Work:
    """Lock the item, and raise `NotAllowed` if it is no longer as the person saw it."""
    work = lifecycle.lock(tx, work_id)
    if browsing.shown_items(tx, [work])[0].change != change:
        raise NotAllowed(
            f"{work_id} has moved on since it was shown, and is now {work.status}: look at it again"
        )
    return work
