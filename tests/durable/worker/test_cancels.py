"""A cancel is final at once, but an effect that is in flight still counts."""

import asyncio
import threading
import time

import pytest

from tests.durable.worker.test_worker import running
from tests.support.executions import execute_handler
from tests.support.processes import eventually
from worklane import App, Runs, Worker
from worklane.durable.steps import crashpoints
from worklane.testing import sweep


@pytest.mark.parametrize("concurrent", [False, True])
def test_a_cancel_interrupts_an_async_read_and_frees_the_slot(ledger, concurrent):
    app, seen = App(), []

    async def model():
        seen.append("asked")
        try:
            await asyncio.Future()
        finally:
            seen.append("interrupted")

    async def awaited(ctx, _):
        await ctx.llm("ask", model)

    stuck = app.task("stuck")(awaited if concurrent else lambda ctx, _: ctx.llm("ask", model))
    first, second = stuck.submit(ledger), app.task("next")(lambda ctx, _: "ran").submit(ledger)
    with running(app, ledger):
        eventually(lambda: seen)
        ledger.cancel(first.work_id)
        assert ledger.result(second.work_id, timeout=30) == "ran"
        eventually(lambda: seen == ["asked", "interrupted"])


@pytest.mark.parametrize("concurrent", [False, True])
@pytest.mark.parametrize("tie", ["key", "limit", "requeue"])
def test_nothing_that_is_tied_to_it_starts_until_its_effect_ends(ledger, tie, concurrent):
    app, world, release = App(), [], threading.Event()

    def deploy(n):
        world.append(f"begin {n}")
        assert release.wait(30)
        world.append(f"end {n}")

    def plain(ctx, n):
        return ctx.effect("deploy", deploy, n, idempotent=True)

    async def awaited(ctx, n):
        return await plain(ctx, n)

    task = app.task("t", concurrency=1 if tie == "limit" else None)(
        awaited if concurrent else plain
    )
    key = "production" if tie == "key" else None
    first = task.submit(ledger, 1, key=key)
    with running(app, ledger, concurrency=3):
        eventually(lambda: world)
        assert ledger.cancel(first.work_id).status == "cancelled"
        assert "still running" in ledger._item_with_history(first.work_id)[2]
        second = (
            ledger.requeue(first.work_id) if tie == "requeue" else task.submit(ledger, 2, key=key)
        )
        time.sleep(0.7)  # long enough for the worker to notice the cancel, and to claim
        release.set()
        ledger.result(second.work_id, timeout=30)
    assert world == ["begin 1", "end 1"] + ["begin 2", "end 2"] * (tie != "requeue")
    assert [step.state for step in Runs(ledger).effects(first.work_id)] == ["done"]


def test_if_the_worker_dies_the_key_passes_on_and_the_effect_is_unknown(ledger, clock):
    first, second = (ledger.create_work(key="k").work_id for _ in range(2))

    def deploy():
        ledger.cancel(first)
        raise SystemExit

    execute_handler(ledger.claim(owner="w"), lambda ctx: ctx.effect("deploy", deploy))
    for blocked, unknown in (True, 0), (False, 1):
        sweep(ledger)
        assert (ledger.get(second).blocked, ledger.status().unknown_effects) == (blocked, unknown)
        clock.advance("2m")


def test_a_drain_takes_the_item_behind_a_dead_workers_hold(ledger, clock):
    app = App()
    task = app.task("deploy")(lambda ctx, n: n)
    first, second = (task.submit(ledger, n, key="production") for n in (1, 2))

    def deploy():
        ledger.cancel(first.work_id)
        raise SystemExit

    execute_handler(ledger.claim(owner="dead"), lambda ctx: ctx.effect("deploy", deploy))
    assert ledger.get(second.work_id).blocked
    clock.advance("10m")
    Worker(app, ledger).run(drain=True)
    assert ledger.get(second.work_id).result == 2


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_read_that_is_cancelled_after_a_stop_and_before_its_start_never_runs(job, monkeypatch):
    reached, cancelled, ran = threading.Event(), threading.Event(), []

    def pause_before_the_call(point, step_id=""):
        if point == "after_intent":
            reached.set()
            cancelled.wait(30)

    async def handler(ctx):
        read = asyncio.ensure_future(ctx.llm("think", ran.append, 1))
        await asyncio.to_thread(reached.wait, 30)
        ctx._execution.hand_back_soon()
        read.cancel()
        cancelled.set()

    monkeypatch.setattr(crashpoints, "reach", pause_before_the_call)
    assert (job.execute(handler).status, ran) == ("queued", [])
