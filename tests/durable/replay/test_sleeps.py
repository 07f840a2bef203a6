"""A sleep has no name, yet each keeps its own deadline."""

import asyncio
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

pytestmark = pytest.mark.usefixtures("no_stall_timeout")

HOURS = {"soon": 1, "late": 700}


def test_sleeps_run_side_by_side(item):
    async def handler(ctx):
        await asyncio.gather(*(ctx.sleep(f"{hours}h") for hours in (2, 1, 2)))

    item.run(handler)
    assert [item.run(after="1h").status for _ in range(2)] == ["queued", "done"]


@pytest.mark.parametrize("left", [0, -2, -0.5, timedelta(hours=-1), "-5s"], ids=str)
def test_a_sleep_of_zero_or_less_returns(item, left):
    assert item.run(lambda ctx: ctx.sleep(left)).status == "done"


@pytest.mark.parametrize("until_a_date", [False, True])
def test_tasks_that_come_in_another_order_keep_their_sleeps(item, until_a_date):
    orders, start = itertools.cycle([("soon", "late"), ("late", "soon")]), item.clock.now()

    async def handler(ctx):
        async def send(name):
            await ctx.sleep(HOURS[name] * 3600 - until_a_date * (item.clock.now() - start))
            await item.do(ctx, name)

        await asyncio.gather(*map(send, next(orders)))

    item.run(handler)
    assert (item.run(after="61m").status, item.world) == ("queued", ["soon"])
    assert (item.run(after="699h").status, item.world) == ("done", ["soon", "late"])


def test_so_do_threads(item):
    orders = itertools.cycle([("soon", "late"), ("late", "soon")])

    def handler(ctx):
        def send(name):
            ctx.sleep(f"{HOURS[name]}h")
            item.do(ctx, name)

        first, second = next(orders)
        with ThreadPoolExecutor() as pool:
            pool.submit(send, first)
            threading.Event().wait(0.02)
            pool.submit(send, second)

    item.run(handler)
    assert (item.run(after="61m").status, item.world) == ("queued", ["soon"])


def test_a_sleep_of_a_random_length_is_slept_once(item):
    lengths = itertools.count(60)

    def handler(ctx):
        for n in range(3):
            ctx.sleep(next(lengths))
            item.do(ctx, f"try{n}")

    item.run(handler)
    assert [item.run(after="2m").status for _ in range(3)] == ["queued", "queued", "done"]


def deleting(item, *first):
    def handler(ctx):
        for step in first:
            step(ctx)
        item.do(ctx, "warn")
        ctx.wait_user("ok")
        ctx.sleep("30d")
        item.do(ctx, "delete")

    return handler


def test_a_sleep_that_a_deploy_removed_does_not_stand_for_a_later_one(item):
    item.run(deleting(item, lambda ctx: ctx.sleep(1)))
    item.run(after=2)
    item.run(deleting(item))
    assert (item.reply("ok").status, item.world) == ("queued", ["warn"])


def test_a_read_that_a_deploy_added_does_not_start_a_sleep_again(item):
    item.run(deleting(item))
    item.reply("ok")
    assert item.run(deleting(item, lambda ctx: ctx.llm("new", str)), after="30d").status == "done"
