"""The work that runs under the faults, with one module for each part of the product.

A module has the part's handlers, and `produce(ledger, name, rng)`, which a producer calls about
every `PAUSE` seconds. The module of the same name in `rules/` judges it.
"""

from tests.chaos.workload import (
    async_handlers,
    budgets,
    compensation,
    deploys,
    inbox,
    large_values,
    mirrors,
    payments,
    plans,
    pruning,
    schedules,
    spool,
    streams,
    waits,
)
from tests.chaos.workload.base import app

__all__ = ["PRODUCING", "app", "schedules"]  # the monitors create the work of `schedules`

PRODUCING = (
    *(payments, async_handlers, waits, compensation, deploys, inbox, streams),
    *(large_values, budgets, plans, mirrors, spool, pruning),
)
