"""A lock that another program holds is not the death of a holder. These tests use real time."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import pytest

from tests.support.processes import eventually
from worklane import App, NewWork, Worker
from worklane.monitor.sweep import Sweeper

LEASE = {"lease_ttl": 1.2, "renew_every": 0.6, "grace": 0}
STALL = 2.5
LOCKS = {
    "write": "BEGIN IMMEDIATE",
    "index": "CREATE INDEX ON runtime_work (summary)",
    "alter": "ALTER TABLE runtime_work ADD extra int",
    "events": "LOCK runtime_work_event IN SHARE MODE",
    "rows": "SELECT FROM runtime_work FOR UPDATE",
}
ON_BOTH = [("sqlite", "write"), ("postgres", "index"), ("postgres", "rows")]


@contextmanager
def holding(database, statement):
    with closing(database.connect()) as other:
        other.execute(statement)
        yield


@contextmanager
def monitor(ledger):
    sweeper, done = Sweeper(ledger), threading.Event()

    def sweep():
        while not done.wait(0.1):
            sweeper.sweep()

    with ThreadPoolExecutor(1) as thread:
        swept = thread.submit(sweep)
        try:
            yield
        finally:
            done.set()
        swept.result()


def status_of(ledger, work):
    return ledger.get(work.work_id).status


@pytest.mark.parametrize(
    ("database", "lock", "busy_timeout"),
    [
        *((*case, 15) for case in [*ON_BOTH, ("postgres", "alter"), ("postgres", "events")]),
        ("sqlite", "write", 0.3),
        ("postgres", "alter", 0.3),
    ],
    indirect=["database"],
)
def test_a_monitor_expires_only_the_dead_after_a_stall(
    database, open_ledger, lock, busy_timeout, caplog
):
    settings = {"defaults": LEASE, "storage": {"busy_timeout": busy_timeout}}
    ledger, watcher = (open_ledger(settings, clock=None) for _ in range(2))
    with monitor(watcher), ExitStack() as blocks:
        live = [blocks.enter_context(ledger.track()) for _ in range(8)]
        time.sleep(LEASE["renew_every"])  # the monitor is past its grace for a fresh start
        ledger.create_work()
        dead = ledger.claim(owner="gone")
        with holding(database, LOCKS[lock]):
            time.sleep(STALL)
            assert not any(lease.lost for lease in live)
        eventually(lambda: status_of(ledger, dead.work) != "running")
    assert [lease.work.status for lease in live] == ["done"] * 8
    assert "jumped" not in caplog.text
    logged = [each.message for each in caplog.records if each.name == "worklane.monitor"]
    assert lock == "rows" or any("locked" in line for line in logged)


@pytest.mark.parametrize(("database", "lock"), ON_BOTH, indirect=["database"])
def test_workers_start_each_handler_once_through_a_stall(database, open_ledger, lock):
    settings = {"defaults": LEASE, "storage": {"busy_timeout": 0.5}}
    ledger, app, starts, go = open_ledger(settings, clock=None), App(), [], threading.Event()

    @app.task
    def job(ctx, n):
        starts.append((n, ctx.work.attempt))
        go.wait(60)

    workers = [Worker(app, open_ledger(settings, clock=None), concurrency=8) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:
        for n in range(8):
            job.submit(ledger, n)
        running = [threads.submit(worker.run, drain=True) for worker in workers]
        eventually(lambda: len(starts) == 8)
        with holding(database, LOCKS[lock]):
            time.sleep(STALL)
        time.sleep(STALL)  # long enough for a worker to take a lease, if it would
        go.set()
        assert [run.result(60) for run in running] == [0, 0]
    assert sorted(starts) == [(n, 1) for n in range(8)]
    assert {work.status for work in ledger.list_work()} == {"done"}


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_one_locked_item_stops_neither_other_renewals_nor_other_expiries(database, open_ledger):
    ledger = open_ledger({"defaults": LEASE}, clock=None)
    with monitor(open_ledger(clock=None)), ledger.track() as locked, ledger.track() as other:
        ledger.create_work()
        dead = ledger.claim(owner="gone")
        with holding(database, f"SELECT FROM runtime_work WHERE seq = {locked.work.seq} FOR SHARE"):
            eventually(lambda: status_of(ledger, dead.work) != "running")
            time.sleep(LEASE["lease_ttl"])
    assert (locked.work.status, other.work.status) == ("done", "done")


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_claim_that_waited_for_a_lock_gets_its_whole_lease(database, open_ledger):
    ledger = open_ledger({"defaults": LEASE}, clock=None)
    ledger.create_work()
    with ThreadPoolExecutor(1) as thread:
        with holding(database, LOCKS["index"]):
            claimed = thread.submit(ledger.claim, owner="me")
            eventually(lambda: database.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
            time.sleep(0.2)
            [(still_locked,)] = database.sql("SELECT runtime_work_now()")
        assert claimed.result().work.lease_expires_at > still_locked + LEASE["lease_ttl"]


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_calls_that_wait_for_locked_rows_leave_connections_for_others(database, open_ledger):
    ledger = open_ledger({"storage": {"busy_timeout": "1h"}})
    ledger.create_many([NewWork() for _ in range(9)])
    free, *locked = ledger.claim_many(9, owner="me")
    rows = f"SELECT FROM runtime_work WHERE seq <> {free.work.seq} FOR UPDATE"
    with ThreadPoolExecutor(9) as threads, holding(database, rows):
        waiting = [threads.submit(lease.renew) for lease in locked]
        eventually(lambda: ledger._store._sessions.is_full)
        assert threads.submit(free.renew).result(30).status == "running"
        assert not any(call.done() for call in waiting)
