import asyncio
import inspect

import pytest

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
