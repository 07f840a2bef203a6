import asyncio
import gc
import logging
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.support.postgres.server import Server
from tests.support.processes import eventually
from worklane import App, AsyncLedger, Failure, Ledger, Settings, StorageError, Worker, WorkFailed
from worklane.durable.worker.orphans import Orphans
from worklane.testing import drain


@pytest.fixture
def app():
    return App()


@contextmanager
def running(app, ledger, **options):
    worker = Worker(app, ledger, **options)
    with ThreadPoolExecutor(1) as pool:
        ended = pool.submit(worker.run)
        try:
            yield worker, ended
        finally:
            worker.stop()
            worker.stop()
            ended.result(30)


def count(ledger, status):
    return len(ledger.list_work(status=status))


@pytest.mark.parametrize("concurrency", [1, 4])
def test_it_runs_plain_and_async_handlers_and_leaves_other_work(app, ledger, concurrency):
    async def later(ctx, n):
        await asyncio.sleep(0)
        return -n

    tasks = app.task("now")(lambda ctx, n: n), app.task(later)
    made = [task.submit(ledger, n) for n in (1, 2, 3) for task in tasks]
    ledger.create_work(task="other"), ledger.create_work()
    drain(app, ledger, concurrency=concurrency)
    assert [ledger.result(work.work_id) for work in made] == [1, -1, 2, -2, 3, -3]
    assert count(ledger, "queued") == 2


def test_an_ending_shares_its_commit_with_the_next_claim(app, ledger, monkeypatch):
    task, commits, write = app.task("t")(lambda ctx, _: None), [], ledger._store.write
    for _ in range(10):
        task.submit(ledger)
    monkeypatch.setattr(ledger._store, "write", lambda op: commits.append(op) or write(op))
    drain(app, ledger)
    assert (count(ledger, "done"), len(commits)) == (10, 11)


@pytest.mark.parametrize("error", [SystemExit(0), KeyboardInterrupt(), asyncio.CancelledError()])
def test_an_exit_in_a_handler_fails_its_item_and_not_the_worker(app, ledger, error):
    def plain(ctx, _):
        raise error

    async def awaited(ctx, _):
        await asyncio.gather(asyncio.to_thread(int), nested())

    async def nested():
        raise error

    for task in app.task(plain), app.task(awaited), app.task("fine")(lambda ctx, _: None):
        task.submit(ledger)
    drain(app, ledger)
    assert (count(ledger, "failed"), count(ledger, "done")) == (2, 1)


def test_a_failure_is_retried_after_its_retry_after(app, ledger, clock):
    @app.task
    def busy(ctx, _):
        if ctx.work.attempt == 1:
            raise Failure("rate_limit", "slow down", retry_after=60)
        return "through"

    work_id = busy.submit(ledger).work_id
    for _ in range(2):
        drain(app, ledger)
        with pytest.raises(TimeoutError, match="retry_scheduled"):
            ledger.result(work_id, timeout=0)
        clock.advance(30)
    drain(app, ledger)
    assert asyncio.run(AsyncLedger(ledger).result(work_id)) == "through"


def test_the_result_of_failed_work_is_an_error_with_the_reason(app, ledger):
    work = app.task("t")(lambda ctx, _: 1 / 0).submit(ledger)
    drain(app, ledger)
    with pytest.raises(WorkFailed, match=r"failed.*ZeroDivisionError") as raised:
        ledger.result(work.work_id)
    assert raised.value.work.error_class == "unclassified"


def test_a_cancelled_item_starts_no_effect_and_spoils_no_other_ending(app, ledger):
    together, paid = threading.Barrier(3, timeout=30), []

    @app.task
    def pay(ctx, cancel):
        if cancel:
            ledger.cancel(ctx.work.work_id)
        together.wait()
        return ctx.effect("pay", paid.append, cancel, kind="payment")

    for cancel in (False, True, False):
        pay.submit(ledger, cancel)
    drain(app, ledger, concurrency=3)
    assert (paid, count(ledger, "done"), count(ledger, "cancelled")) == ([False, False], 2, 1)


def test_a_rate_holds_in_any_window_and_starves_no_other_task(app, ledger, clock):
    slow = app.task("slow", rate="3/10s")(lambda ctx, _: None)
    slow.submit(ledger)
    drain(app, ledger)
    clock.advance(6)
    for _ in range(8):
        slow.submit(ledger)
    other = app.task("other")(lambda ctx, _: "ran").submit(ledger)
    done = []
    for seconds in (0, 3.9, 0.2, 6):
        clock.advance(seconds)
        drain(app, ledger, concurrency=4)  # a new worker each time
        done.append(count(ledger, "done") - 1)
    assert (done, ledger.get(other.work_id).result) == ([3, 3, 4, 6], "ran")


def test_a_concurrency_limit_holds_across_workers(app, open_ledger):
    inside, seen, pair = [], [], threading.Barrier(2, timeout=30)

    @app.task(concurrency=2)
    def limited(ctx, _):
        inside.append(ctx)
        pair.wait()
        seen.append((len(inside), count(ledgers[0], "running")))
        inside.remove(ctx)

    ledgers = [open_ledger(clock=None) for _ in range(3)]
    for _ in range(20):
        limited.submit(ledgers[0])
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda one: Worker(app, one, concurrency=4).run(drain=True), ledgers))
    assert (len(seen), [max(column) for column in zip(*seen, strict=True)]) == (20, [2, 2])


def test_a_lease_is_renewed_while_its_handler_hogs_the_loop(app, open_ledger):
    ledger = open_ledger(clock=None)

    @app.task(lease_ttl="3s", renew_every="20ms")
    async def hog(ctx, _):
        first = ctx.work.lease_expires_at
        return eventually(lambda: ledger.get(ctx.work.work_id).lease_expires_at > first)

    with running(app, ledger):
        assert ledger.result(hog.submit(ledger).work_id, timeout=30) is True


