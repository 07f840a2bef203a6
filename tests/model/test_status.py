import itertools

import pytest

from worklane import InvalidInput, Status
from worklane.adapters import Observation, Recorder
from worklane.plans.snapshot import PlanStatus
from worklane.settings import Settings


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("canceled", "cancelled"),
        (" CANCELED ", "cancelled"),
        ("timed_out", "timeout"),
        ("Timed out", "timeout"),
        ("timedOut", "timeout"),
        ("time-out", "timeout"),
        ("retrying", "retry_scheduled"),
        ("waiting user", "waiting_user"),
        ("WaitingExternal", "waiting_external"),
    ],
)
def test_a_status_is_read_as_people_spell_it(typed, meant):
    assert Status.parse(typed, "status") is Status(meant)


@pytest.mark.parametrize(
    ("kind", "typed", "says"),
    [
        (Status, "waiting", "means both waiting_user and waiting_external"),
        (Status, "completed", "did you mean 'done'"),
        (Status, "pending", "did you mean 'queued'"),
        (Status, "", "use one of queued"),
        (Status, None, "cannot be None"),
        (PlanStatus, "done", "did you mean 'completed'"),
        (PlanStatus, "timed_out", "use one of"),
    ],
)
def test_a_word_that_is_not_one_status_is_refused_with_the_cause(kind, typed, says):
    with pytest.raises(InvalidInput, match=says):
        kind.parse(typed, "status")


def test_other_spellings_end_and_find_items(ledger):
    def held():
        return ledger.claim(ledger.create_work().work_id, owner="agent")

    held().wait("user", "question")
    held().wait("external", "build")
    held().fail("network")
    held().close_out("timed_out")
    ledger.transition_work(held().work.work_id, "canceled")

    def found(status):
        return [work.status for work in ledger.list_work(status=status)]

    assert found("waiting") == ["waiting_external", "waiting_user"]
    assert found(["waiting", "waiting_user"]) == found("waiting")
    assert found("canceled, timed_out,retrying") == ["cancelled", "timeout", "retry_scheduled"]


def test_an_endless_filter_is_refused(ledger):
    with pytest.raises(InvalidInput, match="limit of 10000"):
        ledger.list_work(status=itertools.repeat("done"))


def test_a_host_reports_other_spellings(ledger, database):
    with Recorder(database.location) as recorder:
        recorder.on_ended("control", 1, status="canceled")
        recorder.record(Observation(source="control", source_id=2, status="timed_out"))
        assert recorder.flush()
    assert [work.status for work in ledger.list_work()] == ["timeout", "cancelled"]


def test_a_mirror_maps_to_other_spellings(tmp_path):
    mirror = {"db": "host.db", "table": "jobs", "statuses": {"x": "canceled", "t": "timed_out"}}
    [read] = Settings.from_table({"mirror": [mirror]}, tmp_path).mirror
    assert read.statuses == {"x": "cancelled", "t": "timeout"}


def test_retention_takes_other_spellings_but_each_status_once(tmp_path):
    def rules(**table):
        return Settings.from_table({"retention": table}, tmp_path).retention.rules

    rule = {"max_count": 5}
    assert set(rules(canceled=rule, timed_out=rule)) == {"cancelled", "timeout"}
    with pytest.raises(InvalidInput, match="given twice"):
        rules(canceled=rule, cancelled=rule)
    with pytest.raises(InvalidInput, match="never pruned"):
        rules(waiting=rule)


def test_a_host_holds_what_it_reports_as_running_in_any_spelling(ledger, database):
    with Recorder(database.location) as recorder:
        for number, status in enumerate(("running", "Running")):
            recorder.record(Observation(source="control", source_id=number, status=status))
        assert recorder.flush()
    assert len({work.owner for work in ledger.list_work(status="running")}) == 1
