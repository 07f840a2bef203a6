"""A handler gets each message once and in order, through waits, races, retries and timeouts."""

import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal

import pytest

from tests.support import typed_values
from tests.support.processes import eventually
from worklane import Failure, NotAllowed, WaitTimedOut
from worklane.durable.inbox.calls import ReceiveWait
from worklane.durable.replay.sequencer import Sequencer
from worklane.ledger.views import attention


@dataclass
class Order:
    total: Decimal


def send(item, *values, **options):
    for value in values:
        item.ledger.send(item.id, value, **options)


def unread(item):
    return [message.value for message in item.ledger._unread(item.id)]


def test_a_receive_frees_the_worker_and_each_message_is_handled_once(item):
    def chat(ctx):
        while (text := ctx.receive()) is not None:
            item.do(ctx, text)

    send(item, "early")
    assert item.run(chat).status == "waiting_external"
    assert item.waits == [f"inbox:{item.id}"]
    send(item, "a", "b")
    assert item.run().status == "waiting_external"
    send(item, "c", None, "late")
    assert item.run().status == "done"
    assert (item.world, unread(item)) == (["early", "a", "b", "c"], ["late"])


def test_a_topic_neither_wakes_nor_feeds_a_receive_on_another(item):
    item.run(lambda ctx: [ctx.receive("x"), ctx.receive(), ctx.poll("y")])
    send(item, "plain")
    send(item, 1, 2, topic="y")
    assert item.ledger.get(item.id).status == "waiting_external"
    send(item, "wanted", topic="x")
    assert item.run().result == ["wanted", "plain", [1, 2]]


@pytest.mark.parametrize("is_async", [False, True])
def test_a_poll_returns_at_once_and_replays_what_it_first_returned(item, is_async):
    def plain(ctx):
        return [ctx.poll(), ctx.sleep(10), ctx.poll(), ctx.poll()]

    async def awaited(ctx):
        return [await ctx.poll(), await ctx.sleep(10), await ctx.poll(), await ctx.poll()]

    item.run(awaited if is_async else plain)
    send(item, 1, 2)
    assert item.run(after=10).result == [[], None, [1, 2], []]


def test_a_poll_sees_what_came_while_the_handler_ran(item):
    def handler(ctx):
        first = ctx.receive()
        send(item, "more")
        return [first, ctx.poll()]

    send(item, "first")
    assert item.run(handler).result == ["first", ["more"]]


def test_a_message_comes_back_as_what_it_was_and_a_change_to_it_is_not_stored(item):
    def handler(ctx):
        got = [ctx.receive(), ctx.receive(), *ctx.poll()]
        got[1].append("changed")
        item.world.append(got)
        ctx.sleep(1)

    send(item, Order(Decimal("1.10")), [1], {2})
    item.run(handler)
    item.run(after=1)
    assert item.world == [[Order(Decimal("1.10")), [1, "changed"], {2}]] * 2


def test_a_retry_gets_the_same_message_again_and_not_the_next(item):
    def handler(ctx):
        text = ctx.receive()
        item.flaky(ctx, text)
        return [text, ctx.receive()]

    send(item, "a", "b")
    assert item.run(handler).status == "retry_scheduled"
    assert item.run(after=600).result == ["a", "b"]
    assert item.world == ["a"]


def test_a_message_taken_while_handling_an_error_goes_to_the_retry(item):
    def handler(ctx):
        try:
            item.flaky(ctx, "work")
        finally:
            got = ctx.poll()
        return got

    send(item, "a", "b")
    assert item.run(handler).status == "retry_scheduled"
    assert unread(item) == ["a", "b"]
    assert item.run(after=600).result == ["a", "b"]


def test_a_message_that_a_dead_worker_took_but_did_not_commit_is_still_unread(job):
    job.ledger.send(job.id, "a")
    job.execute(lambda ctx: ctx.receive(), dies=True)
    assert job.execute(lambda ctx: ctx.receive()).result == "a"


def test_messages_left_on_a_failed_item_are_received_after_a_requeue(item):
    def broken(ctx):
        ctx.receive()
        raise Failure("validation", "bug")

    send(item, "a", "b")
    assert (item.run(broken).status, unread(item)) == ("failed", ["b"])
    assert item.requeue(lambda ctx: [ctx.receive(), ctx.receive()]).result == ["a", "b"]


