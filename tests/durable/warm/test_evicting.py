"""Losing a warm handler costs only a replay, and the handler does nothing on its way out."""

import asyncio
import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import pytest

import worklane
from tests.durable.warm.conftest import soon, sqlite_only
from tests.support.executions import execute_handler
from tests.support.tampering import edit
from worklane import App, Happened, Runs, Suspended, Worker
from worklane.durable.warm import pool
from worklane.ledger.rules import lifecycle, timeouts
from worklane.testing import sweep


@pytest.fixture
def unnoticed(warm, monkeypatch):
    """The worker learns of a change only when it claims the item."""
    monkeypatch.setattr(pool.WarmHandlers, "evict_stale", lambda _: None)


def take(ledger, work_id):
    return ledger.resume(work_id, owner="other")


@sqlite_only
def test_it_is_evicted_when_its_time_is_up_and_each_wait_has_the_full_time(warm, chat, clock):
    warm.serve(chat, keep_warm="5m")
    for said in "ab":
        warm.waits()
        clock.advance("4m")
        warm.worker._dispatcher.warm.evict_stale()
        warm.say(said)
    warm.waits()
    assert warm.ends == []
    clock.advance("5m")
    soon(lambda: warm.ends)
    warm.ledger.send(warm.id, "bye")
    assert (warm.ended().result, warm.world, len(warm.starts)) == (2, ["a", "b"], 2)


@pytest.mark.parametrize("how", ["cancelled", "timed out", "pruned", "run by another"])
def test_it_is_evicted_when_its_item_moves_on(warm, ledger, clock, how):
    warm.serve(lambda ctx: ctx.receive(timeout="1h"))
    warm.waits()
    if how == "timed out":
        clock.advance("2h")
        sweep(ledger)
    elif how == "run by another":
        ledger._store.write(execute_handler(take(ledger, warm.id), lambda ctx: ctx.receive()))
    else:
        with warm.worker._dispatcher.warm._lock:
            ledger.cancel(warm.id)
            if how == "pruned":
                edit(ledger, "DELETE FROM runtime_work")
    soon(lambda: warm.ends)
    assert warm.kept == []


def test_an_item_that_another_worker_has_run_is_replayed(warm, chat, ledger, unnoticed):
    warm.serve(chat)
    warm.waits()
    lease = take(ledger, warm.id)
    ledger.send(warm.id, "a")
    ledger._store.write(execute_handler(lease, chat))
    ledger.send(warm.id, "b")
    ledger.send(warm.id, "bye")
    assert (warm.ended().result, warm.world, len(warm.starts)) == (2, ["a", "b"], 2)


@sqlite_only
def test_so_is_one_whose_other_worker_died_before_it_wrote_a_step(warm, ledger, unnoticed):
    warm.serve(warm.chat, retry={"max_backoff_sec": 0})
    warm.waits()
    take(ledger, warm.id)
    ledger.send(warm.id, "bye")
    ledger._store.write(lambda tx: timeouts.expire_lease(tx, lifecycle.lock(tx, warm.id)))
    assert (warm.ended().status, len(warm.starts)) == ("done", 2)


@sqlite_only
def test_so_is_one_that_was_cancelled_and_requeued(warm, chat, ledger, unnoticed):
    warm.serve(chat)
    warm.say("a")
    warm.waits()
    ledger.cancel(warm.id)
    ledger.requeue(warm.id)
    soon(lambda: len(warm.starts) == 2)
    warm.say("bye")
    assert (warm.ended().result, warm.world) == (1, ["a"])


@sqlite_only
def test_so_is_one_whose_journal_was_added_to(warm, ledger, unnoticed):
    warm.serve(warm.chat)
    warm.say("a")
    warm.waits()
    ledger.append_event(warm.id, "seen", payload={"by": "Ada"})
    warm.say("b")
    warm.waits()
    assert len(warm.starts) == 1
    waived = {"journal": warm.id, "data": {"steps": ["do#1"], "resolved": True}}
    ledger.append_event(warm.id, "steps_excused", payload=waived)
    warm.say("bye")
    assert (warm.ended().result, len(warm.starts)) == (2, 2)


@sqlite_only
def test_an_edited_history_does_not_reach_it_and_stops_the_next_replay(warm, ledger, clock):
    warm.serve(lambda ctx: [warm.do(ctx, [ctx.receive(), ctx.receive()]), ctx.receive()])
    warm.say("pay 1")
    warm.waits()
    edit(ledger, "UPDATE runtime_work_event SET payload_json = replace(payload_json, 'y 1', 'y 9')")
    warm.say("now")
    warm.waits()
    assert warm.world == [["pay 1", "now"]]
    assert not Runs(ledger).verify(warm.id).valid
    clock.advance("1d")
    soon(lambda: warm.ends)
    ledger.send(warm.id, "bye")
    soon(lambda: ledger.get(warm.id).waiting_purpose == "review")


