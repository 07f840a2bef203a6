"""Wakes a parent of many live children once for a batch of their endings, and not for each.

Each wake-up replays the whole journal, so one for each child would take quadratic time. Instead,
the first join to end opens one more wait, the *batch*. While that is open, a join that ends wakes
nobody. The batch ends when all the children have, or after a delay that grows with their number.

Like a map's wait, the batch is on the last live child, and moves to the one before when that ends.
"""

from worklane.ledger.rules.agent import maps
from worklane.model.status import WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import OpenWait, Work
from worklane.store import Tx
from worklane.store.work import items, open_waits, spawned_children

BATCH = "@children"  # in place of a step's id. The journal has no such step
CHILD_ENDED = "child_ended"  # the `status_reason` of a parent that its children woke

FEW = 10  # with no more live children than this, each ending wakes the parent at once
DELAY_PER_CHILD = 0.002  # seconds: several times what it takes to replay a spawn and a join
MAX_DELAY = 20.0

_MESSAGE = "Some of its children have ended. It goes on when all have, or at this deadline"


def child_ref(child_id: str) -> str:
    """The reference on which a parent waits for a child. Any ending of the child ends the wait."""
    return f"child:{child_id}"


def open_batch(tx: Tx, parent_id: str) -> OpenWait | None:
    """Open a batch for a locked parent, in place of any other. None if it should wake now."""
    total, live = spawned_children.count(tx, parent_id)
    if live <= FEW or not (last := spawned_children.lock_last_live(tx, parent_id)):
        return None
    until = tx.now + min(total * DELAY_PER_CHILD, MAX_DELAY)
    batch = OpenWait(
        parent_id, BATCH, 0, WaitPurpose.CHILD, WaitKind.EXTERNAL, child_ref(last), tx.now, until,
        None, _MESSAGE, wakes=True,
    )  # fmt: skip
    open_waits.remove(tx, parent_id, BATCH)
    open_waits.add(tx, batch)
    return batch


def open_batches(tx: Tx) -> list[OpenWait]:
    return open_waits.due_by(tx, tx.now + MAX_DELAY, BATCH)


def shown_first(waits: list[OpenWait], batch: OpenWait) -> list[OpenWait]:
    """The waits and the batch, led by the one that the item's row is to show: never a join."""
    return [*waits, batch] if waits and waits[0].purpose is not batch.purpose else [batch, *waits]


def put_off_waking(tx: Tx, parent: Work, wait: OpenWait, ended: Work) -> bool:
    """Deal with a wait on the child that has `ended`. False if the caller must end the wait."""
    if wait.step_id == BATCH:
        return _move(
            tx, parent, wait, spawned_children.lock_last_live(tx, parent.work_id, ended.seq)
        )
    if maps.group_of(ended):
        return _move(tx, parent, wait, maps.next_to_await(tx, ended))
    if not (wait.step_id and parent.waiting_step and wait.purpose is WaitPurpose.CHILD):
        return False
    if not open_waits.exists(tx, parent.work_id, BATCH):
        if not (batch := open_batch(tx, parent.work_id)):
            return False
        if parent.waiting_purpose is WaitPurpose.CHILD:  # the row must show a wait that stays open
            items.update(tx, parent, {"waiting_step": BATCH, "waiting_ref": batch.ref})
    open_waits.remove(tx, parent.work_id, wait.step_id)
    return True


def _move(tx: Tx, parent: Work, wait: OpenWait, child_id: str | None) -> bool:
    if child_id is None:
        return False
    open_waits.set_ref(tx, parent.work_id, wait.step_id or "", child_ref(child_id))
    if parent.waiting_step == wait.step_id:
        items.update(tx, parent, {"waiting_ref": child_ref(child_id)})
    return True


def deadline_in_batch(tx: Tx, parent: Work) -> float | None:
    """The deadline of a parent with a batch open. Its row may have that of a join that is over."""
    if not (parent.waiting_step and open_waits.exists(tx, parent.work_id, BATCH)):
        return None
    waits = open_waits.of_work(tx, parent.work_id)
    return min((w.deadline_at for w in waits if not w.wakes), default=tx.now + MAX_DURATION)
