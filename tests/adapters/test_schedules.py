from datetime import UTC, datetime
from itertools import pairwise

import pytest

from tests.support.processes import WORKLANE, eventually
from worklane import InvalidInput, Settings
from worklane.adapters import schedules
from worklane.model.timetables import Cron
from worklane.monitor.sweep import Sweeper
from worklane.testing import memory_ledger, sweep

# The test clock starts at 2027-01-15T08:00:00Z.
YEAR = 365 * 86400


def table(**keys):
    timing = {} if "every" in keys else {"cron": "@hourly"}
    return {"schedule": [{"name": "report", **timing, **keys}]}


def history(ledger):
    return sorted(ledger.list_work(limit=2000), key=lambda work: work.source_run_id)


def outcomes(ledger):
    return [(w.source_run_id[11:16], w.status_reason or w.status) for w in history(ledger)]


@pytest.fixture
def after(clock):
    """Each sweep is by a new monitor, so nothing here rests on what one remembers."""

    def sweep_after(ledger, *pauses):
        for pause in pauses:
            clock.advance(pause)
            sweep(ledger)
        return outcomes(ledger)

    return sweep_after


def test_each_fire_time_is_one_claimable_item_and_none_is_back_filled(open_ledger, after):
    given = {"task": "mail", "payload": {"to": "ops"}, "priority": 1}
    ledger = open_ledger(table(**given, policy={"execution_timeout": "5m"}))
    assert after(ledger, "10m", "49m59s") == []
    assert after(ledger, 1, 0, 1, "1h") == [("09:00", "queued"), ("10:00", "queued")]
    work = ledger.claim(owner="agent").work
    assert (work.source_id, work.source_run_id) == ("report", "2027-01-15T09:00:00Z")
    assert {key: getattr(work, key) for key in given} == given
    assert work.policy.execution_timeout == 300


@pytest.mark.parametrize(
    ("keys", "pause", "missed", "runs"),
    [
        ({"missed": "skip"}, "4h30m", ("12:00", 4), []),
        ({"missed": "skip"}, "4h30s", ("11:00", 3), ["12:00"]),
        ({"missed": "skip", "late_after": "45m"}, "4h30m", ("11:00", 3), ["12:00"]),
        ({}, "4h30m", ("11:00", 3), ["12:00"]),
        ({}, "4h", ("11:00", 3), ["12:00"]),
        ({"missed": "all", "max_catch_up": 2}, "4h30m", ("10:00", 2), ["11:00", "12:00"]),
    ],
)
def test_missed_runs_are_made_up_or_recorded(open_ledger, after, keys, pause, missed, runs):
    ledger = open_ledger(table(**keys))
    assert after(ledger, 0, pause, 1) == [(missed[0], "missed"), *((at, "queued") for at in runs)]
    record = history(ledger)[0]
    assert (record.status, record.result["missed"]) == ("cancelled", missed[1])
    assert record.result["first"] == "2027-01-15T09:00:00Z"


def test_years_of_downtime_cost_a_bounded_search_and_one_record(clock, after, monkeypatch):
    looked_at, times = [], Cron.after

    def counted(cron, instant):
        return (looked_at.append(at) or at for at in times(cron, instant))

    monkeypatch.setattr(Cron, "after", counted)
    ledger = memory_ledger(clock, table(cron="* * * * *", timezone="Europe/Berlin", missed="all"))
    assert len(after(ledger, 0, 9 * YEAR)) == 12
    assert len(looked_at) < schedules.MAX_COUNTED + 1000
    assert history(ledger)[0].summary.startswith("missed over 10000 runs, from 2027-01-15T08:01")


def test_an_intervals_misses_are_counted_exactly(clock, after):
    ledger = memory_ledger(clock, table(every="10s"))
    assert len(after(ledger, 0, YEAR)) == 2
    assert history(ledger)[0].result["missed"] == YEAR // 10 - 1