@sqlite_only
def test_a_removed_checkpoint_sends_the_item_to_review(warm, ledger, unnoticed):
    warm.serve(warm.chat)
    warm.waits()
    edit(ledger, "DELETE FROM runtime_work_checkpoint")
    warm.say("a")
    soon(lambda: ledger.get(warm.id).waiting_purpose == "review")
    assert warm.world == []


@sqlite_only
def test_an_unknown_effect_unwinds_it_and_the_replay_has_the_verdict(warm, ledger, outside):
    pay = outside(ConnectionError())
    warm.serve(lambda ctx: ctx.effect("pay", pay, ctx.receive()))
    warm.say("a")
    soon(lambda: ledger.get(warm.id).waiting_purpose == "effect")
    assert warm.kept == []
    Runs(ledger).resolve(warm.id, "pay#1", Happened("paid"))
    assert (warm.ended().result, pay.calls) == ("paid", 1)


@sqlite_only
@pytest.mark.parametrize("style", ["plain", "async"])
def test_its_finally_blocks_make_no_step_and_write_nothing(warm, ledger, clock, style):
    def attempts(ctx):
        return [
            lambda: warm.do(ctx, "cleanup"), lambda: ctx.spawn("child"), lambda: ctx.note("bye"),
            lambda: ctx.llm("read", warm.world.append, 1), lambda: ctx.wait_user("more"),
            lambda: ctx.emit("bye"), lambda: ctx.spend(tokens=1), ctx.uuid,
        ]  # fmt: skip

    def plain(ctx):
        with suppress(Suspended):
            ctx.receive()
        for attempt in attempts(ctx):
            with suppress(Suspended):
                attempt()

    async def awaited(ctx):
        with suppress(Suspended):
            await ctx.receive()
        for attempt in attempts(ctx):
            with suppress(Suspended):
                await attempt()

    warm.serve(plain if style == "plain" else awaited)
    before = warm.waits(), ledger.events(warm.id)
    clock.advance("1d")
    soon(lambda: warm.ends and not warm.worker._dispatcher.warm)
    assert (ledger.get(warm.id), ledger.events(warm.id)) == before
    assert (warm.world, ledger.stream(warm.id), ledger.children(warm.id)) == ([], [], [])


@sqlite_only
def test_a_replay_starts_only_once_the_evicted_handler_has_gone(warm, ledger, clock):
    unwinding, let_go = threading.Event(), threading.Event()

    def handler(ctx):
        try:
            return ctx.receive()
        finally:
            unwinding.set()
            let_go.wait(30)

    warm.serve(handler)
    warm.waits()
    clock.advance("1d")
    unwinding.wait(30)
    ledger.send(warm.id, "a")
    soon(lambda: warm.worker._dispatcher.held)
    threading.Event().wait(0.05)
    assert len(warm.starts) == 1
    let_go.set()
    assert warm.ended().result == "a"


@sqlite_only
@pytest.mark.parametrize("act", ["step", "emit"])
def test_a_thread_that_wakes_by_itself_starts_nothing(warm, ledger, act):
    go = threading.Event()

    def later(ctx):
        go.wait(30)
        return warm.do(ctx, "late") if act == "step" else ctx.emit("late")

    def seen():
        return warm.world + [each.value for each in ledger.stream(warm.id)]

    def handler(ctx):
        with ThreadPoolExecutor(1) as threads:
            threads.submit(later, ctx)
            return ctx.wait_user("ok")

    warm.serve(handler)
    warm.waits()
    go.set()
    soon(lambda: warm.ends)
    assert (seen(), ledger.get(warm.id).status) == ([], "waiting_user")
    ledger.reply("ok", "yes")
    assert (warm.ended().result, seen()) == ("yes", ["late"])


@sqlite_only
@pytest.mark.parametrize("act", ["step", "cancel", "return"])
def test_nor_does_a_task(warm, ledger, act):
    woken = []

    async def handler(ctx):
        asking, event = asyncio.ensure_future(ctx.wait_user("ok")), asyncio.Event()
        if not woken:
            woken.append((asyncio.get_running_loop(), event))
            await event.wait()
            if act == "return":
                return "early"
            if act == "cancel":
                asking.cancel()
                await asyncio.Event().wait()
        await warm.do(ctx, "late")
        return await asking

    warm.serve(handler)
    before = warm.waits(), ledger.events(warm.id)
    [(loop, event)] = woken
    loop.call_soon_threadsafe(event.set)
    soon(lambda: warm.ends)
    assert (ledger.get(warm.id), ledger.events(warm.id), warm.world) == (*before, [])
    ledger.reply("ok", "yes")
    assert (warm.ended().result, warm.world) == ("yes", ["late"])


