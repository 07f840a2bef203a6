"""The work is done through `ledger`, and measured through a connection that did none of it."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.support.finished import prune
from worklane import Ledger, NewWork
from worklane.adapters.spool import draining, write_health
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import SweepReport
from worklane.testing import sweep


@pytest.fixture
def metrics(open_ledger):
    return Metrics(open_ledger(), ["pointer"])


@pytest.fixture
def value(metrics):
    return lambda name, **labels: metrics.registry.get_sample_value(f"worklane_{name}", labels)


def samples(metrics):
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in metrics.registry.collect()
        for sample in family.samples
        if sample.name.startswith("worklane_")
    }


def test_work_of_another_process_and_of_plain_sql_is_counted(database, value):
    script = "import sys, worklane\nwith worklane.Ledger(sys.argv[1]).track('control'): pass"
    subprocess.run([sys.executable, "-c", script, database.location], check=True)
    database.sql(
        "INSERT INTO runtime_work (work_id, source_system, source_id) VALUES ('w', 'manual', '1')"
    )
    assert value("items", source="control", status="done") == 1
    assert value("items", source="control", status="running") == 0
    assert value("items", source="manual", status="queued") == 1
    assert value("transitions_total", source="control", from_status="none", to_status="queued") == 1
    assert (
        value("transitions_total", source="control", from_status="running", to_status="done") == 1
    )


def test_oldest_age_and_leases_at_risk_follow_the_clock(ledger, clock, hold, value):
    ledger.create_work()
    clock.advance(100)
    ledger.create_work()
    renewed, _ = hold(), hold()
    clock.advance(29)
    assert value("leases_at_risk") == 0
    renewed.renew()
    clock.advance(2)
    assert value("leases_at_risk") == 1
    assert value("oldest_age_seconds", status="queued") == 131
    assert value("oldest_age_seconds", status="running") == 31
    assert value("oldest_age_seconds", status="waiting_user") == 0


def test_retries_count_by_class_and_timeouts_by_kind(ledger, clock, hold, metrics):
    hold().release()
    hold().fail("validation")
    hold().fail("network")
    hold().close_out("timeout")
    hold().wait("user", "chat", timeout=1)
    hold(task="retried")
    ledger.create_work(policy={"start_timeout": 1})
    hold(source="control", policy={"execution_timeout": 1})
    clock.advance(2)
    sweep(ledger)
    clock.advance(74)
    sweep(ledger)
    wanted = ("worklane_retries_total", "worklane_timeouts_total")
    assert {key: n for key, n in samples(metrics).items() if n and key[0] in wanted} == {
        ("worklane_retries_total", "manual", "network"): 1,
        ("worklane_retries_total", "manual", "lease_expired"): 1,
        ("worklane_timeouts_total", "manual", "reported"): 1,
        ("worklane_timeouts_total", "manual", "waiting_timeout"): 1,
        ("worklane_timeouts_total", "manual", "lease_expired"): 1,
        ("worklane_timeouts_total", "manual", "start_timeout"): 1,
        ("worklane_timeouts_total", "control", "execution_timeout"): 1,
    }


def test_histograms_time_the_queue_and_the_run(ledger, clock, value):
    for waited, ran in [(5, 20), (100_000, 2)]:
        ledger.create_work()
        clock.advance(waited)
        lease = ledger.claim(owner="agent")
        clock.advance(ran)
        lease.close_out()

    def buckets(name, *bounds):
        return [value(f"{name}_seconds_bucket", source="manual", le=le) for le in bounds]

    assert buckets("queue_wait", "1.0", "5.0", "86400.0", "+Inf") == [0, 1, 1, 2]
    assert buckets("run", "1.0", "5.0", "60.0", "+Inf") == [0, 1, 2, 2]
    assert value("queue_wait_seconds_sum", source="manual") == 100_005
    assert value("run_seconds_sum", source="manual") == 22


def test_tallying_changes_no_value(ledger, hold, metrics):
    hold().close_out()
    hold().fail("network", retry_after=60)
    before = samples(metrics)
    sweep(ledger)
    assert samples(metrics) == before


def test_no_id_key_or_error_class_becomes_a_series(ledger, hold, metrics, value):
    hold(task="report")
    sweep(ledger)
    series = samples(metrics).keys()
    for name in ("one", "two", "three"):
        lease = hold(name, task="report", key=name, policy={"retry": {"retry_on": [name]}})
        lease.fail(name)
        hold().close_out("timeout", error_class=name)
    sweep(ledger)
    assert samples(metrics).keys() == series
    assert value("retries_total", source="manual", error_class="other") == 3


def test_only_a_faultless_sweep_counts_as_a_success(metrics, value):
    metrics.record(SweepReport(errors={"pointer": OSError()}, duration=2))
    assert value("sweep_last_success_timestamp_seconds") == 0
    metrics.record(SweepReport(duration=1))
    assert value("sweep_last_success_timestamp_seconds") > 0
    assert value("duty_failures_total", duty="pointer") == 1
    assert value("sweep_duration_seconds_sum") == 3


def test_scrape_says_when_it_cannot_read_the_ledger(ledger):
    metrics = Metrics(ledger, [])
    assert samples(metrics)["worklane_ledger_up",] == 1
    ledger.close()
    assert samples(metrics)["worklane_ledger_up",] == 0


def test_scrape_does_not_wait_for_a_ledger_that_gives_no_answer(ledger, monkeypatch):
    answer, status = threading.Event(), ledger.status()
    monkeypatch.setattr(ledger, "status", lambda: answer.wait(5) or status)
    monkeypatch.setattr("worklane.monitor.metrics._SCRAPE_TIMEOUT", 0.01)
    assert samples(Metrics(ledger, []))["worklane_ledger_up",] == 0
    answer.set()


def test_an_unreadable_spool_does_not_pass_for_a_counter_reset(database, ledger, value):
    folder = draining.folder_of(database.location, ledger.settings)
    write_health.record(folder, [write_health.operation("spool", "dropped")])
    assert value("observations_lost_total", reason="dropped") == 1
    Path(folder, "open.jsonl").mkdir()
    assert value("observations_lost_total", reason="dropped") is None
    assert (value("degraded"), value("ledger_up")) == (None, 1)


def test_scrape_costs_the_same_however_long_the_history(sqlite, clock):
    with Ledger(sqlite.location, clock=clock) as ledger:

        def steps_after_finishing(count):
            ledger.create_many(NewWork() for _ in range(count))
            ledger.close_many(ledger.claim_many(count, owner="agent"))
            sweep(ledger)
            steps = []
            ledger._store._reader.connection.set_progress_handler(lambda: steps.append(1), 1)
            samples(Metrics(ledger, []))
            return len(steps)

        assert steps_after_finishing(1) * 1.5 > steps_after_finishing(300) > 0


def retry_once_each(ledger, classes):
    for name in classes:
        work = ledger.create_work(policy={"retry": {"retry_on": [name]}})
        ledger.claim(work.work_id, owner="agent").fail(name, retry_after="1h")
        ledger.close_out(work.work_id, "cancelled")


@pytest.mark.parametrize("tidy", [sweep, prune])
def test_error_classes_add_no_rows_and_lose_no_counts(tidy, ledger, database, metrics):
    def counters():
        return {key: n for key, n in samples(metrics).items() if "worklane_items" not in key}

    sizes = []
    for batch in (range(2), range(2, 30)):
        retry_once_each(ledger, ["network", *(f"class_{n}" for n in batch)])
        before = counters()
        tidy(ledger)
        assert counters() == before
        sizes += database.sql("SELECT count(*) FROM runtime_work_tally")
    assert sizes[0] == sizes[1]
    assert before["worklane_retries_total", "manual", "other"] == 30
    assert before["worklane_retries_total", "manual", "network"] == 2


def test_other_settings_never_set_a_retry_counter_back(ledger, open_ledger, metrics):
    def retries(of):
        found = samples(of)
        return [found.get(("worklane_retries_total", "manual", c)) for c in ("flaky", "other")]

    naming = open_ledger({"defaults": {"retry": {"retry_on": ["flaky"]}}})
    retry_once_each(ledger, ["flaky"])
    sweep(ledger)
    assert retries(metrics) == [None, 1]
    sweep(naming)
    retry_once_each(ledger, ["flaky"])
    for tidy in (sweep, prune):
        tidy(ledger)
        assert retries(Metrics(naming, [])) == retries(metrics) == [1, 1]
