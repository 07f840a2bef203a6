"""Runs the children of a `ctx.map` without their parent, which wakes only when all have ended.

All the children are created at once. With a limit, those beyond it are *held*: delayed without end.
Each child that ends lets the next one start. The parent waits for the last child that is live, and
when that one ends, the wait moves to the live one before it. So the work is linear.
"""

from worklane.ledger.rules import key_turns
from worklane.model.work import HELD, Work
from worklane.store import Tx
from worklane.store.work import items, map_children

STEP = "@map:"
_LIMITED = "/limited"


def group(step_id: str, *, limited: bool) -> str:
    """What the run ids of the map's children start with."""
    return step_id + _LIMITED * limited


def group_of(child: Work) -> str | None:
    spawned, run_id = child.on_parent_end is not None, child.source_run_id or ""
    return run_id.rpartition("/")[0] if spawned and run_id.startswith(STEP) else None


def start_next(tx: Tx, ended: Work) -> None:
    """Give the place of a child to a held sibling. `ended` is as it was before its ending."""
    its_group = group_of(ended) or ""
    if not (ended.parent_id and its_group.endswith(_LIMITED)) or ended.available_at == HELD:
        return
    if held := map_children.lock_first_delayed(tx, ended.parent_id, its_group, ended.seq, HELD):
        items.update(tx, held, key_turns.enter_queue(tx, held._with({"available_at": None})))


def next_to_await(tx: Tx, ended: Work) -> str | None:
    """Lock the sibling that the parent must wait for now. Returns its id, if there is one."""
    family = ended.parent_id or "", group_of(ended) or ""
    sibling = map_children.last_live(tx, *family, lock=True, before=ended.seq)
    return sibling.work_id if sibling else None
