"""A step's own retries: counted for that step, kept across crashes, and only where safe."""

import asyncio
import os
import signal
from pathlib import Path

import pytest

import worklane
from tests.support.processes import WORKLANE
from worklane import App, Failure, Happened, InvalidInput, NotHappened, Runs
from worklane.testing import drain

AT_ONCE = {"max_backoff_sec": 0}
BUSY = Failure("rate_limit", "429")


def slow_down(seconds):
    return Failure("rate_limit", "429", retry_after=seconds)


def states(item):
    return {step.id: step.state for step in Runs(item.ledger).effects(item.id)}


def test_separate_failures_do_not_use_up_the_items_attempts(item, outside):
    ask = outside(BUSY, BUSY, 1, BUSY, BUSY, 2, BUSY, BUSY, 3)
    think = worklane.step(ask, name="think", kind="read", retry=AT_ONCE)
    work = item.run(lambda ctx: [think(), think(), think()])
    assert (work.result, work.attempt_count) == ([1, 2, 3], 1)


def test_per_step_in_a_tasks_policy_counts_so_for_ctx_effect(ledger, outside):
    app, ask = App(), outside(BUSY, BUSY, 1, BUSY, BUSY, 2, BUSY)

    @app.task(retry={"per_step": True, **AT_ONCE})
    async def job(ctx, _):
        return [await ctx.llm("think", ask) for _ in range(3)]

    work_id = ledger.create_work(task="job").work_id
    drain(app, ledger)
    work = ledger.get(work_id)
    assert (work.status_reason, work.attempt_count, ask.calls) == ("attempts_exhausted", 1, 9)


def test_the_item_does_not_retry_what_the_step_gave_up_on_and_a_requeue_starts_afresh(
    item, outside
):
    bank = outside(BUSY, BUSY, BUSY, "paid")
    pay = worklane.step(bank, name="pay", kind="payment", retry={"max_attempts": 2, **AT_ONCE})
    work = item.run(lambda ctx: pay())
    assert (work.status, work.status_reason, bank.calls) == ("failed", "attempts_exhausted", 2)
    assert (item.requeue().result, bank.calls) == ("paid", 4)


def test_the_handler_catches_only_the_last_error_and_a_replay_tries_nothing(item, outside):
    ask = outside(BUSY, BUSY, Failure("rate_limit", "last"))
    think = worklane.step(ask, name="think", kind="read", retry=AT_ONCE)

    def handler(ctx):
        try:
            think()
        except Failure as error:
            return str(error), ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").result, ask.calls) == (["last", True], 3)


@pytest.mark.parametrize(
    ("error", "retry", "calls"),
    [
        (ValueError("a bug"), {}, 1),
        (BUSY, {"never_retry": ["rate_limit"]}, 1),
        (Failure("flaky"), {"retry_on": ["flaky"]}, 3),
        (BUSY, {"classes": {"rate_limit": {"max_attempts": 5}}}, 5),
    ],
)
def test_the_errors_class_decides(item, outside, error, retry, calls):
    ask = outside(error)
    think = worklane.step(ask, name="think", kind="read", retry=retry | AT_ONCE)
    assert (item.run(lambda ctx: think()).status, ask.calls) == ("failed", calls)


@pytest.mark.parametrize(
    ("options", "status", "calls"),
    [
        ({}, "waiting_user", 1),
        ({"reconcile": lambda: None}, "waiting_user", 1),
        ({"reconcile": Happened}, "done", 1),
        ({"reconcile": NotHappened}, "done", 2),
        ({"idempotent": True}, "done", 2),
    ],
)
def test_an_effect_that_may_have_happened_is_repeated_only_if_safe(
    item, outside, options, status, calls
):
    bank = outside(ConnectionError(), "paid")
    pay = worklane.step(bank, name="pay", kind="payment", retry=AT_ONCE, **options)
    work = item.run(lambda ctx: pay())
    assert (work.status, bank.calls, work.attempt_count) == (status, calls, 1)


def test_every_try_has_the_same_idempotency_key(item):
    @worklane.step(idempotent=True, retry=AT_ONCE)
    def send():
        item.world.append(worklane.current().idempotency_key)
        raise ConnectionError

    item.run(lambda ctx: send())
    assert (len(item.world), len(set(item.world))) == (3, 1)


