"""A parent of many children wakes for a batch of their endings, and its cost stays linear."""

import asyncio
import json
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.support.executions import execute_handler
from tests.support.processes import eventually
from worklane import App, ChildFailed, Failure, WaitTimedOut, Worker
from worklane.ledger.rules.agent import joins
from worklane.store.work import rows
from worklane.testing import ManualClock, drain, memory_ledger, sweep

MANY = 13
DELAY = MANY * joins.DELAY_PER_CHILD


def in_a_loop(ctx, count=MANY, **options):
    children = [ctx.spawn("child", n) for n in range(count)]
    return [ctx.join(child, **options) for child in children]


async def gathered(ctx, count=MANY, **options):
    children = [await ctx.spawn("child", n) for n in range(count)]
    return await asyncio.gather(*(ctx.join(child, **options) for child in children))


def end(job, *places):
    """Play the worker that ends these children. Returns the parent."""
    children = job.ledger.children(job.id)
    for place in places:
        job.ledger.claim(children[place].work_id, owner="other").close_out("done", result=place)
    return job.ledger.get(job.id)


def after(job, seconds):
    job.clock.advance(seconds)
    sweep(job.ledger)
    return job.ledger.get(job.id)


def executions(ledger, work_id):
    return sum(event.to_status == "running" for event in ledger.events(work_id))


def test_a_parent_with_no_more_than_ten_live_children_wakes_at_once(job):
    job.execute(in_a_loop)
    assert end(job, 1, 2).waiting
    assert end(job, 0).status == "queued"


@pytest.mark.parametrize(
    ("handler", "rest"), [(in_a_loop, range(1, MANY)), (gathered, range(MANY - 1, 0, -1))]
)
def test_a_parent_of_many_wakes_with_the_last_of_them(job, handler, rest):
    job.execute(handler)
    waiting = end(job, 0, *rest[:-1])
    assert waiting.waiting_ref == f"child:{job.ledger.children(job.id)[rest[-1]].work_id}"
    assert end(job, rest[-1]).status_reason == "child_ended"
    assert job.execute(handler).result == list(range(MANY))
    assert job.ledger.waiting() == []


def test_a_handler_that_acts_between_joins_is_held_up_no_longer_than_the_delay(job):
    heard = []

    def handler(ctx):
        for child in [ctx.spawn("child", n) for n in range(MANY)]:
            try:
                ctx.effect("hear", heard.append, ctx.join(child))
            except ChildFailed:
                ctx.effect("hear", heard.append, "failed")

    job.execute(handler)
    job.ledger.cancel(job.ledger.children(job.id)[0].work_id)
    assert after(job, DELAY * 0.6).waiting
    end(job, 1)  # it does not restart the delay
    assert after(job, DELAY * 0.6).status_reason == "child_ended"
    job.execute(handler)
    assert heard == ["failed", 1]


def test_the_delay_has_a_limit(job, monkeypatch):
    monkeypatch.setattr(joins, "DELAY_PER_CHILD", 3600)
    job.execute(in_a_loop)
    end(job, 0)
    assert after(job, 19).waiting
    assert after(job, 1).status == "queued"


def test_a_child_that_ends_as_its_parent_begins_to_wait_opens_a_batch_too(job):
    ending = execute_handler(job.ledger.claim(job.id, owner="worker"), in_a_loop)
    end(job, 0)
    assert job.ledger._store.write(ending).waiting
    assert after(job, DELAY * 1.1).status == "queued"


@pytest.mark.parametrize("other", ["reply", "message"])
def test_any_other_wait_wakes_the_parent_at_once_and_the_earlier_ending_wins(job, other):
    async def handler(ctx):
        children = [await ctx.spawn("child", n) for n in range(MANY)]
        stop = ctx.wait_user("stop") if other == "reply" else ctx.receive()
        racing = [asyncio.ensure_future(each) for each in (stop, *map(ctx.join, children))]
        return await next(asyncio.as_completed(racing))

    job.execute(handler)
    assert end(job, 4).waiting
    job.clock.advance(0.001)
    assert end(job, 2).waiting
    job.ledger.reply("stop", "stop") if other == "reply" else job.ledger.send(job.id, "stop")
    assert job.execute(handler).result == 4


def test_the_timeout_of_a_join_that_has_ended_does_not_end_the_parent(job):
    job.execute(lambda ctx: in_a_loop(ctx, timeout="1h"))
    end(job, 0)
    assert job.pass_deadline().waiting
    assert after(job, 0).status == "queued"


def test_the_timeout_of_an_open_join_ends_the_parent_during_a_batch(job):
    async def handler(ctx):
        await gathered(ctx, timeout="1h")

    job.execute(handler)
    end(job, 0)
    assert job.pass_deadline().status == "timeout"


