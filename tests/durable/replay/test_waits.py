"""Every wait, sleep and join that a handler has reached is stored, listed and answerable."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import eventually
from worklane import Happened, Runs, WaitOver
from worklane.testing import drain

pytestmark = pytest.mark.usefixtures("no_stall_timeout")


async def both(ctx):
    return await asyncio.gather(ctx.wait_external("a"), ctx.wait_user("b", timeout="1h"))


def both_in_threads(ctx):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(ctx.wait_user, "ab"))


async def first_of(*calls):
    tasks = [asyncio.ensure_future(call) for call in calls]
    [winner], _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    return tasks.index(winner)


@pytest.mark.parametrize("handler", [both, both_in_threads])
def test_waits_may_be_answered_in_any_order(item, handler):
    item.run(handler)
    assert sorted(item.waits) == ["a", "b"]
    assert (item.reply("b", 2).waiting_ref, item.waits) == ("a", ["a"])
    assert item.reply("a", 1).result == [1, 2]


def test_the_row_shows_the_oldest_and_the_others_stay_open_while_it_is_queued(item):
    waiting = item.run(both)
    assert (waiting.status, waiting.waiting_ref) == ("waiting_external", "a")
    assert [item.ledger.reply(ref, ref).outcome for ref in "ab"] == ["answered"] * 2
    assert item.run().result == ["a", "b"]
    assert Runs(item.ledger).verify(item.id).valid


def test_each_wait_keeps_its_own_deadline_through_replays(item):
    item.run(both)
    item.run(after="40m")
    item.reply("a")
    assert item.run(after="21m").status_reason == "waiting_timeout"
    assert item.waits == []
    with pytest.raises(WaitOver):
        item.ledger.reply("b")


def test_each_wait_escalates_once(item):
    async def handler(ctx):
        await asyncio.gather(*(ctx.wait_user(ref, escalate_after=ref) for ref in ("2h", "1h")))

    item.run(handler)
    for _ in range(3):
        item.run(after="1h")
    events = item.ledger.events(item.id)
    assert [e.payload["ref"] for e in events if e.event_type == "escalated"] == ["1h", "2h"]


@pytest.mark.parametrize("how", ["cancel", "leave", "as_completed"])
def test_a_wait_that_lost_a_race_is_withdrawn(item, how):
    async def handler(ctx):
        tasks = [asyncio.ensure_future(ctx.wait_user(ref, timeout="1h")) for ref in "ab"]
        if how == "as_completed":
            await next(asyncio.as_completed(tasks))
        else:
            _, losers = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for loser in losers if how == "cancel" else ():
                loser.cancel()
        return await ctx.wait_user("c")

    item.run(handler)
    assert (item.reply("b").waiting_ref, item.waits) == ("c", ["c"])
    if how == "cancel":
        with pytest.raises(WaitOver):
            item.ledger.reply("a")
    else:
        assert item.ledger.reply("a").outcome == "kept"
    item.run(after="2h")
    assert item.reply("c", 3).result == 3


def test_waits_that_are_taken_as_they_come_stay_open(item):
    async def handler(ctx):
        return [await one for one in asyncio.as_completed([ctx.wait_user(ref) for ref in "abc"])]

    item.run(handler)
    assert [item.reply(ref, ref) for ref in "cab"][-1].result == ["c", "a", "b"]


@pytest.mark.parametrize(("answered_after", "winner"), [("59m", 0), ("61m", 1)])
def test_the_first_to_end_wins_however_late_the_worker_comes(item, answered_after, winner):
    async def handler(ctx):
        return await first_of(ctx.wait_user("ok"), ctx.sleep("1h"))

    item.run(handler)
    item.clock.advance(answered_after)
    item.ledger.reply("ok")
    assert item.run(after="5h").result == winner


def test_a_sleep_wakes_a_waiting_item_with_no_monitor(item):
    async def handler(ctx):
        answer = asyncio.ensure_future(ctx.wait_user("ok"))
        if await first_of(answer, ctx.sleep("1h")):
            await item.do(ctx, "remind")
        return await answer

    item.run(handler)
    item.clock.advance("1h")
    drain(item.app, item.ledger)
    assert (item.world, item.waits) == (["remind"], ["ok"])
    assert item.reply("ok", 7).result == 7


def test_the_child_that_ends_first_wins(item):
    async def handler(ctx):
        return await first_of(*[ctx.join(await ctx.spawn("child", ref)) for ref in "ab"])

    item.run(handler)
    assert len(item.waits) == 2
    assert item.reply("b").result == 1


def test_another_branch_goes_on_before_the_item_waits(item):
    async def handler(ctx):
        async def ask():
            await asyncio.sleep(0.02)
            await item.do(ctx, await ctx.llm("draft", str, "question"))

        await asyncio.gather(ctx.wait_user("ok"), ask())

    assert (item.run(handler).status, item.world) == ("waiting_user", ["question"])


def test_a_wait_can_be_answered_while_another_branch_keeps_the_handler_running(item):
    def answer():
        eventually(lambda: item.waits)
        assert item.ledger.reply("stop").outcome == "answered"

    async def handler(ctx):
        async def work():
            await ctx.llm("answer", answer)
            await ctx.llm("endless", asyncio.sleep, 3600)

        working = asyncio.ensure_future(work())
        winner = await first_of(working, ctx.wait_user("stop"))
        working.cancel()
        return winner

    assert item.run(handler).result == 1
    assert "waiting_set" not in [event.event_type for event in item.ledger.events(item.id)]


def test_a_wait_stays_open_while_its_item_backs_off(item):
    async def handler(ctx):
        async with asyncio.TaskGroup() as group:
            answer = group.create_task(ctx.wait_user("ok"))
            await ctx.wait_user("first")
            await item.flaky(ctx, "ship")
        return answer.result()

    item.run(handler)
    item.ledger.reply("first")
    assert item.run().status == "retry_scheduled"
    assert item.ledger.reply("ok", 7).outcome == "answered"
    assert item.run(after="10m").result == 7


def test_a_reply_is_not_lost_while_a_loop_is_away_from_its_wait(item):
    async def handler(ctx):
        pending, got = {asyncio.ensure_future(ctx.wait_user(ref)) for ref in "ab"}, []
        while pending:
            done, pending = await asyncio.wait(pending, return_when=asyncio.FIRST_COMPLETED)
            got += [task.result() for task in done]
            await ctx.sleep("1m")
        return got

    item.run(handler)
    item.reply("b", 2)
    item.reply("a", 1)
    assert [item.run(after="1m") for _ in range(2)][-1].result == [2, 1]


def test_a_late_reply_is_refused_while_the_item_waits_for_something_else(item, outside):
    async def handler(ctx):
        answer = asyncio.ensure_future(ctx.wait_user("ok", timeout="1h"))
        await ctx.wait_user("first")
        await ctx.effect("pay", outside(TimeoutError()))
        return await answer

    item.run(handler)
    assert item.reply("first").waiting_purpose == "effect"
    item.run(after="2h")
    with pytest.raises(WaitOver):
        item.ledger.reply("ok")
    Runs(item.ledger).resolve(item.id, "pay", Happened())
    item.run()
    assert item.run().status_reason == "waiting_timeout"


def test_a_cancel_in_plain_sql_withdraws_every_wait(item, database):
    item.run(both)
    database.sql(
        """UPDATE runtime_work SET status = 'cancelled', finished_at = 1, waiting_kind = NULL,
           waiting_ref = NULL"""
    )
    assert item.waits == []
