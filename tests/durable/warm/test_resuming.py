"""A warm handler goes on after every kind of wait, and is not called again."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import anyio
import pytest

from tests.durable.warm.conftest import soon, sqlite_only
from worklane import App, Failure, InvalidInput, Runs, WaitTimedOut, step
from worklane.testing import drain


def test_a_chat_is_called_once_and_a_replay_of_it_agrees(warm, chat, ledger):
    warm.serve(chat)
    for said in "a", "b", "c", "bye":
        warm.say(said)
    assert (warm.ended().result, warm.world, len(warm.starts)) == (3, ["a", "b", "c"], 1)
    assert Runs(ledger).verify(warm.id).valid
    ledger.requeue(warm.id)
    assert (warm.ended().result, warm.world, len(warm.starts)) == (3, ["a", "b", "c"], 2)


@sqlite_only
def test_messages_that_race_with_the_pause_are_each_received_once(warm, chat, ledger):
    warm.serve(chat)
    for n in range(40):
        ledger.send(warm.id, n)
        while len(warm.world) <= n:
            threading.Event().wait(0.0002)
    ledger.send(warm.id, "bye")
    assert warm.ended().status == "done"
    assert (warm.world, len(warm.starts)) == ([*range(40)], 1)


@sqlite_only
def test_it_holds_no_lease_and_no_slot(warm, chat):
    warm.serve(chat, concurrency=1)
    ids = [warm.id, warm.submit(), warm.submit()]
    for work in map(warm.waits, ids):
        assert (work.status, work.lease_expires_at) == ("waiting_external", None)
    assert (warm.kept, warm.ends) == (ids, [])
    for work_id in ids:
        warm.say("bye", work_id)
        assert warm.ended(work_id).status == "done"
    assert warm.starts == ids


@pytest.mark.parametrize("style", ["plain", "async"])
def test_every_kind_of_wait_keeps_it(warm, ledger, clock, outside, style):
    retry = {"initial_backoff_sec": 60, "jitter": "none"}
    flaky = outside(Failure("unavailable", "503"), "fetched")

    async def flaky_async():
        return flaky()

    fetch = step(flaky if style == "plain" else flaky_async, name="fetch", kind="read", retry=retry)
    waits = [
        lambda ctx, got: ctx.wait_user("name"),
        lambda ctx, got: ctx.approve("ok"),
        lambda ctx, got: ctx.sleep("1m"),
        lambda ctx, got: ctx.sleep_until(ctx.now() + timedelta(minutes=1)),
        lambda ctx, got: fetch(),
        lambda ctx, got: ctx.spawn("child"),
        lambda ctx, got: ctx.join(got.pop()),
        lambda ctx, got: ctx.map("child", [1, 2]),
        lambda ctx, got: ctx.receive(timeout="1m", on_timeout="raise"),
    ]

    def plain(ctx):
        with pytest.raises(WaitTimedOut):
            for wait in waits:
                warm.world.append(wait(ctx, warm.world))

    async def awaited(ctx):
        with pytest.raises(WaitTimedOut):
            for wait in waits:
                warm.world.append(await wait(ctx, warm.world))

    def end_child():
        ledger.claim(owner="other", task="child").close_out(result="r")

    def pass_a_minute():
        clock.advance(60)

    warm.serve(plain if style == "plain" else awaited)
    for reached, end in [
        (0, lambda: ledger.reply("name", "Ada")),
        (1, lambda: ledger.reply("ok", True)),
        (2, pass_a_minute), (3, pass_a_minute), (4, pass_a_minute),
        (5, end_child), (6, end_child), (6, end_child),
        (7, pass_a_minute),
    ]:  # fmt: skip
        soon(lambda reached=reached: len(warm.world) == reached)
        warm.waits()
        end()
    assert warm.ended().status == "done"
    assert warm.world == ["Ada", True, None, None, "fetched", "r", ["r", "r"]]
    assert len(warm.starts) == 1


def test_several_waits_end_one_by_one_and_a_loser_can_be_awaited_again(warm, ledger):
    async def handler(ctx):
        a, b = (asyncio.ensure_future(ctx.wait_user(ref)) for ref in "ab")
        await asyncio.wait([a, b], return_when=asyncio.FIRST_COMPLETED)
        both = await asyncio.gather(ctx.receive(), ctx.wait_user("c"))
        return [a.result(), *both, await b]

    def open_waits():
        return sorted(wait.purpose + wait.ref[0] for wait in ledger._open_waits(warm.id))

    warm.serve(handler)
    warm.waits()
    ledger.reply("a", 1)
    soon(lambda: open_waits() == ["messagei", "replyc"])
    ledger.reply("c", 3)
    warm.say(2)
    soon(lambda: open_waits() == ["replyb"])
    ledger.reply("b", 4)
    assert (warm.ended().result, len(warm.starts)) == ([1, 2, 3, 4], 1)


@sqlite_only
def test_waits_in_threads_keep_it(warm, ledger):
    def handler(ctx):
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(ctx.wait_user, "ab"))

    warm.serve(handler)
    for ref in "ba":
        warm.waits()
        ledger.reply(ref, ref.upper())
    assert (warm.ended().result, len(warm.starts)) == (["A", "B"], 1)


@sqlite_only
def test_ctx_work_is_the_item_as_last_claimed(warm, ledger):
    warm.serve(lambda ctx: [ctx.wait_user("name"), ctx.work.reply.value, ctx.work.status])
    warm.waits()
    ledger.reply("name", "Ada")
    assert warm.ended().result == ["Ada", "Ada", "running"]


def test_its_stream_is_written_before_each_wait_and_has_nothing_twice(warm, ledger):
    def handler(ctx):
        for turn in range(2):
            ctx.emit("ready")
            ctx.llm("think", lambda said: ctx.emit(said), [ctx.receive(), turn])

    warm.serve(handler)
    warm.waits()
    assert [each.value for each in ledger.stream(warm.id)] == ["ready"]
    warm.say("a")
    warm.say("b")
    warm.ended()
    ledger.requeue(warm.id)
    warm.ended()
    assert [each.value for each in ledger.stream(warm.id)] == ["ready", ["a", 0], "ready", ["b", 1]]


@sqlite_only
def test_a_budget_that_is_set_during_the_wait_stops_the_next_read(warm, ledger):
    def handler(ctx):
        ctx.spend(tokens=100)
        ctx.llm("think", warm.world.append, "first")
        ctx.llm("think", warm.world.append, ctx.receive())

    warm.serve(handler)
    warm.waits()
    ledger.set_budget(warm.id, tokens=50)
    warm.say("second")
    soon(lambda: ledger.get(warm.id).waiting_purpose == "budget")
    assert warm.world == ["first"]
    assert ledger.set_budget(warm.id, tokens=500).tokens == 100
    assert (warm.ended().status, warm.world) == ("done", ["first", "second"])


@sqlite_only
def test_an_error_after_a_warm_wait_is_retried_from_the_journal(warm, outside):
    flaky = outside(Failure("unavailable", "503"), "sent")

    def handler(ctx):
        warm.do(ctx, ctx.receive())
        return ctx.effect("send", flaky)

    warm.serve(handler, retry={"max_backoff_sec": 0})
    warm.say("a")
    assert (warm.ended().result, warm.world, len(warm.starts)) == ("sent", ["a"], 2)


@sqlite_only
@pytest.mark.parametrize("limit", ["timeout", "wait_for", "wait", "anyio"])
def test_a_timeout_around_a_wait_stops_while_it_is_warm_and_then_starts_again(warm, limit):
    async def limited(work):
        if limit == "timeout":
            async with asyncio.timeout(0.2):
                await work
        elif limit == "wait_for":
            await asyncio.wait_for(work, 0.2)
        elif limit == "wait":
            await asyncio.wait([asyncio.ensure_future(work)], timeout=0.2)
        else:
            with anyio.fail_after(0.2):
                await work

    async def handler(ctx):
        async def listen():
            said.append(await ctx.receive())
            await asyncio.Event().wait()

        said, loop, warm.due = [], asyncio.get_running_loop(), threading.Event()
        asyncio.SelectorEventLoop.call_at(loop, loop.time() + 0.25, warm.due.set)  # not stopped
        with suppress(TimeoutError):
            await limited(listen())
        return said

    warm.serve(handler)
    warm.waits()
    warm.due.wait(30)
    warm.say("a")
    assert (warm.ended().result, len(warm.starts)) == (["a"], 1)


@sqlite_only
def test_a_plain_handler_that_waits_on_the_shared_loop_is_not_kept(warm, ledger):
    async def blocking(ctx):
        return ctx.receive()

    warm.serve(blocking.__call__)
    soon(lambda: ledger.get(warm.id).waiting)
    assert warm.kept == []


@sqlite_only
def test_it_is_off_by_default(warm, ledger):
    warm.serve(warm.chat, keep_warm=None)
    soon(lambda: ledger.get(warm.id).waiting)
    assert (warm.kept, warm.ends) == ([], [warm.id])


@pytest.mark.parametrize(
    ("given", "seconds"),
    [("5m", 300), (1.5, 1.5), (timedelta(hours=1), 3600), (0, 0), ("0s", 0), (False, 0)],
)
def test_the_option_is_a_duration(given, seconds):
    assert App().task("job", keep_warm=given)(lambda ctx, _: None)._keep_warm == seconds


@pytest.mark.parametrize("given", [True, "", "yes", -1, float("nan"), float("inf"), ["5m"], {}])
def test_any_other_value_is_refused_at_import(given):
    with pytest.raises(InvalidInput, match="keep_warm"):
        App().task(keep_warm=given)


@pytest.mark.parametrize("how", ["loop", "gather"])
def test_a_parent_of_many_children_is_woken_in_batches_and_stays(ledger, how):
    app, starts = App(), []
    app.task("child")(lambda ctx, n: n)

    @app.task(keep_warm="1d")
    async def parent(ctx, _):
        starts.append(None)
        ids = [await ctx.spawn("child", n) for n in range(15)]
        if how == "gather":
            return await asyncio.gather(*map(ctx.join, ids))
        return [await ctx.join(each) for each in ids]

    work = parent.submit(ledger)
    drain(app, ledger)
    assert (ledger.get(work.work_id).result, len(starts)) == ([*range(15)], 1)