def test_a_stop_lets_the_quick_finish_and_hands_back_the_slow(app, ledger):
    gates = {"quick": threading.Event(), "slow": threading.Event()}
    task = app.task("t")(lambda ctx, gate: gates[gate].wait(30))
    quick, slow, unclaimed = (task.submit(ledger, gate) for gate in ("quick", "slow", "quick"))
    with running(app, ledger, concurrency=2) as (worker, ended):
        eventually(lambda: count(ledger, "running") == 2)
        worker.stop()
        gates["quick"].set()
        assert ledger.result(quick.work_id, timeout=30)
        worker.stop()
        assert ended.result(30) == 1
    assert [ledger.get(w.work_id).status for w in (slow, unclaimed)] == ["queued", "queued"]
    assert ledger.get(unclaimed.work_id).attempt_count == 0
    gates["slow"].set()
    drain(app, ledger)
    assert ledger.get(slow.work_id).attempt_count == 1


def test_a_series_of_steps_is_stopped_between_two_before_the_grace_ends(app, ledger):
    started = threading.Event()

    @app.task
    def endless(ctx, _):
        while True:
            ctx.effect("pay", time.sleep, 0.005, kind="payment")
            started.set()

    work = endless.submit(ledger)
    with running(app, ledger, grace=1.5) as (worker, ended):
        assert started.wait(30)
        worker.stop()
        assert ended.result(30) == 0
    assert ledger.get(work.work_id).status == "queued"


def test_a_result_outlasts_an_outage(app, ledger, monkeypatch):
    write, refusals, calls = ledger._store.write, [], []

    def flaky(operation):
        if refusals:
            raise refusals.pop()
        return write(operation)

    @app.task
    def once(ctx, _):
        calls.append(1)
        refusals.extend([StorageError("gone")] * 3)
        return "kept"

    work = once.submit(ledger)
    monkeypatch.setattr(ledger._store, "write", flaky)
    drain(app, ledger)
    assert (ledger.get(work.work_id).result, calls, refusals) == ("kept", [1], [])


def test_a_lapsed_lease_gets_one_renewal_interval_before_it_is_taken(ledger, clock):
    for task in ("t", "t", "other"):
        ledger.create_work(task=task)
    dead, suspended, _ = ledger.claim_many(3, owner="gone")
    orphans = Orphans(ledger, ("t",))
    clock.advance("1h")
    assert orphans.expire() == []
    suspended.renew()
    clock.advance(dead.work.policy.renew_every)
    assert [(w.work_id, w.status) for w in orphans.expire()] == [
        (dead.work.work_id, "retry_scheduled")
    ]


def test_each_lapsed_lease_gets_its_own_renewal_interval(ledger, clock):
    for renew_every, lease_ttl in ((60, 61), (1, 70)):
        policy = {"lease_ttl": lease_ttl, "renew_every": renew_every, "grace": 0}
        ledger.create_work(task="t", policy=policy)
    _, later = ledger.claim_many(2, owner="gone")
    orphans = Orphans(ledger, ("t",))
    for seconds in (67, 4):
        clock.advance(seconds)
        assert orphans.expire() == []
    clock.advance(1)
    assert [work.work_id for work in orphans.expire()] == [later.work.work_id]


def test_a_stop_does_not_wait_for_the_check_of_a_lapsed_lease(app, ledger, clock, monkeypatch):
    app.task("t")(lambda ctx, _: None).submit(ledger)
    ledger.claim(owner="gone")
    clock.advance("1h")
    blocked, unblock = threading.Event(), threading.Event()
    monkeypatch.setattr(Orphans, "expire", lambda _: (blocked.set(), unblock.wait(60), [])[2])
    with running(app, ledger) as (worker, ended):
        assert blocked.wait(30)
        worker.stop()
        assert ended.result(20) == 0
    unblock.set()


def test_a_worker_rides_out_a_crash_of_the_database_server(app, caplog):
    calls, settings = [], Settings.from_table({"storage": {"busy_timeout": "200ms"}})

    @app.task
    def crash(ctx, first):
        calls.append(first)
        if first:
            server.stop("immediate")
        return "kept"

    with Server.or_skip() as server, Ledger(server.url, settings=settings) as ledger:
        work = crash.submit(ledger, True)
        with running(app, ledger):
            eventually(lambda: "waiting for the ledger" in caplog.text)
            server.start()
            with Ledger(server.url) as caller:
                assert caller.result(work.work_id, timeout=30) == "kept"
                assert caller.result(crash.submit(caller, False).work_id, timeout=30) == "kept"
    assert calls == [True, False]


@pytest.mark.parametrize("concurrent", [False, True])
@pytest.mark.parametrize("ending", ["raises", "step raises", "waits"])
def test_a_handlers_locals_are_freed_when_its_execution_ends(
    app, ledger, ending, concurrent, caplog
):
    caplog.set_level(logging.ERROR)  # a log record that is kept would keep them
    alive = weakref.WeakSet()

    class Buffer: ...

    def end(ctx):
        if ending == "raises":
            raise ValueError
        return ctx.wait_user("ok") if ending == "waits" else ctx.llm("ask", int, "x")

    def plain(ctx, _):
        alive.add(buffer := Buffer())
        return end(ctx), buffer

    async def awaited(ctx, _):
        alive.add(buffer := Buffer())
        return await end(ctx), buffer

    app.task("t")(awaited if concurrent else plain).submit(ledger)
    gc.disable()
    try:
        drain(app, ledger)
        eventually(lambda: not alive, 5)
    finally:
        gc.enable()
