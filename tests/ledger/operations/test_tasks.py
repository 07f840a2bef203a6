import asyncio
import random
from collections import Counter

import pytest

from tests.support.finished import finish, finish_many, prune
from worklane import AsyncLedger, InvalidInput, Ledger, NewWork
from worklane.ledger.operations import tasks
from worklane.ledger.retention import task_names
from worklane.monitor.metrics import Metrics
from worklane.store.admin import copying
from worklane.store.views import tally
from worklane.testing import sweep


@pytest.fixture(autouse=True)
def on_a_whole_minute(clock):
    clock.advance(120 - clock.now() % 60)


def run(ledger, clock, task, waited, ran, ending="done"):
    work = ledger.create_work(task=task, policy={"lease_ttl": "9d"})
    clock.advance(waited)
    lease = ledger.claim(work.work_id, owner="agent")
    clock.advance(ran)
    lease.close_out(ending)


def counts(ledger):
    listed = {each.task: +Counter(each.counts) for each in ledger.tasks()}
    assert all(n >= 0 for each in ledger.tasks() for n in each.counts.values())
    return {task: dict(found) for task, found in listed.items() if found}


def samples(ledger):
    return {
        (sample.name.removeprefix("worklane_task_"), *sample.labels.values()): sample.value
        for family in Metrics(ledger, []).registry.collect()
        for sample in family.samples
        if sample.name.startswith("worklane_task_")
    }


@pytest.mark.parametrize("monitor", [sweep, lambda ledger: None], ids=["swept", "unswept"])
def test_counts_are_of_the_ledger_and_the_rest_is_of_the_window(ledger, clock, monitor):
    run(ledger, clock, "invoice", 600, 600, "failed")
    monitor(ledger)
    clock.advance("16m")
    for waited, ran, ending in ((2, 10, "done"), (4, 20, "failed"), (12, 12, "timeout")):
        run(ledger, clock, "invoice", waited, ran, ending)
    ledger.create_work(task="Refund")
    finish(ledger)
    monitor(ledger)

    invoice, refund = ledger.tasks()
    assert counts(ledger) == {
        "invoice": {"done": 1, "failed": 2, "timeout": 1},
        "Refund": {"queued": 1},
    }
    assert (invoice.window_since, invoice.ended, invoice.failed) == (clock.now() - 900, 3, 2)
    assert (invoice.ended_per_minute, invoice.failed_per_minute) == (0.2, 0.133)
    assert (invoice.wait_mean, invoice.wait_p95) == (6, 15)
    assert (invoice.run_mean, invoice.run_p95) == (14, 60)
    assert (refund.ended_per_minute, refund.wait_mean, refund.run_p95) == (0, None, None)
    assert ledger.tasks(window="1h")[0].ended == 4
    ever = ledger.tasks(window=" All")[0]
    assert (ever.failed, ever.failed_per_minute, ever.run_p95) == (3, None, 900)


@pytest.mark.parametrize("tidy", [sweep, prune, lambda ledger: None], ids=["sweep", "prune", "no"])
def test_a_window_holds_exactly_its_minutes(ledger, clock, tidy):
    for minute in range(65):
        clock.advance(60)
        finish(ledger, task="report")
        if minute % 30 == 3:
            tidy(ledger)
    windows = (*range(1, 13), 59, 60)
    assert [ledger.tasks(window=60 * n)[0].ended - 1 for n in windows] == list(windows)


def test_the_percentile_leaves_out_the_slowest_one_in_twenty(ledger, clock):
    for ran in [2] * 19 + [200_000]:
        run(ledger, clock, "report", 0, ran)
    assert ledger.tasks(window="all")[0].run_p95 == 5
    run(ledger, clock, "report", 0, 100_000)
    assert ledger.tasks(window="all")[0].run_p95 == 150_000


@pytest.mark.parametrize("window", ["59s", "61m", 0, "soon", None, float("nan")])
@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_window_that_is_not_kept_is_refused(ledger, window):
    with pytest.raises(InvalidInput, match="window"):
        ledger.tasks(window=window)


@pytest.mark.parametrize("swept", [False, True])
def test_pruning_lowers_only_the_counts_and_old_minutes_go(ledger, database, clock, swept):
    run(ledger, clock, "report", 1, 2, "failed")
    if swept:
        sweep(ledger)
    [before] = ledger.tasks()
    prune(ledger)
    [after] = ledger.tasks()
    assert (before.counts["failed"], before.failed, before.run_mean) == (1, 1, 2)
    assert (after.counts["failed"], after.failed, after.run_mean) == (0, 1, 2)
    clock.advance("61m")
    sweep(ledger)
    assert (ledger.tasks(window="1h"), ledger.tasks(window="all")[0].ended) == ([], 1)
    assert database.sql("SELECT DISTINCT span FROM runtime_work_task_tally") == [(0,)]


