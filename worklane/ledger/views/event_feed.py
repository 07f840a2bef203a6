"""Follows the ledger's events from a position, for a client that may reconnect."""

from functools import partial

from worklane.ledger.api import Ledger
from worklane.ledger.watching.subscriptions import Subscription
from worklane.model.work import Event
from worklane.store.work import events
from worklane.store.work.events import Position

__all__ = ["Position", "after", "end"]

_BATCH = 200


def end(ledger: Ledger) -> Position:
    """The position after the newest event."""
    return ledger._store.read(events.end)


def after(
    ledger: Ledger, position: Position, work_id: str | None
) -> Subscription[list[tuple[Position, Event]]]:
    """A subscription to the next batch of events, of one item or of all."""
    following = partial(events.following, position=position, work_id=work_id)
    return Subscription(
        ("events", position, work_id),
        partial(following, limit=1),
        lambda: ledger._store.read(partial(following, limit=_BATCH)) or None,
    )
