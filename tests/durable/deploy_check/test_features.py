"""A deploy check replays every call of `ctx`, and runs, emits, reads and spends nothing."""

import asyncio
from datetime import timedelta

import pytest

import worklane
from tests.support.contents import contents
from tests.support.typed_values import Box
from worklane import App, Failure, Settings
from worklane.durable.deploy_check import checking
from worklane.testing import drain, sweep

REPLY = {"model": "m", "usage": {"input_tokens": 100, "output_tokens": 1}}


def backs_off(ctx, act):
    def refuse():
        act()
        raise Failure("rate_limit", "429", 3600)

    worklane.step(refuse, kind="payment", retry={"max_attempts": 3})()


def draws_in_scopes(ctx, act):
    for name in "ab":
        with ctx.scope(name):
            ctx.effect("pay", act, ctx.now(), ctx.uuid(), ctx.random())
    ctx.sleep_until(ctx.now() + timedelta(days=1))


def maps(ctx, act):
    ctx.effect("pay", act, ctx.map("quick", [1, 2]))
    ctx.map("slow", [1, 2, 3], concurrency=2)


def chats(ctx, act):
    while True:
        message = ctx.receive()
        ctx.emit(message)
        ctx.effect("pay", lambda *_: (ctx.emit("inside"), act()), message, ctx.poll("aside"))


def asks_twice(ctx, act):
    try:
        ctx.approve("first", timeout="1m", on_timeout="raise")
    except worklane.WaitTimedOut:
        ctx.effect("pay", act)
        ctx.approve("second")


def overspends(ctx, act):
    ctx.effect("pay", act)
    ctx.spend(tokens=1)
    for _ in range(3):
        ctx.llm("think", lambda: act() or REPLY)


async def branches(ctx, act):
    async def branch(name):
        with ctx.scope(name):
            await ctx.effect("pay", act, await ctx.uuid(), await ctx.now())
            await ctx.approve(name)

    await ctx.emit(await ctx.receive())
    await asyncio.gather(branch("a"), branch("b"), ctx.map("slow", [1]))


@pytest.mark.parametrize(
    ("handler", "stops_at", "if_replaced"),
    [
        (backs_off, "refuse#1", "unknown"),
        (draws_in_scopes, "@sleep#1", "breaks"),
        (maps, "@join:@map:slow#1", "breaks"),
        (chats, "@receive#2", "breaks"),
        (asks_twice, "@wait:second#1", "breaks"),
        (overspends, "think#3", "breaks"),
        (branches, "@wait:b/b#1", "breaks"),
    ],
)
def test_the_same_code_is_ok_and_other_code_is_not(
    ledger, database, clock, handler, stops_at, if_replaced
):
    acts = []

    def act(*_):
        acts.append(1)

    def app_of(handler):
        async def awaited(ctx, _):
            await handler(ctx, act)

        app, is_async = App(), asyncio.iscoroutinefunction(handler)
        app.task("job", budget={"tokens": 150})(
            awaited if is_async else lambda ctx, _: handler(ctx, act)
        )
        app.task("quick")(lambda ctx, payload: Box(payload))
        app.task("slow")(lambda ctx, _: ctx.receive())
        return app

    def check(handler):
        before = contents(database), len(acts)
        with checking.open_read_only(database.location, Settings()) as copy:
            run = checking.DeployCheck(app_of(handler), copy, 20).run
            [found] = run((), ["slow"], lambda *_: None)
        assert (contents(database), len(acts)) == before
        return found

    work_id = ledger.create_work(task="job").work_id
    ledger.send(work_id, Box(b"hello"))
    ledger.send(work_id, 2, topic="aside")
    for _ in range(2):
        drain(app_of(handler), ledger)
        clock.advance("2m")
        sweep(ledger)
    found = check(handler)
    assert (found.verdict, stops_at in found.reason) == ("ok", True), found.reason
    assert check(lambda ctx, act: ctx.effect("new", act)).verdict == if_replaced
    assert check(lambda ctx, act: None).verdict == "unknown"
    ledger.send(work_id, "unread")
    assert check(handler).verdict == "ok"
