"""Commands from the runtime itself, such as health checks."""

from typing import Any

from worklane.adapters import intake
from worklane.adapters.intake import Delivery, Intake
from worklane.ledger.api import Ledger
from worklane.model.status import Source
from worklane.model.work import NewWork


def on_control(
    ledger: Ledger, id: str | int, *, command: str | None = None, **options: Any
) -> Intake:
    """Record a control command. `options` are those of `Ledger.create_work`."""
    return intake.take_one(ledger, read(ledger, id, command=command, **options))


def read(ledger: Ledger, id: Any, *, command: Any = None, **options: Any) -> Delivery:
    payload = intake.payload(options.pop("payload", None), command=command)
    return intake.delivery(ledger, NewWork(Source.CONTROL, id, payload=payload, **options))
