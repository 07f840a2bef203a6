"""Creates and claims work for a client in another process.

A server needs three things that `Ledger`'s methods lack: to wait for a claim without a thread, to
refuse a client that lacks the right, and to tell the client whether an item is new.
"""

from collections.abc import Callable, Iterable
from functools import partial

from worklane.ledger.api import Ledger
from worklane.ledger.rules import claims, creation, lifecycle
from worklane.ledger.rules.claims import Claimer, Grant, claimer
from worklane.ledger.watching.subscriptions import Subscription
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.work import NewWork, Work
from worklane.store import Tx

__all__ = ["Claimer", "claim_by_id", "claimer", "create", "create_many", "next_item"]


def create(ledger: Ledger, new: NewWork) -> tuple[Work, bool]:
    """Returns the item, and whether this call created it."""
    draft = creation.draft(new, ledger.settings)
    return ledger._store.write(lambda tx: creation.create(tx, draft, ledger._actor))


def create_many(ledger: Ledger, items: Iterable[NewWork]) -> list[Work]:
    """Creates all or none. The error for an invalid item gives its place in the list."""
    drafts = []
    for place, new in enumerate(values.batch(items)):
        try:
            drafts.append(creation.draft(new, ledger.settings))
        except InvalidInput as error:
            raise InvalidInput(f"items.{place}: {error}") from None
    return ledger._store.write(lambda tx: creation.create_many(tx, drafts, ledger._actor))


def next_item(ledger: Ledger, who: Claimer, admit: Callable[[], object]) -> Subscription[Grant]:
    """A subscription to the next ready item. `admit` runs before each claim, and may raise."""

    def take() -> Grant | None:
        admit()
        return next(iter(ledger._consumers.claim_next(who, 1)), None)

    def hand_back(grant: Grant) -> None:
        ledger.release(grant.work.work_id, token=grant.token)

    topic = who.source, who.tasks and frozenset(who.tasks)
    return Subscription(topic, partial(claims.worth_trying, claimer=who), take, hand_back)


def claim_by_id(ledger: Ledger, who: Claimer, work_id: str, admit: Callable[[Work], None]) -> Grant:
    """`admit` sees the item while it is locked, and may refuse by raising."""
    work_id = values.name(work_id, "work_id")

    def take(tx: Tx) -> Grant | claims.NotYet:
        admit(lifecycle.lock(tx, work_id))
        return claims.claim_by_id(tx, who, work_id)

    if isinstance(outcome := ledger._store.write(take), claims.NotYet):
        raise outcome
    return outcome
