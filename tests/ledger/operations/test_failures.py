"""Failed items in groups, whose counts must agree with the items whatever happens to them."""

import asyncio
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from tests.support.situations import failed
from worklane import AsyncLedger, InvalidInput
from worklane.store.operations import failures as stored
from worklane.testing import sweep


def here():
    raise ValueError("here")


def there():
    raise ValueError("there")


def fail_in(ledger, function, task="invoice"):
    with pytest.raises(ValueError), ledger.track(task=task) as lease:
        function()
    return lease.work.work_id


def counts(ledger, **filters):
    return {group.task: group.count for group in ledger.failures(**filters)}


def test_items_are_grouped_by_task_class_and_place(ledger, clock):
    first = clock.now()
    for _ in range(9):
        newest, last = fail_in(ledger, here), clock.now()
        clock.advance(1)
    fail_in(ledger, there)
    fail_in(ledger, here, "refund")
    failed(ledger, task="invoice")
    largest, *rest = ledger.failures()
    assert (largest.task, largest.error_class, largest.count) == ("invoice", "unclassified", 9)
    assert largest.place.endswith(f"test_failures.py:{here.__code__.co_firstlineno + 1} in here")
    assert (largest.first_seen_at, largest.last_seen_at) == (first, last)
    assert (largest.example_id, largest.example_summary) == (newest, "ValueError: here")
    assert [group.count for group in rest] == [1, 1, 1]
    assert counts(ledger, task="refund") == {"refund": 1}
    assert [group.place for group in ledger.failures(error_class="Validation")] == [None]
    assert ledger.failures(limit=1) == [largest]
    assert asyncio.run(AsyncLedger(ledger).failures(limit=1)) == [largest]


def test_an_item_counts_only_while_it_is_failed_or_timed_out(ledger, clock, database):
    requeued, deleted = failed(ledger, task="a"), failed(ledger, task="a")
    ledger.claim(ledger.create_work(task="retried").work_id, owner="o").fail("network")
    ledger.create_work(task="late", policy={"start_timeout": 1})
    clock.advance(2)
    sweep(ledger)
    assert counts(ledger) == {"a": 2, "late": 1}
    [late] = ledger.failures(task="late")
    assert (late.status, late.error_class) == ("timeout", ledger.get(late.example_id).status_reason)
    for work_id in (requeued, late.example_id):
        ledger.requeue(work_id)
    assert counts(ledger) == {"a": 1}
    database.sql(f"DELETE FROM runtime_work WHERE work_id = '{deleted}'")
    assert ledger.failures() == []
    assert database.sql("SELECT * FROM runtime_work_failure_count") == []


def test_a_failure_in_plain_sql_counts_and_takes_no_earlier_place(ledger, clock, database):
    work_id = fail_in(ledger, here)
    ledger.requeue(work_id)
    ledger.claim(work_id, owner="o")
    database.sql(f"""UPDATE runtime_work SET status = 'failed', finished_at = {clock.now()},
                     lease_token = NULL, lease_expires_at = NULL""")
    assert [(g.count, g.error_class, g.place) for g in ledger.failures()] == [(1, None, None)]


def test_a_count_since_any_time_is_exact(ledger, clock):
    draw, ended = random.Random(1), []
    for _ in range(60):
        clock.advance(draw.choice([0, 0.25, 0.75, 7, 50, 900, 3000, 40_000]))
        ended.append(ledger.get(failed(ledger, task=draw.choice("ab"))))
    for work in draw.sample(ended, 15):
        ledger.requeue(work.work_id)
        ended.remove(work)
    for _ in ("as the triggers count", "as a copy or an upgrade counts"):
        for since in (work.finished_at + nudge for work in ended for nudge in (0, 0.1)):
            later = [work for work in ended if work.finished_at >= since]
            groups = ledger.failures(since=since)
            assert {g.task: g.count for g in groups} == Counter(work.task for work in later)
            assert all(group.first_seen_at >= since for group in groups)
        ledger._store.write(stored.recount)
    assert counts(ledger, since="2h") == counts(ledger, since=timedelta(hours=2))


def test_writers_that_fail_and_requeue_at_once_keep_the_counts_exact(ledger):
    def work(seed):
        ids = [failed(ledger, task="ab"[(seed + n) % 2]) for n in range(10)]
        for work_id in ids[:4]:
            ledger.requeue(work_id)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert counts(ledger) == {"a": 12, "b": 12}


def test_the_longest_names_can_be_grouped(ledger):
    task = "".join(random.Random(1).choices("abcdefghijklmnopqrstuvwxyz'%?", k=1024))
    fail_in(ledger, here, task)
    assert counts(ledger, task=task) == {task: 1}


@pytest.mark.parametrize("bad", [{"since": "soon"}, {"task": ""}, {"limit": 0}, {"error_class": 1}])
@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_bad_filter_is_refused_by_name(ledger, bad):
    with pytest.raises(InvalidInput, match=next(iter(bad))):
        ledger.failures(**bad)
