"""A parent and its child that spend one budget, until it stops them and a producer raises it."""

import time

from tests.chaos.diary import note
from tests.chaos.rules.budgets import FIRST_BUDGET, RAISED_BUDGET, TOKENS_PER_CALL
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder, retry

PAUSE = 12


def call_model(payer, earlier_calls):
    note("thought", work=payer, earlier_calls=earlier_calls)
    time.sleep(0.05)
    return {"model": "m", "usage": {"input_tokens": TOKENS_PER_CALL - 1, "output_tokens": 1}}


@base.cold_and_warm()
def assist(ctx, payer):
    begin(ctx)
    ctx.llm("think", call_model, payer, 1)
    ctx.llm("think", call_model, payer, 2)
    note("spent_more", work=payer)
    return holder(ctx)


@app.task(budget={"tokens": FIRST_BUDGET})
def research(ctx, assistant):
    work = begin(ctx)
    ctx.llm("think", call_model, work, 0)
    ctx.join(ctx.spawn(assistant, work))
    return holder(ctx)


def produce(ledger, name, rng):
    work = base.submit(ledger, research, name, rng.choice(assist).name)
    base.wait_until(lambda: ledger.spending(work).tokens >= FIRST_BUDGET)
    note("raising", work=work)
    retry(ledger.set_budget, work, tokens=RAISED_BUDGET)
    note("raised", work=work)
