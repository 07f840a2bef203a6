import asyncio
import inspect
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import tenacity

import worklane
from worklane import Failure, InvalidInput, Runs


def names(item):
    return [step.id for step in Runs(item.ledger).effects(item.id) if step.kind != "none"]


def test_a_step_is_journaled_in_a_handler_and_a_plain_call_outside(item):
    @worklane.step(kind="payment")
    def pay(amount: int, *, to="ann") -> str:
        item.world.append(amount)
        return to

    assert (pay(1), str(inspect.signature(pay))) == ("ann", "(amount: int, *, to='ann') -> str")
    item.run(lambda ctx: (pay(2, to="bo"), ctx.wait_user("ok")))
    assert (item.reply("ok").result, item.world, names(item)) == (["bo", True], [1, 2], ["pay#1"])


def test_async_steps_methods_streams_and_threads_in_an_async_handler(item):
    class Bank:
        @worklane.step
        async def pay(self, amount):
            item.world.append(amount)

        @worklane.step(kind="read")
        async def lines(self):
            yield "line"

    mail = worklane.step(item.world.append, name="mail")

    async def handler(ctx):
        await asyncio.gather(Bank().pay(1), asyncio.to_thread(mail, 2))
        return [line async for line in Bank().lines()], await ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").result, sorted(item.world)) == ([["line"], True], [1, 2])


def test_an_async_step_is_run_by_a_plain_handler_as_it_would_be_outside(item):
    nap = worklane.step(asyncio.sleep)
    assert item.run(lambda ctx: asyncio.run(nap(0, "rested"))).result == "rested"
    assert names(item) == ["sleep#1"]


def test_a_plain_step_on_the_event_loop_is_refused(item):
    async def handler(ctx):
        worklane.step(item.world.append)(1)

    assert ("asyncio.to_thread(append" in item.run(handler).summary, item.world) == (True, [])


def test_an_effect_inside_a_step_that_may_run_again_is_refused(item):
    pay = worklane.step(item.world.append, kind="payment")
    assert "cannot be made inside" in item.run(lambda ctx: ctx.llm("ask", pay, 1)).summary
    assert item.world == []


def test_a_failure_after_an_inner_effect_leaves_the_outer_step_unknown(item):
    @worklane.step
    def checkout():
        worklane.step(item.world.append, kind="payment")(1)
        raise Failure("unavailable")

    assert item.run(lambda ctx: checkout()).status == "waiting_user"
    assert (item.world, names(item)) == ([1], ["checkout#1"])


@pytest.mark.parametrize(
    ("arguments", "options", "problem"),
    [
        ([lambda: 1], {}, "no name"),
        (["pay"], {}, "name="),
        ([print], {"kind": "paymnet"}, "payment"),
    ],
)
def test_a_mistake_shows_at_import(arguments, options, problem):
    with pytest.raises(InvalidInput, match=problem):
        worklane.step(*arguments, **options)


def test_a_plain_function_that_returns_an_awaitable_is_awaited(item):
    nap = worklane.step(lambda value: asyncio.sleep(0, value), name="nap")

    async def handler(ctx):
        later = asyncio.create_task(asyncio.wait_for(nap(3), 30))
        await ctx.note("begun")
        return await nap(0), await asyncio.gather(nap(1), nap(2)), await later

    assert item.run(handler).result == [0, [1, 2], 3]


@pytest.mark.parametrize("then", ["returns", "uses the value", "ships", "mails"])
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
def test_a_plain_step_that_is_not_awaited_is_refused_before_anything_follows(item, then):
    @worklane.step
    def pay():
        item.world.append("pay")

    async def handler(ctx):
        receipt = pay()
        if then == "uses the value":
            return receipt["id"]
        if then == "ships":
            await item.do(ctx, "ship")
        if then == "mails":
            await worklane.step(lambda: item.world.append("mail"), name="mail")()

    assert ("asyncio.to_thread(pay" in item.run(handler).summary, item.world) == (True, [])


