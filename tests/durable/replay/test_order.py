"""A replay hands out outcomes in the order in which the handler first got them."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import pytest

from tests.support.processes import eventually
from worklane.durable.replay import sequencer

pytestmark = pytest.mark.usefixtures("no_stall_timeout")


@pytest.mark.parametrize("cancels", [False, True])
def test_a_race_has_the_same_winner(item, cancels):
    async def handler(ctx):
        booked = asyncio.Event()

        async def quote(vendor):
            await (booked.wait() if vendor == "slow" else asyncio.sleep(0))
            return vendor

        asks = [asyncio.ensure_future(ctx.llm(v, quote, v)) for v in ("slow", "fast")]
        [winner], losers = await asyncio.wait(asks, return_when=asyncio.FIRST_COMPLETED)
        for loser in losers if cancels else ():
            loser.cancel()
        booked.set()
        await item.do(ctx, f"book:{winner.result()}", "payment")
        await ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, item.world) == ("done", ["book:fast"])


def test_a_race_of_threads_has_the_same_winner(item):
    booked = threading.Event()

    def quote(vendor):
        assert vendor == "fast" or booked.wait(30)
        return vendor

    def handler(ctx):
        with ThreadPoolExecutor() as pool:
            asks = [pool.submit(ctx.llm, v, quote, v) for v in ("slow", "fast")]
            item.do(ctx, f"book:{next(as_completed(asks)).result()}", "payment")
            booked.set()
        ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, item.world) == ("done", ["book:fast"])


async def by_timeout(call, seconds):
    async with asyncio.timeout(seconds):
        return await call


@pytest.mark.parametrize("limit", [by_timeout, asyncio.wait_for])
def test_a_read_that_timed_out_does_so_again_without_the_wait(item, limit):
    calls, limits = [], iter([0.05, 3600])

    async def model():
        calls.append(1)
        await asyncio.Future()

    async def handler(ctx):
        try:
            await limit(ctx.llm("ask", model), next(limits))
        except TimeoutError:
            await item.do(ctx, "fallback")
        await ctx.wait_user("ok")

    item.run(handler)
    calls.clear()  # on a busy machine, the timeout may have come before the call
    assert (item.reply("ok").status, item.world, calls) == ("done", ["fallback"], [])


@pytest.mark.parametrize("limit", [by_timeout, asyncio.wait_for])
def test_a_timeout_that_ended_the_attempt_runs_its_read_again(item, limit):
    async def handler(ctx):
        first = ctx.work.attempt == 1
        try:
            ask = ctx.llm("ask", asyncio.sleep, 3600 * first, "text")
            return await limit(ask, 0.05 if first else 60)
        except TimeoutError:
            await item.do(ctx, "alert", "notification")
            raise

    assert item.run(handler).status == "retry_scheduled"
    assert (item.run(after="10m").result, item.world) == ("text", ["alert"])


def test_a_read_that_a_siblings_error_cancelled_runs_again_with_it(item):
    async def handler(ctx):
        async with asyncio.TaskGroup() as group:
            asked = group.create_task(
                ctx.llm("ask", asyncio.sleep, 3600 * (ctx.work.attempt == 1), "text")
            )
            group.create_task(item.flaky(ctx, "search", "read"))
        return asked.result()

    assert item.run(handler).error_class == "unavailable"
    assert item.run(after="10m").result == "text"


def test_a_step_that_was_made_while_another_was_slow_is_replayed_so(item):
    async def handler(ctx):
        released = asyncio.Event()
        slow = asyncio.ensure_future(ctx.llm("ask", released.wait))
        if not (await asyncio.wait([slow], timeout=0.05))[0]:
            await item.do(ctx, "still working", "notification")
            released.set()
        await slow
        await ctx.wait_user("ok")
        await item.do(ctx, "answer")

    item.run(handler)
    assert (item.reply("ok").status, item.world) == ("done", ["still working", "answer"])


def test_an_effect_that_lost_a_race_finishes_and_stays_the_loser(item):
    async def handler(ctx):
        slow = asyncio.ensure_future(ctx.effect("slow", asyncio.sleep, 0.2, "slow"))
        fast = asyncio.ensure_future(ctx.llm("fast", str, "fast"))
        [winner], _ = await asyncio.wait([slow, fast], return_when=asyncio.FIRST_COMPLETED)
        slow.cancel()
        await item.do(ctx, f"book:{winner.result()}")

    assert (item.run(handler).status, item.world) == ("done", ["book:fast"])
    assert item.ledger.status().unknown_effects == 0


@pytest.mark.parametrize("concurrent", [False, True])
def test_an_outcome_that_the_replay_does_not_ask_for_is_skipped(item, concurrent):
    def plain(reads):
        return lambda ctx: [*(ctx.llm(name, str, name) for name in reads), ctx.wait_user("ok")]

    def awaited(reads):
        async def handler(ctx):
            found = await asyncio.gather(*(ctx.llm(name, str, name) for name in reads))
            return [*found, await ctx.wait_user("ok")]

        return handler

    version = awaited if concurrent else plain
    item.run(version("abc"))
    item.run(version("xc"))
    assert item.reply("ok").result == ["x", "c", True]


def test_a_replay_waits_for_a_branch_that_is_busy_outside_steps(item):
    order = []

    async def handler(ctx):
        async def first():
            await asyncio.to_thread(time.sleep, 0.05)
            order.append(await ctx.llm("first", str, "first"))
            done.set()

        async def second():
            await ctx.llm("second", done.wait)
            order.append("second")

        done = asyncio.Event()
        await asyncio.gather(first(), second())
        await ctx.wait_user("ok")

    item.run(handler)
    item.reply("ok")
    assert order == ["first", "second"] * 2


@pytest.mark.parametrize("kind", ["read", "payment"])
def test_a_cancel_that_leaks_out_of_a_step_is_its_error(item, kind):
    async def leaks():
        raise asyncio.CancelledError

    async def handler(ctx):
        async with asyncio.TaskGroup() as group:
            group.create_task(ctx.effect("call", leaks, kind=kind))

    work = item.run(handler)
    assert work.status == {"read": "failed", "payment": "waiting_user"}[kind]
    assert any("CancelledError" in str(event.payload) for event in item.ledger.events(item.id))


async def by_shield(check):
    with suppress(TimeoutError):
        return await asyncio.wait_for(asyncio.shield(asyncio.ensure_future(check())), 0.02)


async def by_wait(check):
    done, _ = await asyncio.wait([asyncio.ensure_future(check())], timeout=0.02)
    return done.pop().result() if done else None


async def by_polling(check):
    with suppress(TimeoutError):
        async with asyncio.timeout(0.3):
            while not await check():
                await asyncio.sleep(0.2)
            return True


@pytest.mark.parametrize("in_time", [by_shield, by_wait, by_polling])
def test_a_timeout_that_cancelled_no_step_runs_out_again(item, in_time):
    def cleared():
        if in_time is by_polling:
            return bool(item.ledger.get(item.id).reply)
        return eventually(lambda: item.waits) and True

    async def handler(ctx):
        if await in_time(lambda: ctx.llm("check", cleared)) or await ctx.wait_user("manual"):
            await item.do(ctx, "pay", "payment")

    item.run(handler)
    assert (item.reply("manual", False).status, item.world) == ("done", [])


@pytest.mark.parametrize(("later", "error_class"), [(0.02, None), (3600, "replay_mismatch")])
def test_a_threads_timeout_runs_out_again_or_the_item_stops(item, monkeypatch, later, error_class):
    limit, gave_up = [0.02], threading.Event()

    def handler(ctx):
        with ThreadPoolExecutor() as pool:
            check = pool.submit(ctx.llm, "check", gave_up.wait)
            eventually(lambda: ctx._execution.has_steps)
            try:
                cleared = check.result(limit[0])
            except TimeoutError:
                threading.Timer(0.1, gave_up.set).start()
                cleared = ctx.wait_user("manual")
        if cleared:
            item.do(ctx, "pay", "payment")

    item.run(handler)
    limit[0] = later
    if error_class:
        monkeypatch.setattr(sequencer, "STALL_TIMEOUT", 0.3)
    assert (item.reply("manual", False).error_class, item.world) == (error_class, [])


def test_branches_that_come_in_another_order_are_known_by_their_arguments(item):
    orders = iter(["abc", "cab"])

    async def handler(ctx):
        async def pay(to):
            return to, await ctx.effect("pay", lambda to: item.world.append(to) or to, to)

        paid = await asyncio.gather(*map(pay, next(orders)))
        await ctx.wait_user("ok")
        await pay("d")
        return dict(paid)

    item.run(handler)
    assert item.reply("ok").result == {"a": "a", "b": "b", "c": "c"}
    assert sorted(item.world) == ["a", "b", "c", "d"]
