from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from tests.support.finished import finish, finish_many, ids, left
from worklane.ledger.leases.pauses import SincePause
from worklane.monitor.duties import retention
from worklane.monitor.duty import Sweep
from worklane.monitor.sweep import Sweeper
from worklane.store.sqlite import connections, store

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def pruned(sweeper, sweeps=1):
    reports = [sweeper.sweep() for _ in range(sweeps)]
    assert [report.errors for report in reports] == [{}] * sweeps
    return sum(report.done["retention"] for report in reports)


def test_nothing_is_pruned_until_retention_is_set(ledger, clock):
    finish(ledger)
    clock.advance("3000d")
    assert pruned(Sweeper(ledger)) == 0


def test_each_item_goes_when_its_time_comes(open_ledger, clock):
    ledger = open_ledger({"retention": {"done": {"max_age": "1h"}}})
    sweeper, failed, _ = Sweeper(ledger), finish(ledger, "failed"), finish(ledger)
    clock.advance("59m")
    later = finish(ledger)
    assert pruned(sweeper) == 0
    clock.advance("1m")
    assert (pruned(sweeper), left(ledger)) == (1, ids(failed, later))


def test_held_items_use_up_no_count_and_go_once_they_are_free(open_ledger):
    ledger = open_ledger({"retention": {"done": {"max_count": 3}}})
    sweeper, parent = Sweeper(ledger), finish(ledger)
    held = finish_many(ledger, 60, parent_id=parent.work_id)
    live = ledger.create_work(parent_id=parent.work_id, delay="1h")
    for _ in range(3):
        newest = finish_many(ledger, 5)[-3:]
        pruned(sweeper)
        assert left(ledger) == ids(parent, live, *held, *newest)
    ledger.cancel(live.work_id)
    ledger._store.write(lambda tx: tx.run("DELETE FROM runtime_work WHERE status = 'cancelled'"))
    assert (pruned(sweeper, 3), left(ledger)) == (61, ids(*newest))


def test_an_ending_from_the_future_holds_up_no_other(open_ledger, clock):
    ledger = open_ledger({"retention": {"max_age": 0}})
    clock.jump(1e8)
    future = finish(ledger)
    clock.jump(-1e8)
    finish(ledger)
    assert (pruned(Sweeper(ledger)), left(ledger)) == (1, ids(future))


def test_two_monitors_prune_each_item_once_and_keep_the_count(open_ledger, tmp_path):
    settings = {"retention": {"max_count": 40, "archive_dir": "archive"}}
    ledger, other = open_ledger(settings), open_ledger(settings)
    made = finish_many(ledger, 500)
    with ThreadPoolExecutor() as pool:
        assert sum(pool.map(lambda each: pruned(Sweeper(each), 4), (ledger, other))) == 460
    assert left(ledger) == ids(*made[-40:])
    assert ledger.status().counts["done"] == 40
    text = next((tmp_path / "archive").iterdir()).read_text()
    assert all(work.work_id in text for work in made[:-40])


def test_the_monitor_clears_the_references_of_pruned_work(open_ledger, database):
    ledger = open_ledger({"retention": {"max_age": 0}})
    ledger.claim(ledger.create_work().work_id, owner="agent").wait("user", "ask")
    ledger.cancel(ledger.reply("ask", reply_id="r").work_id)
    assert pruned(Sweeper(ledger)) == 1
    assert database.sql("SELECT ref FROM runtime_work_ref") == []
    assert database.sql("SELECT ref FROM runtime_work_receipt") == []


def test_a_clock_set_back_makes_no_pruned_run_again(open_ledger, clock):
    hourly = [{"name": "report", "cron": "@hourly"}]
    ledger = open_ledger({"schedule": hourly, "retention": {"max_age": 0}})
    sweeper = Sweeper(ledger)

    def runs_after(seconds):
        clock.jump(seconds)
        pruned(sweeper)
        return ledger.list_work()

    runs_after(0)
    ledger.cancel(runs_after(3600)[0].work_id)
    assert runs_after(1) == runs_after(-600) == runs_after(600) == []
    assert len(runs_after(3600)) == 1


def test_a_run_that_is_pruned_after_the_clock_was_set_back_is_not_made_again(open_ledger, clock):
    hourly = [{"name": "report", "cron": "@hourly"}]
    ledger = open_ledger({"schedule": hourly, "retention": {"max_age": 0}})
    sweeper = Sweeper(ledger)
    for seconds in (0, 3600, -600):
        clock.jump(seconds)
        pruned(sweeper)
    [run] = ledger.list_work()
    ledger.cancel(run.work_id)
    for seconds in (1, 600):
        clock.jump(seconds)
        pruned(sweeper)
        assert ledger.list_work() == []
    clock.jump(3600)
    pruned(sweeper)
    assert len(ledger.list_work()) == 1


@on_sqlite
def test_a_sweep_costs_the_same_however_much_is_kept_or_held(open_ledger, clock, monkeypatch):
    monkeypatch.setattr("worklane.store.admin.pruning._WINDOW", 700)  # so that both sizes fill one
    ledger = open_ledger({"retention": {"done": {"max_age": "1h", "max_count": 10**6}}})
    parent = ledger.create_work(delay="1000d")

    def cost_with(count):
        """The most that a sweep takes, in SQLite's instructions."""
        finish_many(ledger, count, parent_id=parent.work_id)
        clock.advance("2h")
        finish_many(ledger, count)
        Sweeper(ledger).duties["tally"](
            sweep := Sweep(ledger._store, ledger.settings, SincePause(0, 0))
        )
        duty, costs = retention.Retention(), []
        for _ in range(3):  # a new monitor passes what is held once
            duty(sweep)
        for _ in range(10):
            ticks = []
            ledger._store._reader.connection.set_progress_handler(partial(ticks.append, 1), 100)
            duty(sweep)
            costs.append(len(ticks))
        ledger._store._reader.connection.set_progress_handler(None, 0)
        return max(costs)

    small = cost_with(250)
    assert 0 < cost_with(1000) < 1.2 * small


@on_sqlite
def test_the_file_and_the_wal_level_off(open_ledger, database, monkeypatch):
    monkeypatch.setattr(connections, "CHECKPOINT_PAGES", 100)
    ledger = open_ledger({"retention": {"max_count": 100}})
    sweeper, sizes = Sweeper(ledger), []
    for _ in range(20):
        finish_many(ledger, 100)
        pruned(sweeper)
        sizes.append([Path(database.location + end).stat().st_size for end in ("", "-wal")])
    assert all(late < 1.2 * early for early, late in zip(sizes[5], sizes[-1], strict=True))


@on_sqlite
def test_the_wal_shrinks_after_a_long_reader_leaves(open_ledger, database, monkeypatch):
    for module in (store, connections):
        monkeypatch.setattr(module, "WAL_LIMIT", 2**20)
    ledger, wal = open_ledger({"retention": {"max_count": 0}}), Path(f"{database.location}-wal")
    sweeper = Sweeper(ledger)
    with closing(database.connect_autocommit()) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM runtime_work").fetchall()
        finish_many(ledger, 20, payload="x" * 100_000)
        assert pruned(sweeper) == 20
        assert wal.stat().st_size > 2**21
    pruned(sweeper)
    assert wal.stat().st_size < 2**16
