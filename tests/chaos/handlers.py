"""Defines the workers' handlers. A payment is a line in a diary, which no rollback can undo."""

import asyncio
import os
import time
from pathlib import Path

from tests.chaos.diary import note
from worklane import App, Failure, Happened

app = App()
RECEIPTS = Path(os.environ["CHAOS_DIARY"]).parent


def transfer(work_id):
    time.sleep(0.05)  # room for a fault on either side
    note("paid", work=work_id)
    (RECEIPTS / work_id).touch()
    time.sleep(0.05)
    return work_id


def look_up(work_id):
    """Never returns NotHappened, because a stopped worker may still continue and pay."""
    return Happened(work_id) if (RECEIPTS / work_id).exists() else None


def begin(ctx):
    """Note the claim. Return the owner and attempt, which the handler gives as its result."""
    holder = {"owner": ctx.work.owner, "attempt": ctx.work.attempt_count}
    note("claimed", work=ctx.work.work_id, **holder)
    return holder


@app.task
def pay(ctx, payload):
    holder, work_id = begin(ctx), ctx.work.work_id
    ctx.effect("quote", time.sleep, 0.2, kind="read")
    reconcile = look_up if payload["reconcile"] else None
    ctx.effect("pay", transfer, work_id, kind="payment", reconcile=reconcile)
    note("recorded", work=work_id)
    return holder


@app.task
async def flaky(ctx, payload):
    holder = begin(ctx)
    await ctx.effect("fetch", asyncio.sleep, 0.1, kind="read")
    if holder["attempt"] == 1:
        raise Failure("network", "the first attempt always fails")
    return holder


@app.task
def approve(ctx, payload):
    holder = begin(ctx)
    note("heard", work=ctx.work.work_id, value=ctx.wait_user(f"ok:{payload['name']}"))
    return holder


@app.task
def delegate(ctx, payload):
    holder = begin(ctx)
    child = ctx.spawn("pay", payload)
    note("spawned", work=ctx.work.work_id, child=child)
    ctx.join(child)
    return holder
