"""An async handler, whose branches make steps side by side, and whose first attempt fails."""

import asyncio
import random

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder
from worklane import Failure, step

PAUSE = 10


@step(kind="read", retry={"initial_backoff_sec": 0.01, "max_backoff_sec": 0.05})
async def fetch():
    await asyncio.sleep(random.uniform(0, 0.1))
    if random.random() < 0.3:
        raise Failure("rate_limit", "the step tries again by itself")
    return random.randrange(10**9)


async def transfer(work, side, reference):
    await asyncio.to_thread(base.transfer, work, side, reference)


async def branch(ctx, work, side):
    async with ctx.scope(side):
        reference = f"{await fetch()} {ctx.uuid()}"
        await ctx.effect(
            side, transfer, work, side, reference, kind="payment", reconcile=base.look_up
        )
    note("recorded", work=work, step=side)
    note("branched", work=work, step=side, reference=reference)


@app.task
async def split(ctx, _):
    work = begin(ctx)
    await asyncio.gather(branch(ctx, work, "left"), branch(ctx, work, "right"))
    if ctx.work.attempt_count == 1:
        raise Failure("network", "the first attempt always fails")
    return holder(ctx)


def produce(ledger, name, rng):
    base.submit(ledger, split, name)
