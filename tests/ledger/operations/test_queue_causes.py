"""Why an item is not running, and which tasks `status` reports as having no worker."""

import pytest

from tests.support.processes import eventually
from tests.support.workers import start_holding, worker_of
from worklane import NewWork
from worklane.model.times import iso


def explain_new(ledger, task, *source, **options):
    return ledger.explain(ledger.create_work(*source, task=task, **options).work_id)


def reported(ledger):
    return list(ledger.status().tasks_without_worker)


def pause(database, clock, kind, name):
    sql = """INSERT INTO runtime_work_pause (kind, name, number, actor, since)
             VALUES (?, ?, 1, 'ana', ?)"""
    database.sql(sql, kind, name, clock.now() - 60)


def test_with_no_worker_alive_the_task_is_reported_with_its_time_in_the_queue(ledger, clock):
    found = explain_new(ledger, "refund")
    assert found.cause == "no_worker" and found.message.startswith("no worker is alive")
    clock.advance(90)
    assert ledger.status().tasks_without_worker == {"refund": 90}


def test_a_misspelt_task_is_given_the_nearest_name_that_a_worker_knows(ledger):
    typed = {
        "refnud": "refund", "REFUND": "refund", "shop.jobs.refund": "refund",
        "send-mail": "Send_Mail", "sync": "crm.contacts.sync", "zzz": None,
    }  # fmt: skip
    with worker_of(ledger, "refund", "Send_Mail", "crm.contacts.sync"):
        found = {task: explain_new(ledger, task) for task in typed}
        assert reported(ledger) == sorted(typed)
    assert {each.cause for each in found.values()} == {"unknown_task"}
    assert {task: each.nearest_task for task, each in found.items()} == typed
    assert found["refnud"].message.endswith("knows the task 'refnud': did you mean 'refund'?")


def test_busy_slots_are_the_cause_until_the_worker_begins_to_stop(ledger):
    with worker_of(ledger, "a", "b") as at_work, worker_of(ledger, "other"):
        start_holding(ledger, "a")
        found = explain_new(ledger, "b")
        assert (found.cause, reported(ledger)) == ("busy", [])
        at_work.worker.stop()
        eventually(lambda: reported(ledger) == ["b"])
        assert "is stopping" in explain_new(ledger, "b").message


def test_a_concurrency_limit_is_named(ledger):
    with worker_of(ledger, "t", slots=4, concurrency=1):
        start_holding(ledger, "t")
        found = explain_new(ledger, "t")
        assert (found.cause, found.until, reported(ledger)) == ("concurrency_limit", None, [])
    assert "concurrency limit of 1" in found.message


def test_a_rate_limit_says_when_it_opens(ledger, clock):
    with worker_of(ledger, "t", rate="1/m"):
        ledger.result(ledger.create_work(task="t").work_id)
        clock.advance(4)
        found = explain_new(ledger, "t")
    assert (found.cause, found.until) == ("rate_limit", clock.now() + 56)
    assert found.message.endswith(f"rate limit of 1/1m, until {iso(found.until)} (in 56s)")


def test_the_holder_of_the_key_is_named(ledger):
    first = ledger.create_work(task="t", key="k").work_id
    found = explain_new(ledger, "t", key="k")
    assert (found.cause, found.key_holder) == ("key", first)


def test_a_delay_is_the_cause_only_until_it_is_over(ledger, clock):
    work_id = ledger.create_work(task="t", delay=60).work_id
    found = ledger.explain(work_id)
    assert (found.cause, found.until, reported(ledger)) == ("delay", clock.now() + 60, [])
    clock.advance(60)
    assert ledger.explain(work_id).cause == "no_worker"


def test_work_with_no_task_needs_no_worker(ledger):
    assert (explain_new(ledger, None).cause, reported(ledger)) == (None, [])


@pytest.mark.parametrize("paused", [("task", "t"), ("source", "manual")])
def test_paused_work_says_so_and_is_not_reported(ledger, database, clock, paused):
    pause(database, clock, *paused)
    first, second = explain_new(ledger, "t", key="k"), explain_new(ledger, "t", key="k")
    assert (first.cause, second.cause, reported(ledger)) == ("paused", "paused", [])
    assert first.message.startswith(f"ana paused {paused[0]} ") and "1m ago" in first.message
    assert f"also behind {second.key_holder} on key k" in second.message


def test_a_paused_source_does_not_hide_the_same_task_of_another(ledger, database, clock):
    pause(database, clock, "source", "manual")
    ledger.create_many([NewWork(task="t")] * 50)
    assert explain_new(ledger, "t", "control").cause == "no_worker"
    assert reported(ledger) == ["t"]


@pytest.mark.parametrize("claimed", [{"task": "t"}, {"task": ["s", "t"]}, {"source": "manual"}, {}])
def test_a_consumer_raises_no_alarm_until_it_has_long_been_silent(ledger, clock, claimed):
    assert ledger.claim(owner="loop", **claimed) is None
    clock.advance("14m")
    found = explain_new(ledger, "t")
    assert (found.cause, reported(ledger), ledger.workers()) == (None, [], [])
    assert found.message == "ready for a claim of task t: loop was claiming such work 14m ago"
    clock.advance("2m")
    assert reported(ledger) == ["t"]


def test_a_consumer_covers_only_what_it_claims(ledger):
    ledger.claim(owner="loop", task="refund", source="control")
    assert explain_new(ledger, "refnud", "control").nearest_task == "refund"
    assert explain_new(ledger, "refund", "control").cause is None
    assert reported(ledger) == ["refnud"]
    assert explain_new(ledger, "refund", "manual").cause == "no_worker"
    assert reported(ledger) == ["refnud", "refund"]


def test_a_consumer_that_holds_one_lease_for_hours_still_covers_its_other_tasks(ledger, clock):
    ledger.create_many([NewWork(task="a"), NewWork(task="b")])
    lease = ledger.claim(owner="loop", task=["a", "b"])
    clock.advance("3h")
    assert reported(ledger) == ["b"]
    lease.renew()
    assert reported(ledger) == []


def test_a_host_that_claims_by_id_covers_the_task_that_it_runs(ledger):
    ledger.claim(ledger.create_work(task="t").work_id, owner="host")
    assert (explain_new(ledger, "t").cause, reported(ledger)) == (None, [])


def test_a_consumer_is_recorded_once_a_minute_and_in_the_commit_of_its_claim(
    ledger, database, clock, monkeypatch
):
    ledger.create_many([NewWork(task="t")] * 4)
    writes, write, recorded = [], ledger._store.write, []
    monkeypatch.setattr(ledger._store, "write", lambda op: writes.append(op) or write(op))
    for n in range(4):
        ledger.claim(owner=f"loop-{n}", task="t")
        recorded += database.sql("SELECT owner FROM runtime_work_worker")
        clock.advance(30)
    assert [owner for (owner,) in recorded] == ["loop-0", "loop-0", "loop-2", "loop-2"]
    assert len(writes) == 4


def test_the_rows_of_old_consumers_are_deleted(ledger, database, clock):
    ledger.claim(owner="old", task="a")
    clock.advance("2d")
    ledger.claim(owner="new", task="b")
    assert database.sql("SELECT owner FROM runtime_work_worker") == [("new",)]


def test_at_most_a_hundred_tasks_are_reported_and_known_ones_do_not_crowd_them_out(ledger):
    known, unknown = ([f"{letter}{n:03}" for n in range(120)] for letter in "az")
    ledger.claim(owner="loop", task=known)
    ledger.create_many(NewWork(task=task) for task in known + unknown)
    assert reported(ledger) == unknown[:100]