def test_a_long_backoff_frees_the_worker_and_honours_retry_after(item, outside):
    bank = outside(slow_down(600), slow_down(600), "paid")
    pay = worklane.step(bank, name="pay", kind="payment", retry={})

    def handler(ctx):
        try:
            return pay()
        finally:
            item.do(ctx, "tidy", kind="write")

    work = item.run(handler)
    assert (work.available_at, states(item)) == (item.clock.now() + 600, {"pay#1": "retrying"})
    assert (item.run(after=599).status, bank.calls) == ("queued", 1)
    assert (item.run(after=1).status, bank.calls) == ("queued", 2)
    work = item.run(after=600)
    assert (work.result, work.attempt_count, item.world) == ("paid", 1, ["tidy"])


def test_a_short_backoff_needs_no_replay(item, outside):
    think = worklane.step(outside(slow_down(0.05), "ok"), name="think", kind="read", retry=AT_ONCE)
    assert item.run(lambda ctx: (item.world.append("top"), think())[1]).result == "ok"
    assert item.world == ["top"]


@pytest.mark.usefixtures("no_stall_timeout")
def test_other_branches_go_on_during_a_backoff_and_do_not_cut_it_short(item, outside):
    bank = outside(slow_down(600), "paid")
    pay = worklane.step(bank, name="pay", kind="payment", retry={})

    async def handler(ctx):
        async def approved():
            await ctx.wait_user("ok")
            await item.do(ctx, "mail")

        return await asyncio.gather(asyncio.to_thread(pay), approved())

    item.run(handler)
    assert (item.reply("ok").status, item.world, bank.calls) == ("queued", ["mail"], 1)
    assert item.run(after=600).result == ["paid", None]


def test_a_backoff_wakes_an_item_that_also_waits_for_a_reply(item, outside):
    ask = outside(slow_down(600), "ok")

    @worklane.step(kind="read", retry={})
    async def think():
        return ask()

    async def handler(ctx):
        async with asyncio.TaskGroup() as group:
            group.create_task(think())
            group.create_task(ctx.wait_user("ok"))

    assert item.run(handler).status == "waiting_user"
    assert (item.run(after=600).status, ask.calls, item.waits) == ("waiting_user", 2, ["ok"])


@pytest.mark.parametrize("backoff", [1.9, 600])
def test_an_effect_that_is_cancelled_between_tries_is_not_tried_again(item, outside, backoff):
    bank = outside(slow_down(backoff), "paid")

    @worklane.step(kind="payment", retry=AT_ONCE)
    async def pay():
        return bank()

    async def refused():
        while states(item).get("pay#1") != "retrying":
            await asyncio.sleep(0.01)

    async def handler(ctx):
        paying = asyncio.ensure_future(pay())
        await ctx.llm("refused", refused)
        paying.cancel()
        return await ctx.wait_user("ok")

    item.run(handler)
    assert item.waits == ["ok"]
    item.run(after=600)
    assert (item.reply("ok").status, bank.calls) == ("done", 1)


def test_a_try_finds_the_arguments_as_the_last_one_left_them(item):
    @worklane.step(kind="read", retry={})
    def think(notes):
        notes.append(len(notes))
        if len(notes) < 2:
            raise slow_down(600)

    def handler(ctx):
        think(notes := [])
        return notes, ctx.wait_user("ok")

    item.run(handler)
    item.run(after=600)
    assert item.reply("ok").result == [[0, 1], True]


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ({"retry": 3}, "max_attempts"),
        ({"retry": {"max_atempts": 3}}, "max_attempts"),
        ({"timeout": "soon"}, "30m"),
        ({"timeout": 0}, "longer than zero"),
        ({"check_arguments": False}, "must check its arguments"),
    ],
)
def test_a_bad_option_shows_at_import(options, problem):
    with pytest.raises(InvalidInput, match=problem):
        worklane.step(print, **options)


APP = """
import worklane

app = worklane.App()

@worklane.step(kind="payment", retry={"max_attempts": 3, "max_backoff_sec": 0})
def pay():
    print("try", flush=True)
    raise worklane.Failure("unavailable")

@app.task(lease_ttl="0.6s", grace=0, retry={"max_attempts": 9, "max_backoff_sec": 0})
def job(ctx, _):
    pay()
"""


def test_the_count_survives_kills(open_ledger, database, spawn, tmp_path):
    ledger = open_ledger(clock=None)
    work_id = ledger.create_work(task="job").work_id
    Path(tmp_path, "shop.py").write_text(APP)

    def work(**env):
        command = *WORKLANE, "worker", "shop:app", "--drain", "--db", database.location
        worker = spawn(*command, env=os.environ | env, cwd=tmp_path, stdout=-1)
        return worker.communicate(timeout=60)[0].count("try"), worker.returncode

    assert work(WORKLANE_CRASH_AT="after_outcome") == (1, -signal.SIGKILL)
    assert work() == (2, 0)
    assert ledger.get(work_id).status_reason == "attempts_exhausted"