def test_an_interval_neither_drifts_nor_misses_under_uneven_sweeps(clock, after):
    ledger = memory_ledger(clock, table(every="1s", missed="skip"))
    after(ledger, 0, *[0.75, 2.25] * 10)
    assert [(w.source_run_id[17:19], w.status) for w in history(ledger)] == [
        (f"{second:02}", "queued") for second in range(1, 31)
    ]


def test_a_clock_set_back_repeats_no_run(open_ledger, clock, after):
    ledger = open_ledger(table(overlap="queue"))
    before = after(ledger, 0, "1h", "1h")
    clock.jump(-5400)
    assert after(ledger, 0, "30m", "1h") == before
    assert after(ledger, "1h") == [*before, ("11:00", "queued")]


def test_a_clock_that_was_years_ahead_does_not_stall_the_schedule(open_ledger, clock, after):
    ledger = open_ledger(table())
    for jump in (0, 5 * YEAR, -5 * YEAR):
        clock.jump(jump)
        sweep(ledger)
    assert after(ledger, "1h")[0] == ("09:00", "queued")


def test_overlap_skip_records_each_run_that_an_unfinished_one_displaces(open_ledger, after):
    ledger = open_ledger(table(overlap="skip"))
    after(ledger, 0, "1h", "1h")
    ledger.claim(owner="agent").wait("user", "approval")
    after(ledger, "1h")
    ledger.cancel(history(ledger)[0].work_id)
    assert after(ledger, "1h")[1:] == [
        ("10:00", "overlap"),
        ("11:00", "overlap"),
        ("12:00", "queued"),
    ]


@pytest.mark.parametrize(("overlap", "at_once"), [("allow", 3), ("queue", 1), ("skip", 1)])
def test_the_runs_of_a_catch_up_queue_up_unless_they_may_overlap(
    open_ledger, after, overlap, at_once
):
    ledger = open_ledger(table(overlap=overlap, missed="all"))
    assert [status for _, status in after(ledger, 0, "3h")] == ["queued"] * 3
    leases = list(iter(lambda: ledger.claim(owner="agent"), None))
    assert [lease.work.source_run_id[11:13] for lease in leases] == ["09", "10", "11"][:at_once]


def test_new_times_start_from_the_edit_and_other_edits_lose_nothing(open_ledger, after):
    ledger = open_ledger(table())
    after(ledger, 0, "50m")
    ledger.settings = Settings.from_table(table(cron="*/20 * * * *"))
    assert after(ledger, 0) == []
    ledger.settings = Settings.from_table(table(cron="*/20 * * * *", task="new"))
    assert after(ledger, "15m") == [("09:00", "queued")]
    assert history(ledger)[0].task == "new"


def test_monitors_that_disagree_about_the_times_still_fire(open_ledger, clock):
    ledgers = [open_ledger(table(every=every)) for every in ("2s", "3s")]
    for _ in range(7):
        for ledger in ledgers:
            sweep(ledger)
        clock.advance(1)
    assert [work.source_run_id[17:19] for work in history(ledger)] == ["02", "03", "04", "06"]


def test_a_schedule_taken_out_and_put_back_is_new(open_ledger, clock):
    ledger = open_ledger()
    sweeper = Sweeper(ledger)
    for settings in (table(), {}, table()):
        ledger.settings = Settings.from_table(settings)
        assert not sweeper.sweep().errors
        clock.advance("3h")
    assert history(ledger) == []


def test_a_failed_commit_loses_no_run(open_ledger, after, monkeypatch):
    ledger = open_ledger(table(missed="all"))
    sweep(ledger)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(schedules.schedules, "save", lambda *_: 1 / 0)
        after(ledger, "2h")
    assert history(ledger) == []
    assert after(ledger, 0) == [("09:00", "queued"), ("10:00", "queued")]


def test_a_faulty_schedule_stops_no_other(clock, after):
    faulty = {"name": "faulty", "every": "1h", "policy": {"renew_every": "20s"}}
    settings = {"defaults": {"lease_ttl": "9s"}, "schedule": [faulty, *table()["schedule"]]}
    ledger = memory_ledger(clock, settings)
    with pytest.raises(InvalidInput, match=r"'faulty': policy\.renew_every"):
        after(ledger, 0, "1h")
    assert outcomes(ledger) == [("09:00", "queued")]


