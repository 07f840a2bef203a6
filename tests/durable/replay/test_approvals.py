"""An approval is a yes or a no, and a handler can catch the timeout of any wait."""

import asyncio
from datetime import timedelta

import pytest

from worklane import InvalidInput, Runs, WaitOver, WaitTimedOut
from worklane.testing import drain

pytestmark = pytest.mark.usefixtures("no_stall_timeout")


def ask(ctx):
    return ctx.approve("refund", message="Refund 40?")


async def ask_async(ctx):
    return await ask(ctx)


@pytest.mark.parametrize("handler", [ask, ask_async])
@pytest.mark.parametrize("verdict", ["approve", "decline"])
def test_an_approval_returns_the_verdict(item, handler, verdict):
    assert item.run(handler).status == "waiting_user"
    getattr(item.ledger, verdict)("refund")
    assert item.run().result is (verdict == "approve")


def test_any_other_reply_is_refused_and_the_wait_stays_open(item):
    item.run(ask)
    for reply in ("no", "yes", 1, 0, None, {"approved": True}):
        with pytest.raises(InvalidInput, match="true or false"):
            item.ledger.reply("refund", reply, reply_id="click")
    assert item.ledger.decline("refund", reply_id="click").outcome == "answered"
    assert item.run().result is False


@pytest.mark.parametrize(("early", "status"), [(True, "done"), ("no", "waiting_user")])
def test_an_early_reply_counts_only_if_it_is_a_verdict(item, early, status):
    item.ledger.reply("refund", early)
    assert item.run(ask).status == status


def test_text_given_to_a_wait_of_older_code_approves_nothing(item):
    item.run(lambda ctx: ctx.wait_user("refund"))
    item.ledger.reply("refund", "no")
    assert item.run(ask).result is False


WAITS = {
    "user": lambda ctx, **options: ctx.wait_user("a", **options),
    "external": lambda ctx, **options: ctx.wait_external("a", **options),
    "approval": lambda ctx, **options: ctx.approve("a", **options),
    "join": lambda ctx, **options: ctx.join(ctx.spawn("child", "a"), **options),
}


@pytest.mark.parametrize("wait", WAITS.values(), ids=WAITS)
def test_a_handler_can_catch_a_timeout_and_clean_up_once(item, wait):
    def handler(ctx):
        try:
            wait(ctx, timeout="1h", on_timeout="raise")
        except WaitTimedOut:
            item.do(ctx, "release the seat")
        return ctx.wait_user("later")

    item.run(handler)
    assert (item.run(after="59m").waiting, item.world) == (True, [])
    assert item.run(after="2m").waiting_ref == "later"
    assert (item.reply("later", 7).result, item.world) == (7, ["release the seat"])
    assert Runs(item.ledger).verify(item.id).valid


@pytest.mark.parametrize("wait", WAITS.values(), ids=WAITS)
def test_by_default_a_timeout_ends_the_item(item, wait):
    item.run(lambda ctx: wait(ctx, timeout="1h"))
    assert item.run(after="61m").status == "timeout"


def raising(ctx):
    return ctx.wait_user("a", timeout="1h", on_timeout="raise")


def test_a_reply_before_the_deadline_wins_however_late_the_worker_is(item):
    item.run(raising)
    item.ledger.reply("a", "in time")
    assert item.run(after="2h").result == "in time"


def test_a_reply_after_the_deadline_is_refused_and_no_monitor_is_needed(item):
    item.run(raising)
    item.clock.advance("61m")
    with pytest.raises(WaitOver):
        item.ledger.reply("a", "late")
    drain(item.app, item.ledger)
    assert item.ledger.get(item.id).error_class == "waiting_timeout"


def test_an_uncaught_timeout_fails_the_item_and_a_requeue_asks_again(item):
    item.run(raising)
    assert item.run(after="2h").status == "failed"
    assert item.requeue().waiting_ref == "a"
    assert item.reply("a", 1).result == 1


def test_a_timeout_in_one_branch_leaves_the_other_wait_open(item):
    async def handler(ctx):
        got = await asyncio.gather(raising(ctx), ctx.wait_user("b"), return_exceptions=True)
        return [type(each).__name__ for each in got]

    item.run(handler)
    item.run(after="2h")
    assert item.waits == ["b"]
    assert item.reply("b").result == ["WaitTimedOut", "bool"]


def test_a_reminder_loop_waits_again_on_the_same_reference(item):
    def handler(ctx):
        while True:
            try:
                return raising(ctx)
            except WaitTimedOut:
                item.do(ctx, "remind", "notification")

    item.run(handler)
    for _ in range(2):
        item.run(after="61m")
    assert (item.reply("a", 1).result, item.world) == (1, ["remind"] * 2)


def test_a_wrong_on_timeout_is_named(item):
    assert "on_timeout" in item.run(lambda ctx: ctx.wait_user("a", on_timeout="go")).summary


@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
def test_an_approval_that_is_not_awaited_is_not_a_yes(item):
    async def handler(ctx):
        if ctx.approve("refund"):
            await item.do(ctx, "refund")

    assert ("add `await`" in item.run(handler).summary, item.world) == (True, [])


def test_an_approval_can_be_a_task_and_be_cancelled(item):
    async def handler(ctx):
        both = [asyncio.create_task(ctx.approve(ref)) for ref in "ab"]
        [done], [other] = await asyncio.wait(both, return_when="FIRST_COMPLETED")
        other.cancel()
        return done.result(), await ctx.approve("c")

    item.run(handler)
    item.reply("b", False)
    assert item.waits == ["c"]
    assert item.reply("c").result == [False, True]


@pytest.mark.parametrize("left", [0, timedelta(seconds=-5)])
def test_a_wait_that_raises_times_out_if_no_time_is_left(item, left):
    def handler(ctx):
        child, options = ctx.spawn("child", "x"), {"timeout": left, "on_timeout": "raise"}
        for wait, *arguments in [
            (ctx.wait_user, "a"), (ctx.wait_external, "b"), (ctx.approve, "c"), (ctx.receive,),
            (ctx.join, child), (ctx.map, "child", ["y"]),
        ]:  # fmt: skip
            with pytest.raises(WaitTimedOut):
                wait(*arguments, **options)

    assert [item.run(handler, after=1).status for _ in range(7)][-1] == "done"
