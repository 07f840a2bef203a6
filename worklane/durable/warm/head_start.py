"""Leaves an item that has just woken to the worker that may have its handler warm."""

from worklane.ledger.operations.workers import WORKER_GONE_AFTER
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.durable import warmth

# An idle worker claims within a few milliseconds. If it is busy, a replay beats a longer wait.
HEAD_START = 0.05


def is_for_another(tx: Tx, work: Work, owner: str, keep_warm: float) -> bool:
    """Whether `owner` should not claim this ready item yet."""
    if not (keep_warm and work.attempt_open and 0 <= tx.now - work.status_since < HEAD_START):
        return False
    last = warmth.live_last_holder(tx, work.work_id, tx.now - keep_warm, tx.now - WORKER_GONE_AFTER)
    return last not in (None, owner)
