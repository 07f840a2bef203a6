"""`ctx.scope`, and the time, random numbers and ids that are the same on every replay."""

import asyncio
import copy
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import worklane
from worklane import Failure, Runs


def step_ids(item):
    return [step.id for step in Runs(item.ledger).effects(item.id)]


def test_scopes_nest_and_name_every_kind_of_step(item):
    def handler(ctx):
        with ctx.scope("order"), ctx.scope(7):
            item.do(ctx, "pay"), ctx.note("paid"), ctx.spawn("child", "c"), ctx.uuid()
            ctx.patched("new"), ctx.sleep("1h")
        item.do(ctx, "pay")

    item.run(handler)
    assert item.run(after=3600).status == "done"
    assert step_ids(item) == [
        "order/7/pay#1", "@note:order/7/#1", "@spawn:order/7/child#1", "@uuid:order/7/#1",
        "@patch:new#1", "@sleep:order/7/#1", "pay#1",
    ]  # fmt: skip


def test_threads_in_scopes_keep_their_own_outcomes_in_any_order(item):
    pauses, numbers, seen = {"a": 0, "b": 0.05}, iter(range(9)), []

    def handler(ctx):
        def branch(name):
            time.sleep(pauses[name])
            with ctx.scope(name):
                return ctx.effect("pay", lambda: next(numbers)), ctx.random()

        with ThreadPoolExecutor() as pool:
            seen.append(list(pool.map(branch, "ab")))
        ctx.wait_user("ok")

    item.run(handler)
    pauses.update(a=0.05, b=0)
    assert (item.reply("ok").status, seen[0]) == ("done", seen[1])


@pytest.mark.usefixtures("short_stall_timeout")
def test_tasks_inherit_a_scope_and_was_holds_within_it(item):
    def handler_with(step):
        async def handler(ctx):
            async def agent(name):
                with ctx.scope(name):
                    await asyncio.create_task(asyncio.to_thread(step, 1))

            await asyncio.gather(agent("a"), agent("b"))
            await ctx.wait_user("ok")

        return handler

    item.run(handler_with(worklane.step(item.world.append, name="charge")))
    item.run(handler_with(worklane.step(item.world.append, name="pay")))
    assert "was='charge'" in item.reply("ok").summary
    work = item.requeue(handler_with(worklane.step(item.world.append, name="pay", was="charge")))
    assert (work.status, item.world) == ("done", [1, 1])


def test_draws_are_the_same_on_replay_and_differ_from_each_other(item):
    began = datetime.fromtimestamp(item.clock.now(), UTC)

    def handler(ctx):
        item.world.append([ctx.now(), ctx.random(), ctx.random(), ctx.uuid(), ctx.uuid()])
        ctx.sleep_until(ctx.now() + timedelta(hours=1))
        return (ctx.now() - began).total_seconds()

    item.run(handler)
    assert item.run(after=3599).status == "queued"
    assert item.run(after=1).result == 3600
    first, second = item.world
    assert (first, first[0], len(set(first)), first[3].version) == (second, began, 5, 4)


def test_in_an_async_handler_they_work_with_or_without_await(item):
    async def awaited(ctx):
        item.world.append([await ctx.now(), await ctx.random(), await ctx.uuid()])
        await ctx.sleep(1)

    async def bare(ctx):
        item.world.append([ctx.now(), ctx.random(), ctx.uuid()])

    item.run(awaited)
    assert item.run(bare, after=1).status == "done"
    first, second = item.world
    assert (first, repr(first), str(first[2])) == (second, repr(second), str(second[2]))
    for values in first, copy.deepcopy(second):
        assert [*map(type, values)] == [datetime, float, uuid.UUID]


def test_an_async_handlers_draws_are_arguments_and_results_like_any(item):
    async def handler(ctx):
        drawn = [ctx.now() + timedelta(days=1), ctx.random(), ctx.uuid()]
        same = await ctx.effect("echo", lambda *given: [*given], *drawn) == drawn
        return await ctx.wait_user("ok") and same and drawn

    item.run(handler)
    assert [*map(type, item.reply("ok").result)] == [datetime, float, uuid.UUID]


@pytest.mark.parametrize("how", ["tasks", "threads"])
def test_branches_find_their_own_draws_in_any_order(item, how):
    order = [1, 2, 3]

    async def tasks(ctx):
        async def branch(n):
            return n, ctx.uuid()

        item.world.append(dict(await asyncio.gather(*map(branch, order))))
        await ctx.wait_user("ok")

    def threads(ctx):
        with ThreadPoolExecutor(1) as pool:
            item.world.append(dict(pool.map(lambda n: (n, ctx.uuid()), order)))
        ctx.wait_user("ok")

    item.run(locals()[how])
    order.reverse()
    assert (item.reply("ok").status, item.world[0]) == ("done", item.world[1])


@pytest.mark.parametrize("inside_a_read", [False, True])
def test_a_draw_is_on_disk_before_an_effect_can_use_it(job, inside_a_read):
    def handler(ctx):
        key = str(ctx.uuid())
        send = worklane.step(lambda: job.states.get("@uuid#1"), name="send", idempotent=True)
        return ctx.llm("ask", lambda _: send(), key) if inside_a_read else send()

    assert job.execute(handler).result == "done"


@pytest.mark.parametrize("same_error", [True, False])
def test_a_time_drawn_while_handling_an_error_does_not_hinder_the_retry(item, same_error):
    def handler(ctx):
        try:
            item.flaky(ctx, "ship")
        except Failure:
            ctx.now()
            if same_error:
                raise
        else:
            return ctx.now().timestamp()
        raise Failure("unavailable")

    item.run(handler)
    assert item.run(after=600).result == item.clock.now()


@pytest.mark.parametrize("past", [0, 1e9, "2001-02-03T04:05Z", datetime(1960, 1, 1, tzinfo=UTC)])
def test_a_sleep_until_the_past_returns_at_once(item, past):
    work = item.run(lambda ctx: (item.world.append("top"), ctx.sleep_until(past)))
    assert (work.status, item.world) == ("done", ["top"])


@pytest.mark.parametrize(
    ("when", "problem"),
    [(datetime(2030, 1, 1), "its zone"), ("5m", "its zone"), (1.8e12, "from now")],
)
def test_an_unclear_time_is_refused(item, when, problem):
    assert problem in item.run(lambda ctx: ctx.sleep_until(when)).summary


def test_a_scope_takes_an_id_as_its_name_and_async_with(item):
    async def handler(ctx):
        async with ctx.scope(name := ctx.uuid()):
            await item.do(ctx, "pay")
        await item.do(ctx, "mail")
        return name

    name = item.run(handler).result
    assert step_ids(item)[-2:] == [f"{name}/pay#1", "mail#1"]
