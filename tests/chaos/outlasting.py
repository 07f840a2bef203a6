"""Defines handlers that run right through a lone stall. Run as a program, it submits one of each.

The payload names the stall. The test makes a file when the stall begins, and one when it is over.
"""

import asyncio
import os
import sys
import time
from pathlib import Path

from tests.chaos.diary import note
from worklane import Ledger, NewWork, StorageError

# Longer than the other leases, so that a busy machine alone does not make one lapse.
POLICY = {"lease_ttl": "2s", "renew_every": "1s"}


def has(stall, stage):
    return Path(os.environ["CHAOS_DIARY"]).with_name(f"{stall}.{stage}").exists()


def wait(stall, stage, at_most=60):
    until = time.monotonic() + at_most
    while not has(stall, stage) and time.monotonic() < until:
        time.sleep(0.05)
    return has(stall, stage)


async def wait_async(stall, stage, at_most=60):
    until = time.monotonic() + at_most
    while not has(stall, stage) and time.monotonic() < until:
        await asyncio.sleep(0.05)
    return has(stall, stage)


def register(app, begin):
    """`begin` is the workload's: it notes the claim, and returns what the result must be."""

    def enter(ctx, payload):
        note("entered", work=ctx.work.work_id, task=ctx.work.task, stall=payload["stall"])
        return begin(ctx)

    @app.task(**POLICY)
    def in_one_step(ctx, payload):
        holder = enter(ctx, payload)
        ctx.effect("wait", wait, payload["stall"], "over", kind="read")
        return holder

    @app.task(**POLICY)
    def making_steps(ctx, payload):
        holder = enter(ctx, payload)
        while not ctx.effect("look", wait, payload["stall"], "over", 0.3, kind="read"):
            continue
        return holder

    @app.task(**POLICY)
    async def making_async_steps(ctx, payload):
        holder = enter(ctx, payload)
        while not await ctx.effect("look", wait_async, payload["stall"], "over", 0.3, kind="read"):
            continue
        return holder

    @app.task(**POLICY)
    def ending(ctx, payload):
        holder = enter(ctx, payload)
        wait(payload["stall"], "begun")
        return holder

    @app.task(**POLICY)
    async def ending_async(ctx, payload):
        holder = enter(ctx, payload)
        await wait_async(payload["stall"], "begun")
        return holder


def submit(stall):
    from tests.chaos.lone_stall import TASKS  # it loads psycopg, which slows a worker's start

    batch = [
        NewWork(source_id=f"{stall}/{task}", task=task, payload={"stall": stall}, priority=0)
        for task in TASKS
    ]
    while True:
        try:
            with Ledger() as ledger:
                return ledger.create_many(batch)
        except StorageError:
            time.sleep(0.1)


if __name__ == "__main__":
    submit(*sys.argv[1:])