def test_whatever_happens_the_counts_are_true_and_no_counter_goes_back(
    ledger, database, clock, monkeypatch
):
    monkeypatch.setattr(tasks, "MOST_LABELS", 2)
    chance, seen = random.Random(7), {}

    def change(columns, condition, *values):
        found = database.sql(f"SELECT work_id FROM runtime_work WHERE {condition} ORDER BY seq")
        for (work_id,) in found[:1]:
            database.sql(f"UPDATE runtime_work SET {columns} WHERE work_id = ?", *values, work_id)

    requeue = "status = 'queued', finished_at = NULL, requeue_count = requeue_count + 1"
    actions = (
        lambda task: ledger.create_work(task=task),
        lambda task: run(ledger, clock, task, 0.1, 0.7, chance.choice(["done", "failed"])),
        lambda task: run(ledger, clock, task, 0.3, 0.2),
        lambda task: change("task = ?", "status = 'queued'", task),
        lambda task: change(f"task = ?, {requeue}", "finished_at IS NOT NULL", task),
        lambda _: ledger._store.write(lambda tx: tally.catch_up(tx, 2)),
        lambda _: chance.choice([sweep, prune])(ledger),
    )
    for _ in range(60):
        chance.choice(actions)(chance.choice(["a", "b", "c", "other", None]))
        true = {}
        sql = "SELECT task, status, count(*) FROM runtime_work WHERE task <> '' GROUP BY 1, 2"
        for task, status, n in database.sql(sql):
            true.setdefault(task, {})[status] = n
        assert counts(ledger) == true
        now = {key: n for key, n in samples(ledger).items() if key[0] != "items"}
        assert [key for key in seen if now[key] < seen[key]] == []
        seen = now
    assert len({key[1] for key in seen} - {"other"}) <= 2 and any(seen.values())


def test_the_first_tasks_keep_their_labels_and_later_ones_share_one(
    ledger, open_ledger, database, monkeypatch
):
    def done():
        found = samples(open_ledger())
        return {key[1]: n for key, n in found.items() if key[::2] == ("endings_total", "done")}

    monkeypatch.setattr(tasks, "MOST_LABELS", 2)
    monkeypatch.setattr(task_names, "MOST_APART", 3)
    sizes = []
    for names in ("z", "y", "xw", "abcdef"):
        for name in names:
            finish(ledger, task=name)
        unswept = counts(ledger)
        sweep(ledger)
        assert counts(ledger) == unswept
        sizes += database.sql("SELECT count(*) FROM runtime_work_task_tally")
    assert [(task, found["done"]) for task, found in counts(ledger).items()] == [
        ("w", 1), ("y", 1), ("z", 1), (None, 7),
    ]  # fmt: skip
    assert sizes[-1] == sizes[-2]
    prune(ledger)
    finish(ledger, task="a")
    assert done() == {"z": 1, "y": 1, "other": 9}


def test_the_metrics_time_each_task(ledger, clock):
    run(ledger, clock, "report", 5, 20)
    sweep(ledger)
    found = samples(ledger)
    assert (found["items", "report", "done"], found["items", "other", "done"]) == (1, 0)
    assert [found["run_seconds_bucket", "report", le] for le in ("15.0", "60.0")] == [0, 1]
    assert (found["queue_wait_seconds_sum", "report"], len(found)) == (5, 2 * 43)


def test_a_copy_and_a_copy_back_have_the_same_figures(sqlite, postgres, clock, tmp_path):
    places = sqlite.location, postgres.location, tmp_path / "back.db"
    first, second, third = (Ledger(place, clock=clock) for place in places)
    with first, second, third:
        for source, destination in ((first, second), (second, third)):
            run(source, clock, "report", 1, 2)
            sweep(source)
            run(source, clock, "report", 3, 4, "failed")
            copying.copy(source._store, destination._store, lambda *_: None)
            assert (destination.tasks(), samples(destination)) == (source.tasks(), samples(source))
        assert third.tasks()[0].ended == 4


def test_a_read_costs_the_same_however_many_items_there_are(sqlite, clock):
    with Ledger(sqlite.location, clock=clock) as ledger:

        def steps_after_finishing(count):
            finish_many(ledger, count, task="report")
            ledger.create_many([NewWork(task="later", delay="1d")] * count)
            sweep(ledger)
            steps = []
            ledger._store._reader.connection.set_progress_handler(lambda: steps.append(1), 1)
            ledger.tasks()
            return len(steps)

        assert steps_after_finishing(1) * 1.2 > steps_after_finishing(300) > 0


def test_an_async_ledger_lists_them_too(sqlite):
    async def listed():
        async with AsyncLedger(sqlite.location) as ledger:
            await ledger.create_work(task="report")
            return await ledger.tasks(window=60)

    assert [each.task for each in asyncio.run(listed())] == ["report"]
