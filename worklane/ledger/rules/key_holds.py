"""The end of a hold: an ended item gives up its key once no effect of it is in flight."""

from worklane.ledger.rules import key_turns, lifecycle
from worklane.store import Tx
from worklane.store.work import holds, items
from worklane.store.work.holds import Hold


def lock(tx: Tx, work_id: str, token: str) -> Hold | None:
    """The hold that is left of this lease, with its item locked."""
    hold = items.lock(tx, work_id) and holds.get(tx, work_id)
    return hold if hold and hold.token == token else None


def is_live(tx: Tx, work_id: str, token: str) -> bool:
    hold = lock(tx, work_id, token)
    return hold is not None and hold.expires_at > tx.now


def release(tx: Tx, hold: Hold) -> None:
    """The caller has locked the item."""
    holds.remove(tx, hold.work_id)
    if hold.key:
        key_turns.pass_turn(tx, hold.key)
    work = lifecycle.lock(tx, hold.work_id)
    if work.available_at is not None:  # it was requeued, and has stood back for the effect
        items.update(tx, work, key_turns.join(tx, work._with({"available_at": None})))


def give_up(tx: Tx, work_id: str, token: str) -> None:
    """For a worker whose turn at the item is over."""
    if hold := lock(tx, work_id, token):
        release(tx, hold)


def release_expired(tx: Tx) -> None:
    """Their workers have gone silent, so the effects are now unknown."""
    for seen in holds.expired(tx):
        if items.lock_if_free(tx, seen.work_id) and holds.get(tx, seen.work_id) == seen:
            release(tx, seen)
