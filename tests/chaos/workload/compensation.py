"""A handler that charges, fails to ship, refunds and raises. A retry would ship for free."""

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder
from worklane import Failure

PAUSE = 12


def ship(work):
    if not base.was_paid(work, "refund"):
        raise Failure("unavailable", "nothing is in stock until the refund")
    note("shipped", work=work)


@app.task
def order(ctx, _):
    work = begin(ctx)
    base.pay_once(ctx, "charge")
    try:
        ctx.effect("ship", ship, work)
    except Failure:
        base.pay_once(ctx, "refund")
        note("refunded", work=work)
        raise
    return holder(ctx)


def produce(ledger, name, rng):
    base.submit(ledger, order, name)