def test_a_timeout_that_raises_is_not_put_off_by_a_batch(job):
    async def handler(ctx):
        with suppress(WaitTimedOut):
            await gathered(ctx, timeout=DELAY / 2, on_timeout="raise")

    job.execute(handler)
    end(job, 0)
    assert after(job, DELAY * 0.6).status_reason == "wait_timed_out"
    assert job.execute(handler).status == "done"


def test_the_children_of_a_map_do_not_hold_up_a_join(job):
    async def handler(ctx):
        one = await ctx.spawn("child")
        await asyncio.gather(ctx.join(one), ctx.map("child", range(MANY)))

    job.execute(handler)
    assert end(job, 0).status == "queued"


def test_two_joins_of_one_child_both_end(job):
    async def handler(ctx):
        child = await ctx.spawn("child")
        return await asyncio.gather(ctx.join(child), ctx.join(child))

    job.execute(handler)
    end(job, 0)
    assert job.execute(handler).result == [0, 0]


def test_a_drain_does_not_leave_a_parent_waiting_out_a_batch(item):
    def handler(ctx):
        children = [ctx.spawn("child", f"ref {n}") for n in range(MANY)]
        return ctx.join(children[0])

    item.run(handler)
    assert item.reply("ref 0", 7).result == 7


def fail():
    raise Failure("validation", "no")


def app_of(parent):
    app = App()
    app.task("parent")(parent)
    app.task("child")(lambda ctx, n: n)
    app.task("failing")(lambda ctx, n: fail())
    return app


@pytest.mark.parametrize("parent", [in_a_loop, gathered])
def test_a_parent_runs_twice_however_many_children_end_one_by_one(ledger, parent):
    work_id = ledger.create_work(task="parent", payload=25).work_id
    drain(app_of(parent), ledger)
    assert ledger.get(work_id).result == list(range(25))
    assert executions(ledger, work_id) == 2


@pytest.mark.parametrize("parent", [in_a_loop, gathered])
def test_two_workers_lose_no_ending(ledger, parent):
    """The clock stands still, so only the children's endings can wake the parent."""
    app, work_id = app_of(parent), ledger.create_work(task="parent", payload=30).work_id
    with ThreadPoolExecutor() as pool:
        workers = [Worker(app, ledger, concurrency=4) for _ in range(2)]
        for worker in workers:
            pool.submit(worker.run)
        try:
            eventually(lambda: ledger.get(work_id).finished)
        finally:
            for worker in workers:
                worker.stop()
    assert ledger.get(work_id).result == list(range(30))


@pytest.mark.parametrize("way", ["gather", "map"])
def test_the_parents_payload_is_not_parsed_for_each_child(monkeypatch, way):
    async def parent(ctx, payload):
        await (gathered(ctx, 40) if way == "gather" else ctx.map("child", range(40)))

    parsed = []
    monkeypatch.setitem(
        rows._DECODERS, "payload", lambda text: parsed.append(text) or json.loads(text)
    )
    with memory_ledger(ManualClock()) as ledger:
        ledger.create_work(task="parent", payload="large")
        drain(app_of(parent), ledger)
    assert 0 < parsed.count('"large"') < 20


async def joins_beside_a_receive(ctx, count):
    stop = asyncio.ensure_future(ctx.receive())
    await gathered(ctx, count)
    stop.cancel()


async def sleeps(ctx, count):
    await asyncio.gather(*(ctx.sleep(60) for _ in range(count)))


def failures(ctx, count):
    for child in [ctx.spawn("failing", n) for n in range(count)]:
        with suppress(ChildFailed):
            ctx.join(child)
    fail()


@pytest.mark.parametrize("parent", [joins_beside_a_receive, sleeps, failures])
def test_the_lines_that_replay_runs_grow_no_faster_than_the_waits(parent):
    def most_runs(count):
        """How often the line that ran most often did."""
        runs = Counter()

        def trace(frame, event, argument):
            return count_line if "durable/replay/" in frame.f_code.co_filename else None

        def count_line(frame, event, argument):
            runs[frame.f_code, frame.f_lineno] += 1
            return count_line

        clock, app, before = ManualClock(), app_of(parent), threading.gettrace()
        with memory_ledger(clock) as ledger:
            work_id = ledger.create_work(task="parent", payload=count).work_id
            threading.settrace(trace)
            try:
                for _ in range(2):
                    drain(app, ledger)
                    clock.advance("1m")
                    sweep(ledger)
            finally:
                threading.settrace(before)
            assert ledger.get(work_id).finished
        return max(runs.values())

    assert most_runs(100) < 8 * most_runs(20)  # linear growth is 5 times
