import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import count

import pytest

from tests.support.executions import execute_handler
from tests.support.processes import eventually
from worklane import Failure, InvalidInput, Ledger, StorageError
from worklane.durable.replay.call import Suspended
from worklane.durable.streams import numbering, writer
from worklane.store.admin import copying
from worklane.store.durable import streams


def emitted(item):
    return [(each.step, each.try_number, each.value) for each in item.ledger.stream(item.id)]


def values(item):
    return [each.value for each in item.ledger.stream(item.id)]


@pytest.fixture
def no_background_writes(monkeypatch):
    monkeypatch.setattr(writer, "WRITE_EVERY", 3600)


def test_values_are_on_disk_by_the_outcome_and_by_the_ending(item, no_background_writes):
    def handler(ctx):
        ctx.emit("before")
        ctx.llm("think", lambda: [ctx.emit(token) for token in "ab"])
        seen = values(item)
        ctx.emit("after")
        return seen

    assert item.run(handler).result == ["before", "a", "b"]
    assert emitted(item) == [
        (None, 1, "before"), ("think#1", 1, "a"), ("think#1", 1, "b"), (None, 1, "after"),
    ]  # fmt: skip
    assert [each.position for each in item.ledger.stream(item.id)] == [1, 2, 3, 4]


def test_values_can_be_read_while_their_step_runs(item):
    def think(ctx):
        for token in "ab":
            ctx.emit(token)
            eventually(lambda token=token: token in values(item))

    assert item.run(lambda ctx: ctx.llm("think", lambda: think(ctx))).status == "done"


def test_an_async_handler_emits_with_or_without_await_and_never_writes_on_the_loop(
    item, monkeypatch
):
    threads = set()

    def spy(real, *arguments):
        threads.add(threading.current_thread().name)
        return real(*arguments)

    for name in ("append", "marked"):
        monkeypatch.setattr(streams, name, partial(spy, getattr(streams, name)))

    async def handler(ctx):
        async def token(text):
            await ctx.emit(text)

        async def think():
            await asyncio.create_task(token("task"))
            await asyncio.to_thread(ctx.emit, "thread")

        ctx.emit(1)
        assert await ctx.emit(2) is None
        await ctx.llm("think", think)

    assert item.run(handler).status == "done"
    assert emitted(item) == [
        (None, 1, 1), (None, 1, 2), ("think#1", 1, "task"), ("think#1", 1, "thread"),
    ]  # fmt: skip
    assert threads and "worklane-loop" not in threads


def test_a_thread_of_a_step_emits_for_each_try_of_that_step(item):
    tries = count()

    def handler(ctx):
        def think():
            with ThreadPoolExecutor(1) as pool:
                pool.submit(lambda: ctx.emit("token")).result()
            if not next(tries):
                raise ConnectionError

        ctx.llm("think", think)

    item.run(handler)
    assert item.run(after=600).status == "done"
    assert emitted(item) == [("think#1", 1, "token"), ("think#1", 2, "token")]


def test_a_silent_try_still_replaces_one_that_was_cut_off(job):
    def killed(ctx):
        def think():
            ctx.emit("Let me")
            raise Suspended

        ctx.llm("think", think)

    job.execute(killed, dies=True)
    job.execute(lambda ctx: [ctx.llm("think", str), ctx.llm("quiet", str)])
    assert emitted(job) == [("think#1", 1, "Let me"), ("think#1", 2, "")]


def test_a_step_that_is_over_emits_no_more(item):
    def handler(ctx):
        contexts = []
        ctx.llm("think", lambda: contexts.append(copy_context()))
        contexts[0].run(ctx.emit, "late")

    assert item.run(handler).status == "done" and values(item) == []


def test_a_cancelled_read_that_runs_on_emits_no_more(item):
    began, cancelled, ended = (threading.Event() for _ in range(3))

    async def handler(ctx):
        def think():
            ctx.emit("early")
            began.set()
            cancelled.wait(30)
            ctx.emit("late")
            ended.set()

        task = asyncio.ensure_future(ctx.llm("think", think))
        await asyncio.to_thread(began.wait, 30)
        task.cancel()
        cancelled.set()
        await asyncio.to_thread(ended.wait, 30)

    assert item.run(handler).status == "done" and values(item) == ["early"]


