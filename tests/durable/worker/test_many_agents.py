"""Async handlers hold no thread while they wait, and plain code does not hold them up."""

import asyncio
import functools
import threading
import time

import pytest

import worklane
from worklane import App, Failure, InvalidInput, Worker
from worklane.durable.steps.tries import retrying
from worklane.testing import memory_ledger

AGENTS = 100


def run_all(ledger, handler, count=AGENTS):
    app = App()
    task = app.task("agent")(handler)
    ids = [task.submit(ledger, n).work_id for n in range(count)]
    Worker(app, ledger, concurrency=count).run(drain=True)
    return [ledger.get(work_id).result for work_id in ids]


class Meeting:
    """A model that answers once all the agents have called it, and counts the new threads then."""

    def __init__(self):
        self._everyone, self._before = asyncio.Barrier(AGENTS), set(threading.enumerate())
        self.threads = None

    async def ask(self, n):
        if await self._everyone.wait() == 0:
            self.threads = len(set(threading.enumerate()) - self._before)
        return n


def behind_a_plain_wrapper(function):
    """As the methods of the `openai` client are."""
    return functools.wraps(function)(lambda *arguments: function(*arguments))


async def streamed(model, n):
    worklane.current().emit("token")
    yield await model.ask(n)


async def first(items):
    return (await items)[0]


CALLS = {
    "read": lambda ctx, model, n: ctx.llm("ask", model.ask, n),
    "effect": lambda ctx, model, n: ctx.effect("ask", model.ask, n, kind="payment"),
    "wrapped": lambda ctx, model, n: ctx.llm("ask", behind_a_plain_wrapper(model.ask), n),
    "timeout": lambda ctx, model, n: worklane.step(model.ask, timeout="1h")(n),
    "stream": lambda ctx, model, n: first(ctx.llm("ask", functools.partial(streamed, model), n)),
}


@pytest.mark.parametrize("call", CALLS)
def test_agents_that_await_a_model_hold_no_thread(call):
    model = Meeting()

    async def agent(ctx, n):
        return await CALLS[call](ctx, model, n)

    assert run_all(memory_ledger(), agent) == [*range(AGENTS)]
    assert model.threads < 50


def test_a_short_backoff_holds_no_thread(monkeypatch):
    monkeypatch.setattr(retrying, "SHORT_BACKOFF", 3600)
    model, ledger = Meeting(), memory_ledger()

    @worklane.step(kind="read", retry={"initial_backoff_sec": 300})
    async def refused(n):
        raise Failure("unavailable", "503")

    async def agent(ctx, n):
        retrying_step = asyncio.create_task(refused(n))
        while ledger.events(ctx.work.work_id)[-1].event_type != "step_retrying":
            await asyncio.sleep(0.05)
        await model.ask(n)
        retrying_step.cancel()
        return n

    assert run_all(ledger, agent) == [*range(AGENTS)]
    assert model.threads < 50


def test_plain_functions_that_block_leave_threads_for_the_others():
    everyone = threading.Barrier(40, timeout=60)

    def slow_chunks():
        yield everyone.wait()

    async def open_stream():
        return slow_chunks()

    async def agent(ctx, n):
        await ctx.effect("meet", everyone.wait)
        return await ctx.llm("read", open_stream)

    assert sorted(run_all(memory_ledger(), agent, 40)) == [[n] for n in range(40)]


def test_a_timeout_fires_although_its_step_blocks_the_event_loop(job):
    @worklane.step(kind="read", timeout=0.01)
    async def blocks():
        time.sleep(1.5)

    async def agent(ctx):
        with pytest.raises(TimeoutError):
            await blocks()

    assert job.execute(agent).status == "done"


def test_a_step_that_raises_stop_iteration_gives_the_handler_that_error(job):
    def handler(ctx):
        with pytest.raises(StopIteration):
            ctx.llm("next", lambda: next(iter([])))

    assert job.execute(handler).status == "done"


def test_concurrency_goes_up_to_ten_thousand():
    app = App()
    app.task("agent")(lambda ctx, n: n)
    Worker(app, memory_ledger(), concurrency=10_000).run(drain=True)
    with pytest.raises(InvalidInput, match="concurrency"):
        Worker(app, memory_ledger(), concurrency=10_001)
