"""Handlers that the first release leaves midway. Run by it, this writes their ledger.

Usage: midway.py LEDGER. It prints the time by the ledger's clock.
"""

import asyncio
import sys

import worklane
from worklane.testing import ManualClock, drain, sweep


def shop(world, *, first):
    """`first`: the first run, in which the things that can go wrong do."""
    app = worklane.App()

    def do(what, trouble=None):
        if first and trouble:
            raise {"busy": worklane.Failure("unavailable"), "cut": TimeoutError()}[trouble]
        world.append(what)
        return what

    @app.task
    def parked(ctx, _):
        ctx.effect("pay", do, "parked:pay", kind="payment")
        ctx.sleep("1m")
        said = [ctx.wait_user("first"), ctx.wait_user("second", timeout="9h")]
        return [ctx.effect("ship", do, "parked:ship"), *said]

    @app.task
    def unknown(ctx, _):
        return ctx.effect("pay", do, "unknown:pay", "cut", kind="payment")

    @app.task(retry={"initial_backoff_sec": "2h", "max_backoff_sec": "2h", "jitter": "none"})
    def backoff(ctx, _):
        ctx.effect("pay", do, "backoff:pay", kind="payment")
        try:
            return ctx.effect("ship", do, "backoff:ship", "busy")
        except worklane.Failure:
            ctx.effect("page", do, "backoff:page")
            raise

    @app.task
    def fallback(ctx, _):
        child = ctx.spawn("child", "no")
        try:
            ctx.effect("card", do, "fallback:card", "busy", kind="payment")
        except worklane.Failure as error:
            ctx.effect("transfer", do, f"fallback:{error.error_class}", kind="payment")
        try:
            ctx.join(child)
        except worklane.ChildFailed:
            ctx.wait_user("fallback")
            return ctx.effect("close", do, "fallback:close")

    @app.task
    async def parent(ctx, _):
        await asyncio.gather(*(ctx.effect(f"book:{n}", do, f"parent:{n}") for n in (1, 2)))
        children = [await ctx.spawn("child", ref) for ref in "ab"]
        return [await ctx.join(child) for child in children]

    @app.task
    def child(ctx, ref):
        if ref == "no":
            raise worklane.Failure("validation")
        return ctx.wait_user(ref, timeout="9h")

    @app.task
    def sleeper(ctx, _):
        ctx.sleep("5h")
        return ctx.effect("wake", do, "sleeper:wake")

    return app


if __name__ == "__main__":
    clock = ManualClock()
    with worklane.Ledger(sys.argv[1], clock=clock) as ledger:
        for task in ("parked", "unknown", "backoff", "fallback", "parent", "sleeper"):
            ledger.create_work("manual", task, task=task)
        runs = worklane.Runs(ledger)
        run = runs.start("billing", "refund").work_id
        for event, key in ("execution_succeeded", "paid"), ("execution_requested", "mailed"):
            runs.record(run, event, step=key, kind="payment", key=key, payload={"to": "ann"})
        plain = ledger.claim(ledger.create_work("manual", "plain").work_id, owner="agent")
        plain.append_event("note", payload={"id": 1})
        plain.close_out()
        ledger.reply("first", 1)
        for _ in range(2):
            drain(shop([], first=True), ledger)
            clock.advance("5m")
        sweep(ledger)
        print(clock.now())