class TestReplay:
    def test_equal_values_are_each_emitted_once_across_waits(self, item):
        def handler(ctx):
            for turn in range(3):
                ctx.emit("tick")
                ctx.emit("tick")
                try:
                    ctx.wait_user(f"turn{turn}")
                finally:
                    ctx.emit(turn)

        item.run(handler)
        assert values(item) == ["tick", "tick"]
        assert [item.reply(f"turn{turn}") for turn in range(3)][-1].status == "done"
        assert values(item) == ["tick", "tick", 0, "tick", "tick", 1, "tick", "tick", 2]

    def test_a_value_that_changes_on_each_replay_is_not_repeated(self, item):
        clock = count()

        def handler(ctx):
            ctx.emit(next(clock))
            ctx.wait_user("go")
            ctx.emit("end")

        item.run(handler)
        item.reply("go")
        assert values(item) == [0, "end"]

    def test_a_crash_loses_nothing_and_repeats_nothing(self, job):
        def handler(ctx, stop):
            for n in range(stop):
                ctx.emit(n % 2)
                if n == 1:
                    ctx.llm("think", lambda: ctx.emit("token"))

        job.execute(lambda ctx: handler(ctx, 3), dies=True)
        assert job.execute(lambda ctx: handler(ctx, 5)).status == "done"
        assert values(job) == [0, 1, "token", 0, 1, 0]

    def test_branches_may_come_in_another_order_and_one_may_be_new(self, job):
        async def handler(ctx, names):
            async def branch(name):
                ctx.emit(name)
                await ctx.llm(name, str)

            await asyncio.gather(*map(branch, names))

        async def first(ctx):
            await handler(ctx, "ab")

        async def second(ctx):
            await handler(ctx, "cba")

        job.execute(first, dies=True)
        assert job.execute(second).status == "done"
        assert values(job) == ["a", "b", "c"]

    def test_a_handlers_threads_repeat_nothing(self, item):
        def handler(ctx):
            def branch(name):
                ctx.emit(f"{name} begins")
                ctx.llm(name, lambda: ctx.emit(name))
                ctx.emit(f"{name} ends")

            with ThreadPoolExecutor(3) as pool:
                jobs = [pool.submit(branch, name) for name in "abc"]
                ctx.llm("own", lambda: len([job.result() for job in jobs]))
            ctx.wait_user("go")

        item.run(handler)
        assert item.reply("go").status == "done"
        assert sorted(values(item)) == [n + end for n in "abc" for end in ("", " begins", " ends")]

    def test_each_failure_and_then_the_success_is_told(self, item):
        def handler(ctx):
            ctx.emit("start")
            try:
                item.flaky(ctx, "pay")
                ctx.emit("paid")
                item.flaky(ctx, "ship", "read")
            finally:
                ctx.emit("over")

        item.run(handler)
        item.run(after=600)
        assert item.run(after=600).status == "done"
        assert values(item) == ["start", "over", "paid", "over", "over"]

    def test_a_caught_error_is_told_once(self, item):
        def handler(ctx):
            try:
                item.flaky(ctx, "pay")
            except Failure:
                ctx.emit("declined")
            ctx.wait_user("go")

        item.run(handler)
        assert item.reply("go").status == "done" and values(item) == ["declined"]

    def test_all_that_follows_a_new_path_is_new(self, job):
        job.execute(lambda ctx: [ctx.emit(token) for token in "abc"], dies=True)
        job.execute(lambda ctx: [ctx.emit(token) for token in "axc"])
        assert "".join(values(job)) == "abcxc"


def test_a_worker_that_has_lost_its_lease_writes_nothing(job, no_background_writes):
    def handler(ctx):
        ctx.emit("stale")
        job.expire()

    execute_handler(job.ledger.claim(job.id, owner="old"), handler)
    assert values(job) == []


def test_an_effect_that_outlasts_a_cancel_keeps_its_values(item, no_background_writes):
    def handler(ctx):
        ctx.effect("pay", lambda: [item.ledger.cancel(item.id).status, ctx.emit("paid")])

    assert item.run(handler).status == "cancelled" and values(item) == ["paid"]


def test_an_outage_loses_nothing(item, monkeypatch):
    real, failures = streams.append, [StorageError("down")]

    def append(*arguments):
        real(*arguments)
        if failures:
            raise failures.pop()

    monkeypatch.setattr(streams, "append", append)
    assert item.run(lambda ctx: ctx.emit("a")).status == "done" and values(item) == ["a"]


def test_any_value_is_shown_as_plain_json_as_it_was_when_emitted(item):
    @dataclass
    class Progress:
        day: date

    texts = ["\x00", "\ud800", "é?'", "", None]

    def handler(ctx):
        state = {"n": 1}
        for value in (*texts, state, Progress(date(2026, 1, 2))):
            ctx.emit(value)
        state["n"] = 2

    item.run(handler)
    assert values(item) == [*texts, {"n": 1}, {"day": "2026-01-02"}]


def test_a_value_that_cannot_be_stored_is_refused(job):
    def handler(ctx):
        for value in (threading.Lock(), "x" * 2**20):
            with pytest.raises(InvalidInput, match="the emitted value"):
                ctx.emit(value)

    assert job.execute(handler).status == "done"


@pytest.mark.parametrize(("limit", "most"), [("MAX_VALUES", 3), ("MAX_BYTES", 10)])
def test_a_full_stream_ends_with_a_notice_and_the_handler_goes_on(item, monkeypatch, limit, most):
    monkeypatch.setattr(numbering, limit, most)

    def handler(ctx):
        for turn in range(3):
            ctx.llm("think", lambda: [ctx.emit(token) for token in "ab"])
            ctx.wait_user(f"turn{turn}")

    item.run(handler)
    assert [item.reply(f"turn{turn}") for turn in range(3)][-1].status == "done"
    assert values(item) == ["a", "b", "a", numbering.FULL_NOTICE]


def test_a_burst_is_copied_whole_and_deleted_with_its_item(item, database, tmp_path):
    item.run(lambda ctx: ctx.llm("think", lambda: any(map(ctx.emit, range(2085)))))
    assert values(item) == list(range(2085))
    with Ledger(tmp_path / "copy.db") as copy:
        copying.copy(item.ledger._store, copy._store, lambda *_: None)
        assert copy.stream(item.id) == item.ledger.stream(item.id)
    database.sql("DELETE FROM runtime_work")
    assert not database.sql("SELECT 1 FROM runtime_work_stream")
