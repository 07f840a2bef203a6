"""A person's decision on an item that they saw some time ago. It holds only if that still stands.

`change` is the event that had made the item wait or end, as `browsing.Seen` gives it.
"""

from typing import Any

from worklane.durable import unknowns
from worklane.durable.checkpoints import review
from worklane.durable.unknowns import Happened, NotHappened
from worklane.ledger import browsing, endings, lifecycle, outside, planned, waits
from worklane.model.errors import NotAllowed
from worklane.model.status import ClaimMode, Status
from worklane.model.work import Work
from worklane.store import Tx, intents, items

_OWN_REFS = (intents.PREFIX, review.REF_PREFIX, outside.RESUME_PREFIX, lifecycle.child_ref(""))


def waits_for_plan(work: Work) -> bool:
    """As opposed to a wait that a step's owner began, which is like any other."""
    own = str(work.waiting_ref).startswith(planned.REF_PREFIX)
    return own and work.claim_mode is ClaimMode.PLANNED


def takes_reply(work: Work) -> bool:
    if waits_for_plan(work):
        return str(work.waiting_ref).endswith(planned.ESCALATION)
    return work.waiting and not str(work.waiting_ref).startswith(_OWN_REFS)


def takes_approval(work: Work) -> bool:
    return work.status is Status.WAITING_USER and takes_reply(work) and not waits_for_plan(work)


def takes_requeue(work: Work) -> bool:
    return work.finished and work.claim_mode is not ClaimMode.PLANNED


def reply(tx: Tx, work_id: str, change: int, value: Any, actor: str, approval: bool) -> Work:
    """Answer this item's wait, even if another has waited longer on the same reference."""
    ref = lifecycle.found(items.get(tx, work_id), work_id).waiting_ref
    tx.lock_name(f"ref:{ref}")  # before the item, as every reply takes them
    work = as_seen(tx, work_id, change)
    if ref is None or not (takes_approval if approval else takes_reply)(work):
        wanted = "an approval" if approval else "a reply"
        raise NotAllowed(f"{lifecycle.describe(work)}, and does not wait for {wanted}")
    return waits.deliver(tx, work, waits.answer(ref, value, None, actor).received(tx.now))


def resolve(
    tx: Tx, work_id: str, change: int, step: str, verdict: Happened | NotHappened, actor: str
) -> Work:
    as_seen(tx, work_id, change)
    return unknowns.resolve(tx, work_id, step, verdict, actor)


def requeue(tx: Tx, work_id: str, change: int, actor: str) -> Work:
    as_seen(tx, work_id, change)
    return endings.requeue(tx, work_id, actor)


def as_seen(tx: Tx, work_id: str, change: int) -> Work:
    work = lifecycle.lock(tx, work_id)
    if browsing.seen(tx, [work])[0].change != change:
        raise NotAllowed(
            f"{work_id} has moved on since it was shown, and is now {work.status}: look at it again"
        )
    return work
