import os
import signal
import time

import pytest

from tests.support.outages import locked
from tests.support.processes import WORKLANE, eventually
from tests.support.workers import start_holding, worker_of
from worklane import App, NewWork, StorageError, Worker
from worklane.durable.worker import heartbeat
from worklane.store.operations import workers


@pytest.fixture(autouse=True)
def quick_looks(monkeypatch):
    monkeypatch.setattr(heartbeat, "_LOOK_EVERY", 0.01)


def shown(ledger):
    return [(worker.state, worker.slots_in_use) for worker in ledger.workers()]


def next_beat(ledger, clock):
    clock.advance(5)
    eventually(lambda: {worker.last_seen_at for worker in ledger.workers()} == {clock.now()})


def count_writes(ledger, monkeypatch):
    writes, write = [], ledger._store.write
    monkeypatch.setattr(ledger._store, "write", lambda op: writes.append(op) or write(op))
    return writes


def test_a_worker_is_listed_while_it_runs_and_leaves_when_it_stops(ledger, clock):
    started = clock.now()
    with worker_of(ledger, "send", "bill", slots=3):
        next_beat(ledger, clock)
        [worker] = ledger.workers()
    assert (worker.host, worker.pid) == (os.uname().nodename, os.getpid())
    assert (worker.tasks, worker.slots, worker.state) == (("bill", "send"), 3, "idle")
    assert (worker.started_at, worker.last_seen_at) == (started, started + 5)
    assert ledger.workers() == []


def test_slots_in_use_follow_the_items_and_a_stopping_worker_says_so(ledger, clock):
    with worker_of(ledger, "t", slots=2) as at_work:
        start_holding(ledger, "t")
        assert shown(ledger) == [("working", 1)]
        start_holding(ledger, "t")
        assert shown(ledger) == [("full", 2)]
        at_work.worker.stop()
        eventually(lambda: shown(ledger) == [("stopping", 2)])


def test_a_cancelled_handler_that_runs_on_still_fills_its_slot(ledger, clock):
    with worker_of(ledger, "t") as at_work:
        ledger.cancel(start_holding(ledger, "t"))
        eventually(lambda: shown(ledger) == [("full", 1)])
        at_work.let_go.set()
        eventually(lambda: shown(ledger) == [("idle", 0)])


def test_workers_in_one_process_are_listed_apart_and_count_a_lease_once(ledger):
    with worker_of(ledger, "a"), worker_of(ledger, "a"), worker_of(ledger, "b"):
        start_holding(ledger, "a")
        found = sorted((worker.tasks, worker.slots_in_use) for worker in ledger.workers())
    assert found == [(("a",), 0), (("a",), 1), (("b",), 0)]


def test_being_listed_costs_two_commits_however_many_items_run(ledger, monkeypatch):
    app = App()
    app.task("t")(lambda ctx, _: eventually(ledger.workers) and None)
    ledger.create_many([NewWork(task="t")] * 30)
    writes = count_writes(ledger, monkeypatch)
    Worker(app, ledger).run(drain=True)
    assert len(writes) == (30 + 1) + 2


def test_a_heartbeat_makes_no_other_worker_try_a_claim(open_ledger, clock, monkeypatch):
    idle, beating = open_ledger(), open_ledger()
    writes = count_writes(idle, monkeypatch)
    with worker_of(idle, "a"), worker_of(beating, "b"):
        eventually(lambda: len(writes) == 2)  # its first claim, and its first beat
        for _ in range(5):
            next_beat(idle, clock)
        assert len(writes) == 2 + 5


@pytest.mark.parametrize("error", [StorageError("it is gone"), RuntimeError("a surprise")])
def test_a_worker_outlives_heartbeats_that_fail_and_is_listed_again(
    ledger, clock, monkeypatch, error
):
    def refuse(*_):
        refused.append(error)
        raise error

    refused = []
    with worker_of(ledger, "t"):
        with monkeypatch.context() as outage:
            outage.setattr(workers, "put", refuse)
            clock.advance("2h")
            eventually(lambda: len(refused) > 1)
            assert ledger.workers() == []
            assert ledger.result(ledger.create_work(task="t").work_id, timeout=30) is False
        eventually(ledger.workers)


def test_a_stop_does_not_wait_for_a_heartbeat_that_a_lock_holds_up(
    open_ledger, database, clock, monkeypatch
):
    monkeypatch.setattr(heartbeat, "_LONGEST_GOODBYE", 0.05)
    ledger = open_ledger({"storage": {"busy_timeout": "5m"}})
    with worker_of(ledger, "t") as at_work:
        ledger.result(ledger.create_work(task="t").work_id)
        with locked(database):
            clock.advance(5)
            time.sleep(0.05)
            at_work.worker.stop()
            assert at_work.ended.result(30) == 0


def test_a_killed_worker_drops_out_and_its_leases_raise_no_false_hope(
    open_ledger, database, clock, spawn, tmp_path
):
    (tmp_path / "jobs.py").write_text(
        "import time, worklane\napp = worklane.App()\napp.task('t')(lambda *_: time.sleep(60))"
    )
    live = open_ledger(clock=None)
    process = spawn(*WORKLANE, "worker", "jobs", "--db", database.location, cwd=tmp_path)
    start_holding(live, "t")
    queued = live.create_work(task="t").work_id
    eventually(live.workers)
    process.send_signal(signal.SIGKILL)
    process.wait()
    [worker], later = live.workers(), open_ledger()
    assert worker.pid == process.pid
    clock.jump(worker.last_seen_at + 19 - clock.now())
    assert (shown(later), later.explain(queued).cause) == ([("full", 1)], "busy")
    clock.advance(2)
    assert (shown(later), later.explain(queued).cause) == ([], "no_worker")
    assert list(later.status().tasks_without_worker) == ["t"]
