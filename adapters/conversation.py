"""Messages from people."""

from typing import Any

from worklane.adapters import intake
from worklane.adapters.intake import Delivery, Intake
from worklane.ledger import waits
from worklane.ledger.api import Ledger
from worklane.model import values
from worklane.model.status import Source
from worklane.model.work import NewWork


def on_message(
    ledger: Ledger,
    id: str | int,
    *,
    endpoint: str | None = None,
    text: str | None = None,
    **options: Any,
) -> Intake:
    """Record an inbound message. `options` are those of `Ledger.create_work`.

    If a `waiting_user` item has `endpoint` as its reference, the message is its reply.
    """
    return intake.take_one(ledger, read(ledger, id, endpoint=endpoint, text=text, **options))


def read(
    ledger: Ledger, id: Any, *, endpoint: Any = None, text: Any = None, **options: Any
) -> Delivery:
    endpoint = values.optional_name(endpoint, "endpoint")
    payload = intake.payload(options.pop("payload", None), endpoint=endpoint, text=text)
    new = NewWork(Source.CONVERSATION, id, payload=payload, **options)
    if endpoint is None or id is None:
        return intake.delivery(ledger, new)
    reply_id = values.name(id, "id")
    return intake.delivery(
        ledger, new, waits.answer(endpoint, payload, reply_id, "adapter:conversation")
    )