@sqlite_only
@pytest.mark.parametrize("shared", ["limiter", "batcher"])
def test_a_timer_that_others_may_need_evicts_it_and_fires(warm, shared):
    served, tasks = threading.Event(), []

    async def serve_a_batch():
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.Queue().get(), 0.3)
        served.set()

    async def handler(ctx):
        if shared == "limiter":
            asyncio.get_running_loop().call_later(0.3, served.set)
        else:
            tasks.append(asyncio.create_task(serve_a_batch()))
        return await ctx.receive()

    warm.serve(handler)
    soon(lambda: served.is_set() and warm.ends and not warm.kept)
    warm.ledger.send(warm.id, "a")
    assert (warm.ended().result, len(warm.starts)) == ("a", 2)


@sqlite_only
@pytest.mark.parametrize(
    "limit", [{"handlers": 2}, {"history_bytes": 250_000}, {"threads": 2}], ids=str
)
def test_the_oldest_is_evicted_at_each_limit(warm, monkeypatch, limit):
    async def handler(ctx):
        await ctx.llm("fetch", lambda: "x" * 100_000)
        if "threads" not in limit:
            return await ctx.receive()
        return await asyncio.to_thread(lambda: worklane.current().receive())

    monkeypatch.setattr(pool, "LIMIT", pool.LIMIT._replace(**limit))
    warm.serve(handler, slots=2)
    first, second = warm.waits().work_id, warm.waits(warm.submit()).work_id
    third = warm.waits(warm.submit()).work_id
    assert soon(lambda: warm.ends) == [first]
    assert warm.kept == [second, third]
    warm.ledger.send(first, "a")
    assert warm.ended(first).result == "a"


@sqlite_only
def test_a_handler_that_is_over_the_limit_alone_evicts_no_other(warm, monkeypatch):
    sizes = iter([10, 2**21])
    monkeypatch.setattr(pool, "LIMIT", pool.LIMIT._replace(history_bytes=2**20))
    warm.serve(lambda ctx: [ctx.llm("fetch", lambda: "x" * next(sizes)), ctx.receive()])
    warm.waits()
    large = warm.submit()
    assert soon(lambda: warm.ends) == [large]
    assert warm.kept == [warm.id]


@sqlite_only
@pytest.mark.parametrize("style", ["plain", "async"])
def test_an_evicted_handlers_memory_is_freed(warm, clock, style):
    @dataclass
    class History: ...

    alive = []

    def plain(ctx):
        alive.extend([weakref.ref(history := History()), weakref.ref(ctx._execution)])
        return ctx.receive(), history

    async def awaited(ctx):
        receiving, _history = plain(ctx)
        await receiving

    warm.serve(plain if style == "plain" else awaited)
    warm.waits()
    clock.advance("1d")
    soon(lambda: warm.ends)
    soon(lambda: gc.collect() >= 0 and not any(each() for each in alive))


def test_a_worker_that_stops_unwinds_them_and_leaves_their_items_waiting(warm, chat, ledger):
    warm.serve(chat)
    before = warm.waits()
    warm.worker.stop()
    assert (warm.ran.result(30), warm.ends) == (0, [warm.id])
    assert ledger.get(warm.id) == before


@sqlite_only
def test_a_finally_block_cannot_hold_a_worker_past_its_grace(warm):
    let_go = threading.Event()

    def handler(ctx):
        try:
            ctx.receive()
        finally:
            let_go.wait(30)

    warm.serve(handler, grace=0.3)
    warm.waits()
    warm.worker.stop()
    assert warm.ran.result(30) == 1
    let_go.set()


@sqlite_only
@pytest.mark.parametrize("slots", [1, 3])
def test_a_drain_keeps_a_parent_for_its_children_and_ends_with_the_rest_unwound(ledger, slots):
    app, seen = App(), []
    app.task("child")(lambda ctx, n: n * 2)

    @app.task(keep_warm="1d")
    def parent(ctx, _):
        try:
            seen.append(ctx.map("child", [1, 2]) + ctx.map("child", [3]))
            ctx.receive()
        finally:
            seen.append("unwound")

    work = parent.submit(ledger)
    assert Worker(app, ledger, concurrency=slots).run(drain=True) == 0
    assert seen == [[2, 4, 6], "unwound"]
    assert ledger.get(work.work_id).status == "waiting_external"
