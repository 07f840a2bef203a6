"""Runs of scheduled tasks. Each run is its own item."""

from typing import Any

from worklane.adapters import intake
from worklane.adapters.intake import Delivery, Intake
from worklane.ledger.api import Ledger
from worklane.model.status import Source
from worklane.model.work import NewWork


def on_scheduled_run(ledger: Ledger, id: str | int, run_id: str | int, **options: Any) -> Intake:
    """Record one run of the task `id`. `options` are those of `Ledger.create_work`."""
    return intake.take_one(ledger, read(ledger, id, source_run_id=run_id, **options))


def read(ledger: Ledger, id: Any, **options: Any) -> Delivery:
    return intake.delivery(ledger, NewWork(Source.SCHEDULER, id, **options))
