import asyncio
import subprocess
import sys
import threading

import pytest

from worklane import step


def test_gathered_effects_run_side_by_side_and_replay_in_their_places(job):
    paid = []

    async def handler(ctx):
        together = asyncio.Barrier(3)

        async def pay(n):
            await together.wait()
            paid.append((n, ctx.idempotency_key))
            return n * 10

        values = await asyncio.gather(*(ctx.effect("pay", pay, n) for n in range(3)))
        return [*values, await ctx.wait_user("approve")]

    assert job.execute(handler).status == "waiting_user"
    job.ledger.reply("approve", True)
    assert job.execute(handler).result == [0, 10, 20, True]
    assert len(paid) == len({key for _, key in paid}) == 3


def test_an_unknown_among_gathered_effects_parks_the_item_whatever_is_swallowed(job, outside):
    async def handler(ctx):
        both = ctx.effect("a", outside(TimeoutError())), ctx.effect("b", outside())
        await asyncio.gather(*both, return_exceptions=True)

    assert job.execute(handler).status == "waiting_user"
    assert job.states["a#1"] == "unknown"


def test_a_cancelled_payment_finishes_and_the_replay_sees_its_value(job, outside):
    paid, fallback = [], outside()

    async def handler(ctx):
        gave_up = asyncio.Event()

        async def pay():
            await gave_up.wait()
            paid.append(1)
            return "ch_1"

        try:
            async with asyncio.timeout(0):
                return await ctx.effect("pay", pay, kind="payment")
        except TimeoutError:
            gave_up.set()
            return await ctx.effect("fallback", fallback, kind="payment")

    assert job.execute(handler).status == "queued"
    done = job.execute(handler)
    assert (done.result, done.attempt, paid, fallback.calls) == ("ch_1", 1, [1], 0)


def test_a_read_that_a_siblings_wait_cancels_is_run_again(job, short_stall_timeout):
    calls = []

    async def handler(ctx):
        begun = asyncio.Event()

        async def model():
            calls.append(begun.set())
            if len(calls) == 1:
                await asyncio.Future()
            return "text"

        async with asyncio.TaskGroup() as group:
            asked = group.create_task(ctx.llm("ask", model))
            await begun.wait()
            await ctx.wait_user("approve")
        return asked.result()

    assert job.execute(handler).status == "waiting_user"
    job.ledger.reply("approve")
    assert job.execute(handler).result == "text"


def test_a_read_that_is_cancelled_before_its_coroutine_starts_is_cancelled_all_the_same(job):
    gave_up, answers = threading.Event(), []

    async def answer():
        answers.append(await asyncio.sleep(5, "too late"))

    def model():
        gave_up.wait(20)
        return answer()

    async def handler(ctx):
        try:
            async with asyncio.timeout(0):
                return await ctx.llm("ask", model)
        except TimeoutError:
            gave_up.set()
            return "no answer"

    assert job.execute(handler).result == "no answer"
    assert (answers, job.states) == ([], {"ask#1": "cancelled"})


def test_an_effect_that_raises_stop_iteration_fails_the_item(job):
    async def handler(ctx):
        await ctx.llm("first", lambda: next(iter([])))

    failed = job.execute(handler)
    assert failed.status == "failed"
    assert "StopIteration" in failed.summary


FORKING = """
import os, signal
from worklane import App, Ledger, Worker

app = App()

@app.task
async def job(ctx, payload):
    return await ctx.llm("ask", lambda: "text")

def status():
    signal.alarm(20)
    with Ledger(":memory:") as ledger:
        work = job.submit(ledger)
        Worker(app, ledger).run(drain=True)
        return ledger.get(work.work_id).status

print(status(), flush=True)
if os.fork():
    os.wait()
else:
    print(status())
"""


def test_async_steps_run_in_a_forked_child():
    ran = subprocess.run([sys.executable, "-c", FORKING], capture_output=True, text=True)
    assert ran.stdout.split() == ["done", "done"], ran.stderr


def test_branches_that_a_replay_could_confuse_are_refused(job, outside):
    pays = outside(), outside()

    async def handler(ctx):
        async def branch(pay):
            await ctx.effect("pay", pay)

        await asyncio.gather(*map(branch, pays))

    assert "give each its own name" in job.execute(handler).summary
    assert pays[1].calls == 0


def test_the_same_effect_may_be_made_by_one_task_or_thread_after_another(item):
    async def handler(ctx):
        async def ping():
            await item.do(ctx, "ping")

        for _ in range(2):
            await asyncio.create_task(ping())
            await asyncio.to_thread(step(item.world.append, name="ping"), "ping")
        await ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, item.world) == ("done", ["ping"] * 4)


def test_an_effect_that_was_never_awaited_is_not_lost_in_silence(job, outside):
    async def handler(ctx):
        ctx.effect("pay", outside())

    with pytest.warns(RuntimeWarning, match="never awaited"):
        failed = job.execute(handler)
    assert failed.status == "failed"
    assert "pay#1 was never awaited" in failed.summary


def test_a_plain_handler_may_give_a_coroutine_function(job):
    assert job.execute(lambda ctx: ctx.effect("pay", asyncio.sleep, 0, "ch_1")).result == "ch_1"


def test_a_branch_goes_on_after_a_read_that_outlasted_a_siblings_wait(item, short_stall_timeout):
    async def handler(ctx):
        async def ask():
            await item.do(ctx, await ctx.llm("draft", asyncio.sleep, 0.6, "question"))

        await asyncio.gather(ctx.wait_user("ok"), ask())

    assert (item.run(handler).status, item.world) == ("waiting_user", ["question"])


def test_the_async_steps_of_a_plain_handler_share_a_loop(item):
    async def which():
        return id(asyncio.get_running_loop())

    assert len(set(item.run(lambda ctx: [ctx.effect("e", which) for _ in range(3)]).result)) == 1