def test_two_tasks_that_receive_get_one_message_each_in_the_order_that_they_asked(item):
    async def handler(ctx):
        return await asyncio.gather(ctx.receive(), ctx.receive(timeout=100))

    deadline = item.run(handler).deadline_at
    send(item, "a")
    assert item.run(after=50).deadline_at == deadline
    send(item, "b")
    assert item.run().result == ["a", "b"]


def test_threads_that_receive_share_out_the_messages(item):
    def handler(ctx):
        with ThreadPoolExecutor(3) as pool:
            return sorted(pool.map(lambda _: ctx.receive(), range(3)))

    send(item, 1)
    assert item.run(handler).waiting
    send(item, 2, 3, 4)
    assert (item.run().result, unread(item)) == ([1, 2, 3], [4])


@pytest.mark.parametrize("cancels", [True, False])
@pytest.mark.parametrize("rival", ["sleep", "approval"])
def test_a_receive_that_loses_a_race_leaves_its_message_for_the_next(item, cancels, rival):
    async def handler(ctx):
        other = ctx.sleep(10) if rival == "sleep" else ctx.approve("go")
        racers = [asyncio.create_task(ctx.receive()), asyncio.create_task(other)]
        await asyncio.wait(racers, return_when=asyncio.FIRST_COMPLETED)
        assert not racers[0].done()
        if cancels:
            racers[0].cancel()
        await ctx.effect("work", asyncio.sleep, 0.15)
        return [await ctx.receive(), await ctx.receive()]

    item.run(handler)
    item.clock.advance(10)
    if rival == "approval":
        item.ledger.approve("go")
    item.clock.advance(1)
    send(item, "a")
    assert item.run().waiting
    send(item, "b")
    assert item.run().result == ["a", "b"]


def test_a_receive_gets_no_message_while_the_outcome_that_beats_it_is_being_committed(
    item, monkeypatch
):
    assign_order = Sequencer.assign_order

    def commit_slowly(sequencer, call, outcome):
        ordered = assign_order(sequencer, call, outcome)
        send(item, "a")
        waiting = sequencer.waiting
        eventually(lambda: waiting.unread.on(None) or waiting.unread.taken)
        time.sleep(0.1)
        return ordered

    async def handler(ctx):
        racers = [asyncio.create_task(ctx.receive()), asyncio.create_task(ctx.llm("think", str))]
        await asyncio.wait(racers, return_when=asyncio.FIRST_COMPLETED)
        return await ctx.receive()

    monkeypatch.setattr(Sequencer, "assign_order", commit_slowly)
    assert item.run(handler).result == "a"


def test_a_receive_that_lost_to_a_timer_gets_no_message_on_replay(item):
    async def handler(ctx):
        await asyncio.wait([asyncio.create_task(ctx.receive())], timeout=0.2)
        await item.do(ctx, "nudge")
        return await ctx.receive()

    async def with_a_timer(ctx):
        return (await asyncio.gather(handler(ctx), asyncio.sleep(0.3)))[0]

    assert item.run(with_a_timer).waiting
    send(item, "a")
    assert (item.run().result, item.world) == ("a", ["nudge"])


def test_a_message_that_came_before_a_sleep_ended_wins_however_late_the_worker_is(item):
    async def handler(ctx):
        racers = [asyncio.create_task(ctx.sleep(10)), asyncio.create_task(ctx.receive())]
        [winner], _ = await asyncio.wait(racers, return_when=asyncio.FIRST_COMPLETED)
        return winner.result()

    item.run(handler)
    send(item, "a")
    assert item.run(after=3600).result == "a"


def test_a_loser_gets_the_message_once_the_handler_waits_for_nothing_else(item):
    async def handler(ctx):
        heard = asyncio.Queue()

        async def listen():
            heard.put_nowait(await ctx.receive())

        racers = [asyncio.create_task(listen()), asyncio.create_task(ctx.sleep(1))]
        await asyncio.wait(racers, return_when=asyncio.FIRST_COMPLETED)
        return await heard.get()

    item.run(handler)
    assert item.run(after=2).waiting
    send(item, "a")
    assert item.run().result == "a"


