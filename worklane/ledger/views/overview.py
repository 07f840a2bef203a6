"""Reads all that the dashboard's first page shows, as of one moment."""

from dataclasses import dataclass

from worklane.ledger.api import Ledger
from worklane.ledger.views import attention, trends
from worklane.model.status import Status


@dataclass(frozen=True)
class Overview:
    now: float
    attention: attention.Attention
    throughput: trends.Throughput
    ages: list[dict[Status, int]]


def read(ledger: Ledger) -> Overview:
    return ledger._store.read(
        lambda tx: Overview(tx.now, attention.take(tx), trends.throughput(tx), trends.ages(tx))
    )
