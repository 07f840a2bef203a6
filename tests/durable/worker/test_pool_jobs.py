"""A step in a job of a thread pool belongs to the handler that submitted the job."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

import worklane
from worklane import Runs


@pytest.fixture
def pool():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture
def pay(item):
    return worklane.step(lambda order: item.world.append(order), name="pay", kind="payment")


@pytest.mark.parametrize("is_async", [False, True])
def test_a_replay_does_not_repeat_it(item, pool, pay, is_async):
    def plain(ctx):
        with ctx.scope("orders"):
            list(pool.map(pay, range(3)))
        ctx.wait_user("go")

    async def awaited(ctx):
        with ctx.scope("orders"):
            await asyncio.gather(*(asyncio.wrap_future(pool.submit(pay, n)) for n in range(3)))
        await ctx.wait_user("go")

    item.run(awaited if is_async else plain)
    assert (item.reply("go").status, sorted(item.world)) == ("done", [0, 1, 2])
    assert "orders/pay#3" in [step.id for step in Runs(item.ledger).effects(item.id)]


def test_a_read_cannot_hide_a_payment_in_a_pool(item, pool, pay):
    work = item.run(lambda ctx: ctx.llm("look", lambda: pool.submit(pay, 1).result()))
    assert ("cannot be made inside look#1" in work.summary, item.world) == (True, [])


def test_a_later_job_of_the_same_thread_knows_no_handler(item):
    with ThreadPoolExecutor(1) as pool:
        assert item.run(lambda ctx: pool.submit(worklane.current).result() is ctx).result is True
        assert pool.submit(worklane.current).result() is None
