"""Reads all that the dashboard's first page shows, as of one moment."""

from dataclasses import dataclass

from worklane.ledger.api import Ledger
from worklane.ledger.views import attention, trends
from worklane.model.status import Status
from worklane.store import Tx


@dataclass(frozen=True)
class Overview:
    now: float
    attention: attention.Attention
    throughput: trends.Throughput
    ages: list[dict[Status, int]]


def read(ledger: Ledger) -> Overview:
    def take(tx: Tx) -> Overview:
        found = attention.take(tx), trends.throughput(tx), trends.ages(tx)
        return Overview(tx.now, *found)  # last, as the first query brings the time with it

    return ledger._store.read(take)
