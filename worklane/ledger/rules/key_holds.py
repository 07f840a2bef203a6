"""Releases holds, so that the next item on a key can run.

A hold is what remains of a lease when an item is ended while one of its effects is in flight. It
keeps the item's key until the worker records the outcome or stops renewing.
"""

from collections.abc import Container

from worklane.ledger.leases.fair_chance import Term
from worklane.ledger.rules import key_turns, lifecycle
from worklane.store import Tx
from worklane.store.work import holds, items
from worklane.store.work.holds import Hold


def lock(tx: Tx, work_id: str, token: str) -> Hold | None:
    """Lock the item, and return the hold that remains of this lease, if there is one."""
    hold = items.lock(tx, work_id) and holds.get(tx, work_id)
    return hold if hold and hold.token == token else None


def is_live(tx: Tx, work_id: str, token: str) -> bool:
    hold = lock(tx, work_id, token)
    return hold is not None and hold.expires_at > tx.now


def release(tx: Tx, hold: Hold) -> None:
    """Remove the hold and pass the key's turn on. The caller must have locked the item."""
    holds.remove(tx, hold.work_id)
    if hold.key:
        key_turns.pass_turn(tx, hold.key)
    work = lifecycle.lock(tx, hold.work_id)
    if work.available_at is not None:  # it was requeued, and delayed until the hold ended
        items.update(tx, work, key_turns.enter_queue(tx, work._with({"available_at": None})))


def give_up(tx: Tx, work_id: str, token: str) -> None:
    """Release this lease's hold, if any. A worker calls this when its execution is over."""
    if hold := lock(tx, work_id, token):
        release(tx, hold)


def release_expired(tx: Tx, terms: Container[Term]) -> None:
    """Release the holds with these terms, unless extended since. Their effects are now unknown."""
    for seen in holds.expired(tx):
        if Term.of_hold(seen) not in terms:
            continue
        if items.lock_if_free(tx, seen.work_id) and holds.get(tx, seen.work_id) == seen:
            release(tx, seen)