def test_unchecked_arguments_let_a_deploy_edit_a_finished_reads_prompt(item, outside):
    ask = outside("first", "second")
    think = worklane.step(ask, name="think", kind="read", check_arguments=False)
    item.run(lambda ctx: (think("be brief"), ctx.wait_user("ok")))
    item.run(lambda ctx: (think("be kind", object()), ctx.wait_user("ok")))
    assert (item.reply("ok").result, ask.calls) == (["first", True], 1)


def test_current_is_the_handlers_ctx_and_suspended_is_what_a_wait_raises(item):
    def handler(ctx):
        item.world.append(worklane.current() is ctx)
        item.world.append(ctx.llm("inside", lambda: worklane.current() is ctx))
        try:
            ctx.wait_user("ok")
        except worklane.Suspended:
            item.world.append(True)
            raise

    assert (item.run(handler).status, item.world) == ("waiting_user", [True] * 3)
    assert worklane.current() is None


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)  # a process warns only once
def test_ctx_effect_warns_once_when_it_keeps_an_option_that_the_function_takes(item, caplog):
    def search(query, kind="web"):
        return kind

    def fetch(kind, **options):
        return kind

    def handler(ctx):
        ctx.llm("a", search, "q"), ctx.effect("b", fetch, "news", kind="read", idempotent=True)
        ctx.effect("c", partial(search, kind="news"), "q", kind="read")
        item.world.extend(caplog.messages)
        return [ctx.tool("d", search, "q", kind="read") for _ in range(2)]

    assert (item.run(handler).result, item.world) == (["web", "web"], [])
    [warning] = caplog.messages
    assert "keeps kind= for itself" in warning and "search" in warning


def test_libraries_see_that_an_async_step_is_async(item, outside):
    flaky = outside(ValueError("no"), "yes")

    @tenacity.retry(stop=tenacity.stop_after_attempt(2))
    @worklane.step(kind="read")
    async def think():
        return flaky()

    async def handler(ctx):
        return await think()

    assert inspect.iscoroutinefunction(think.__wrapped__)
    assert item.run(handler).result == "yes"


@pytest.mark.parametrize("method", [True, False])
def test_a_methods_reconcile_may_be_a_method_too(item, method):
    class Bank:
        name = "bank"

        def find(self, order):
            return worklane.Happened([self.name, order])

        @worklane.step(reconcile=find if method else lambda n: worklane.Happened(["bank", n]))
        def pay(self, order):
            raise ConnectionError

    assert item.run(lambda ctx: Bank().pay(7)).result == ["bank", 7]


@pytest.mark.parametrize("own_pool", [False, True])
def test_a_step_in_run_in_executor_is_stored(item, own_pool):
    pay = worklane.step(item.world.append, name="pay")

    async def handler(ctx):
        with ThreadPoolExecutor(2) as pool, ctx.scope("a"):
            run = partial(asyncio.get_running_loop().run_in_executor, pool if own_pool else None)
            await asyncio.gather(run(pay, 1), run(pay, 2))
        await ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, sorted(item.world)) == ("done", [1, 2])
    assert sorted(names(item)) == ["a/pay#1", "a/pay#2"]


def test_a_step_in_a_thread_that_knows_no_handler_logs_a_warning(item, caplog):
    pay = worklane.step(item.world.append, name=f"pay_{item.id}")

    def handler(ctx):
        thread = threading.Thread(target=pay, args=(1,))
        thread.start()
        thread.join()

    item.run(lambda ctx: pay(0))
    pay(0)
    assert "is not stored" not in caplog.text
    item.ledger.create_work(task="job")
    item.run(handler)
    assert "is not stored" in caplog.text


def test_a_draw_inside_a_step_and_a_function_as_a_child_are_refused_by_name(item):
    assert "think#1 cannot" in (summary := item.run(lambda ctx: ctx.llm("think", ctx.now)).summary)
    assert "ctx.now" in summary
    assert "give the function @app.task" in item.requeue(lambda ctx: ctx.map(len, [[]])).summary