def test_firing_costs_the_same_however_long_the_history(clock):
    ledger = memory_ledger(clock, table(every="1s", overlap="skip"))

    def steps_to_fire(tx):
        steps = []
        connection = next(v for v in vars(tx).values() if hasattr(v, "execute"))
        connection = getattr(connection, "connection", connection)
        connection.set_progress_handler(lambda: steps.append(1), 1)
        schedules.fire(tx, ledger.settings.schedule[0], ledger.settings)
        connection.set_progress_handler(None, 1)
        return len(steps)

    costs = []
    for _ in range(300):
        clock.advance(1)
        costs.append(ledger._store.write(steps_to_fire))
    assert len(history(ledger)) == 299
    assert 0 < costs[-1] <= costs[5] * 1.1


def test_real_monitors_make_one_item_for_each_fire_time(database, open_ledger, spawn, tmp_path):
    ledger, config = open_ledger(clock=None), tmp_path / "config.toml"
    config.write_text(
        '[monitor]\nlisten = "off"\nsweep_every = "50ms"\n'
        '[[schedule]]\nname = "tick"\nevery = "1s"\nmissed = "all"\nmax_catch_up = 1000\n'
    )
    command = (*WORKLANE, "monitor", "--db", database.location, "--config", config)
    logs = [tmp_path / f"{number}.log" for number in range(3)]
    monitors = []
    for log in logs:
        with log.open("w") as stream:
            monitors.append(spawn(*command, stderr=stream))
    eventually(lambda: all("watching" in log.read_text() for log in logs), timeout=90)
    for monitor in monitors[:2]:
        seen = len(history(ledger))
        eventually(lambda seen=seen: len(history(ledger)) > seen)
        monitor.kill()
    seen = len(history(ledger))
    eventually(lambda: len(history(ledger)) > seen)
    times = [datetime.fromisoformat(work.source_run_id) for work in history(ledger)]
    assert {(later - earlier).total_seconds() for earlier, later in pairwise(times)} == {1}
    assert not any("schedules:" in log.read_text() for log in logs)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        (table(cron="0 0 30 2 *"), "day-of-month is wrong or never comes"),
        (table(cron="* * */20 * 1L"), "never fires"),
        (table(cron="61 * * * *"), r"schedule\['report'\].cron .* minute is wrong"),
        (table(cron="* * * * * *"), "five fields"),
        (table(cron="@dialy"), "did you mean '@daily'"),
        (table(every="1M"), "ambiguous, so write 1min for minutes, or 30d .*@monthly"),
        (table(every="1 month"), "no fixed length.*@monthly"),
        (table(timezone="PST"), r"timezone cannot be 'PST': an abbreviation is ambiguous"),
        (table(cron="@daily", every="1h"), "not both"),
        (table(every="500ms"), "whole seconds"),
        (table(timezone="Europe/Berln"), "did you mean 'Europe/Berlin'"),
        (table(timezone="../x"), "name a zone"),
        (table(max_catch_up=5), 'add missed = "all"'),
        (table(missed="all", max_catch_up=5000), "from 1 to 1000"),
        (table(overlap="queued"), "did you mean 'queue'"),
        (table(policy={"lease": 1}), "did you mean 'lease_ttl'"),
        (table(payload={"at": datetime.now(UTC)}), "cannot be stored as JSON"),
        ({"schedule": [{"every": "1h"}]}, r"schedule\[1\] has no name"),
        ({"schedule": table()["schedule"] * 2}, "two schedules are named"),
        ({"schedule": {"name": "x"}}, r"\[\[schedule\]\]"),
    ],
)
def test_a_wrong_schedule_is_refused_with_the_way_out(settings, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        Settings.from_table(settings)


def test_letter_case_and_spacing_do_not_change_a_schedule():
    typed = table(cron=" 0  9 * * MON ", timezone="america/new york", missed="Skip")
    clean = table(cron="0 9 * * mon", timezone="America/New_York", missed="skip")
    assert Settings.from_table(typed) == Settings.from_table(clean)