@pytest.mark.parametrize("then", ["receives", "returns"])
def test_a_receive_cancelled_after_it_took_a_message_gives_it_back(item, monkeypatch, then):
    taken, accept = asyncio.Event(), ReceiveWait.accept

    def accept_and_tell(call, offered):
        accept(call, offered)
        taken.set()

    async def handler(ctx):
        first = asyncio.create_task(ctx.receive())
        await taken.wait()
        assert not first.done()
        if then == "returns":
            return None
        first.cancel()
        return [await ctx.receive(), await ctx.receive()]

    monkeypatch.setattr(ReceiveWait, "accept", accept_and_tell)
    send(item, "a", "b")
    work = item.run(handler)
    expected = (["a", "b"], []) if then == "receives" else (None, ["a", "b"])
    assert (work.status, work.result, unread(item)) == ("done", *expected)


def test_a_message_reaches_a_branch_while_another_is_in_a_step(item):
    heard = threading.Event()

    def work():
        eventually(lambda: item.waits)
        send(item, "stop")
        return heard.wait(4)

    async def handler(ctx):
        async def listen():
            text = await ctx.receive()
            heard.set()
            return text

        return await asyncio.gather(listen(), ctx.effect("work", work))

    assert item.run(handler).result == ["stop", True]


def test_a_message_that_comes_as_the_handler_begins_to_wait_is_not_missed(item):
    def handler(ctx):
        try:
            return ctx.receive()
        except BaseException:
            send(item, "just now")
            raise

    assert item.run(handler).result == "just now"


def test_a_timeout_ends_the_item_and_a_requeue_waits_afresh(item):
    item.run(lambda ctx: ctx.receive(timeout=10))
    assert item.run(after=10).status == "timeout"
    with pytest.raises(NotAllowed, match="ended as timeout"):
        send(item, "late")
    assert item.requeue().deadline_at == item.clock.now() + 10
    send(item, "a")
    assert item.run(after=3600).result == "a"


@pytest.mark.parametrize(("sent_after", "result"), [(9, ["a"]), (11, ["timed out", "a"])])
def test_of_a_timeout_and_a_send_the_first_wins_and_the_message_is_kept(item, sent_after, result):
    def handler(ctx):
        try:
            return [ctx.receive(timeout=10, on_timeout="raise")]
        except WaitTimedOut:
            ctx.sleep(1)
            return ["timed out", ctx.receive()]

    item.run(handler)
    item.clock.advance(sent_after)
    send(item, "a")
    item.run(after=100)
    assert item.run(after=1).result == result


def test_an_idle_chat_raises_no_alarm_and_takes_no_reply(item):
    item.run(lambda ctx: ctx.receive())
    work = item.run(after=400 * 24 * 3600)
    assert (work.status, work.escalate_at) == ("waiting_external", None)
    assert item.ledger.status().oldest_age == {}
    shown = vars(item.ledger._store.read(attention.take))
    assert not any({**shown, "failures": shown["failures"].total}.values())
    assert item.ledger._what_next(work) == f"waits for a message to inbox:{item.id}"
    with pytest.raises(NotAllowed, match="worklane send"):
        item.ledger.reply(work.waiting_ref, "hello")


def test_a_message_does_not_wake_an_item_that_waits_for_a_person_to_settle_an_effect(item):
    def pay():
        raise ConnectionError

    async def handler(ctx):
        await asyncio.gather(ctx.receive(), ctx.effect("pay", pay, kind="payment"))

    parked = item.run(handler)
    send(item, "a")
    assert item.ledger.get(item.id).waiting_ref == parked.waiting_ref
    assert parked.waiting_purpose == "effect"


def test_a_message_whose_class_has_gone_stops_the_item_and_is_not_lost(item, monkeypatch):
    def handler(ctx):
        try:
            return ctx.receive().content
        except Exception:
            return "caught"

    send(item, typed_values.Box(7))
    with monkeypatch.context() as deployed:
        deployed.delattr(typed_values, "Box")
        assert item.run(handler).error_class == "misconfigured"
    assert item.requeue().result == 7
