"""A handler with many waits open at once: two replies, a sleep and a map, and then a race."""

import asyncio
import time
from contextlib import suppress

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder, retry
from worklane import NotAllowed

PAUSE = 14


@app.task
def square(ctx, number):
    begin(ctx)
    return {**holder(ctx), "square": number * number}


async def hear(work, wait):
    note("heard", work=work, value=await wait)


def declare(work, winner):
    note("won", work=work, winner=winner)


@base.cold_and_warm()
async def gather(ctx, _):
    work = begin(ctx)
    children, *_ = await asyncio.gather(
        ctx.map(square, [1, 2, 3], concurrency=2),
        hear(work, ctx.wait_user(f"ok:{work}:user")),
        hear(work, ctx.wait_external(f"ok:{work}:system")),
        ctx.sleep(0.3),
    )
    note("gathered", work=work, squares=[child["square"] for child in children])
    racers = [asyncio.ensure_future(ctx.wait_user(f"ok:{work}:{side}")) for side in "ab"]
    done, _ = await asyncio.wait(racers, return_when=asyncio.FIRST_COMPLETED)
    winner = min(racer.result() for racer in done)
    await ctx.effect("declare", declare, work, winner, idempotent=True)
    return holder(ctx)


def produce(ledger, name, rng):
    work = base.submit(ledger, rng.choice(gather), name)
    for who in rng.sample(("user", "system"), 2):
        time.sleep(rng.uniform(0, 0.5))
        base.reply(ledger, work, f"ok:{work}:{who}")
    for side in rng.sample("ab", 2):
        time.sleep(rng.uniform(0, 0.5))
        note("offering", work=work, side=side)
        with suppress(NotAllowed):  # the race is over
            retry(ledger.reply, f"ok:{work}:{side}", side, reply_id="first")
            note("offered", work=work, side=side)
