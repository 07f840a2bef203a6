"""What all adapters share: a checked delivery, and its one way into the ledger."""

from dataclasses import dataclass
from typing import Any, Literal

from worklane.ledger import creation, waits
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.model.status import WaitKind
from worklane.model.work import NewWork
from worklane.store import Tx, items


@dataclass(frozen=True)
class Intake:
    """What a delivery turned out to be, and the item that it made, repeated or answered."""

    outcome: Literal["created", "duplicate", "reply"]
    work_id: str | None


@dataclass(frozen=True)
class Delivery:
    draft: creation.Draft
    answer: waits.Answer | None = None  # what it is instead, if a person is being waited for


def delivery(ledger: Ledger, new: NewWork, answer: waits.Answer | None = None) -> Delivery:
    if new.source_id is None:
        raise InvalidInput("id is missing: without one, a redelivery would look like new work")
    return Delivery(creation.draft(new, ledger.settings), answer)


def payload(extra: Any, **fields: Any) -> dict[str, Any] | None:
    """The adapter's own fields, over whatever else the caller wants kept."""
    if not isinstance(extra, dict | None):
        raise InvalidInput("payload must be a JSON object")
    return {**(extra or {}), **{k: v for k, v in fields.items() if v is not None}} or None


def take(tx: Tx, delivered: Delivery) -> Intake:
    if answer := delivered.answer:
        # Identity comes first: a redelivered question must not pass for its own answer.
        tx.lock_name(f"ref:{answer.ref}")
        if first := items.find(tx, *delivered.draft.identity):
            return Intake("duplicate", first.work_id)
        if receipt := waits.reply_if_awaited(tx, answer, WaitKind.USER):
            return Intake(
                "reply" if receipt.outcome == "answered" else "duplicate", receipt.work_id
            )
    source = delivered.draft.identity[0]
    work, created = creation.create(tx, delivered.draft, f"adapter:{source}")
    return Intake("created" if created else "duplicate", work.work_id)


def take_one(ledger: Ledger, delivered: Delivery) -> Intake:
    return ledger._store.write(lambda tx: take(tx, delivered))
