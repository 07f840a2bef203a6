import time
from contextlib import closing
from functools import partial

import pytest

from tests.support.hosts.zylos import Zylos
from tests.support.releases import FORMAT_1, Release
from worklane.adapters.tables.zylos_senders import open_messages
from worklane.model.times import SystemClock
from worklane.monitor.sweep import Sweeper

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


class Watched(Zylos):
    """With a monitor, whose every sweep must leave the host's files as they were."""

    def start(self, open_ledger, **options):
        self.ledger = open_ledger({"zylos": {"dir": str(self.folder), **options}})
        self.monitor = Sweeper(self.ledger, assume_no_pause=True)

    def sweep(self):
        before = self.files()
        assert not self.monitor.sweep().errors
        assert self.files() == before

    def live_for(self, seconds, **status):
        for _ in range(0, seconds, 5):
            self.clock.advance(5)
            self.report(**status)
            self.sweep()

    def statuses(self):
        self.sweep()
        return [work.status for work in reversed(self.ledger.list_work(limit=1000))]


@pytest.fixture
def zylos(tmp_path, clock, open_ledger):
    with closing(Watched(tmp_path / "zylos", clock)) as host:
        host.start(open_ledger)
        yield host


def test_a_message_runs_once_delivered_however_it_bounced(zylos):
    row = zylos.message(priority=1, endpoint_id=None)
    for status in ("pending", "running", "pending", "running"):
        zylos.update("conversations", row, status=status)
        assert zylos.statuses() == ["queued"]
    assert zylos.ledger.claim(owner="worker") is None
    zylos.update("conversations", row, status="delivered")
    assert zylos.statuses() == ["running"]
    work = zylos.ledger.find("conversation", row)
    assert (work.owner, work.priority, work.attempt_count) == ("zylos", 1, 1)
    assert work.payload == {"channel": "telegram", "endpoint_id": None}


def test_only_inbound_messages_that_are_no_scheduler_run_are_work(zylos):
    zylos.message("delivered", direction="out")
    zylos.message("delivered", content="[Scheduled Task: nightly] back up")
    zylos.message("delivered", content="what is [Scheduled Task: nightly] for?")
    zylos.message("failed", content=None)
    zylos.message("delivered", delivery_action="suppressed")
    assert zylos.statuses() == ["running", "failed", "cancelled"]
    assert zylos.ledger.find("conversation", 5).started_at is None


@on_sqlite
def test_a_message_stored_while_the_agent_is_unhealthy_times_out_though_it_recovers(zylos):
    zylos.report()
    zylos.message("delivered")
    zylos.live_for(5)
    zylos.live_for(5, health="rate_limited")
    zylos.message("delivered")
    zylos.live_for(5, health="rate_limited")
    zylos.live_for(90)
    assert zylos.statuses() == ["running", "timeout"]


@on_sqlite
def test_older_databases_lack_columns_and_work_all_the_same(zylos, caplog):
    zylos.sql("ALTER TABLE conversations DROP COLUMN delivery_action")
    zylos.sql("ALTER TABLE control_queue DROP COLUMN raw_content")
    zylos.message("delivered")
    zylos.control()
    assert zylos.statuses() == ["running", "queued"]
    assert not caplog.records


def test_control_rows_bounce_skip_and_end_in_every_way(zylos):
    rows = [zylos.control() for _ in range(4)]
    for status, expected in [("pending", "queued"), ("running", "running")] * 2:
        zylos.update("control_queue", rows[1], status=status)
        assert zylos.statuses() == ["queued", expected, "queued", "queued"]
    for row, status in zip(rows, ("done", "failed", "timeout", "superseded"), strict=True):
        zylos.update("control_queue", row, status=status, last_error="no ack")
    assert zylos.statuses() == ["done", "failed", "timeout", "cancelled"]
    failed = zylos.ledger.find("control", rows[1])
    assert (failed.summary, failed.priority) == ("no ack", 0)
    zylos.sql("DELETE FROM control_queue")
    assert zylos.statuses() == ["done", "failed", "timeout", "cancelled"]


@pytest.mark.parametrize("seen_empty", [True, False])
def test_a_row_with_the_id_of_a_deleted_one_is_new_work(zylos, clock, seen_empty):
    first = zylos.control("done")
    zylos.sweep()
    clock.advance("7d")
    zylos.sql("DELETE FROM control_queue")
    if seen_empty:
        zylos.sweep()
    assert zylos.control() == first
    assert zylos.statuses() == ["done", "queued"]
    zylos.update("control_queue", first, status="failed")
    assert zylos.statuses() == ["done", "failed"]
    assert zylos.ledger.find("control", first, "~2").status == "failed"


def test_each_run_is_an_item_that_ends_as_its_history_row_says(zylos, clock):
    zylos.insert("tasks", id="nightly", name="Backup", priority=2, status="completed")
    runs = [zylos.run() for _ in range(4)]
    assert zylos.statuses() == ["running"] * 4
    ended = int(clock.now()) + 2
    clock.advance(4)
    for run, status in zip(runs, ("success", "failed", "timeout"), strict=False):
        zylos.update("task_history", run, status=status, completed_at=ended)
    assert zylos.statuses() == ["done", "failed", "timeout", "running"]
    work = zylos.ledger.find("scheduler", "nightly", runs[0])
    assert (work.priority, work.payload, work.finished_at) == (2, {"name": "Backup"}, ended)
    zylos.sql("DELETE FROM task_history")
    zylos.run("weekly")
    assert zylos.statuses() == ["done", "failed", "timeout", "cancelled", "running"]


@on_sqlite
@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ({}, "running"),
        ({"last_activity": 5, "active_tools": 1}, "running"),
        ({"state": "idle", "last_activity": 5}, "timeout"),
        ({"state": "stopped", "last_activity": None}, "timeout"),
        ({"state": "offline", "last_activity": None}, "timeout"),
        ({"health": "auth_failed"}, "timeout"),
        ({"last_check": 5}, "timeout"),
        ({"last_check": "soon"}, "timeout"),
    ],
    ids=str,
)
def test_the_agents_status_decides_whether_its_work_lives(zylos, status, expected):
    zylos.message("delivered")
    zylos.sweep()
    zylos.live_for(100, **status)
    assert zylos.statuses() == [expected]


def test_a_restarted_agent_keeps_only_its_new_work_alive(zylos):
    zylos.message("delivered")
    zylos.live_for(5)
    zylos.restart("session-2")
    zylos.message("delivered")
    zylos.live_for(90)
    assert zylos.statuses() == ["timeout", "running"]


@on_sqlite
def test_a_restarted_agent_reports_on_its_own_sessions_messages(zylos):
    zylos.message("delivered")
    zylos.live_for(5)
    zylos.restart("session-2")
    assert [work.source_id for work in open_messages(zylos.ledger, "telegram", "42")] == ["1"]
    zylos.message("delivered")
    assert [work.source_id for work in open_messages(zylos.ledger, "telegram", "42")] == ["2"]


@on_sqlite
def test_a_task_that_is_missed_again_is_another_failed_run(zylos, clock):
    for expected in (["failed"], ["failed", "failed"]):
        zylos.miss()
        assert zylos.statuses() == zylos.statuses() == expected
        clock.advance("1d")


def test_an_ending_that_comes_after_a_timeout_is_recorded_once(zylos):
    run = zylos.run()
    zylos.live_for(90, state="offline")
    zylos.update("task_history", run, status="success")
    assert zylos.statuses() == zylos.statuses() == ["timeout"]
    events = zylos.ledger.events(zylos.ledger.find("scheduler", "nightly", run).work_id)
    assert [e.payload for e in events if e.event_type == "late_outcome"] == [{"status": "done"}]


def test_close_on_reply_closes_nothing_and_says_so(zylos, open_ledger, caplog):
    zylos.start(open_ledger, close_on_reply=True)
    zylos.message("delivered")
    zylos.live_for(5)
    zylos.message("delivered", direction="out")  # a reply, a failed send, a notice or a report
    assert zylos.statuses() == ["running"]
    assert ["close_on_reply has no effect" in line for line in caplog.messages] == [True]


@on_sqlite
@pytest.mark.parametrize(
    ("options", "taken"),
    [({}, "2 4"), ({"recent": "3d"}, "2 3 4"), ({"recent": "all"}, "2 3 4")],
)
def test_a_new_mirror_takes_open_and_recent_rows(zylos, open_ledger, options, taken):
    zylos.message("delivered", age=900_000)
    zylos.message("pending", age=900_000)
    zylos.message("failed", age=90_000)
    zylos.message("delivered", age=60)
    zylos.start(open_ledger, **options)
    zylos.sweep()
    assert sorted(work.source_id for work in zylos.ledger.list_work()) == taken.split()


def test_a_restarted_monitor_misses_nothing_however_long_it_was_away(zylos, open_ledger, clock):
    row = zylos.control()
    zylos.sweep()
    zylos.update("control_queue", row, status="done")
    zylos.control("failed")
    clock.advance("2d")
    zylos.start(open_ledger)
    assert zylos.statuses() == ["done", "failed"]


@on_sqlite
def test_no_file_appears_beside_a_database_that_nobody_has_open(zylos, open_ledger):
    zylos.message()
    zylos.close()
    zylos.start(open_ledger, store_text=True)
    assert zylos.statuses() == ["queued"]
    assert zylos.ledger.find("conversation", 1).payload["content"] == "hello"
    assert not list(zylos.folder.rglob("*-wal"))


@on_sqlite
def test_the_host_can_hold_its_lock_and_checkpoint_between_sweeps(zylos):
    zylos.message()
    zylos.sql("BEGIN IMMEDIATE")
    zylos.message()
    assert zylos.statuses() == ["queued"]
    zylos.sql("COMMIT")
    assert zylos.statuses() == ["queued", "queued"]
    assert zylos.bridge.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone() == (0, 0, 0)


@pytest.mark.parametrize("options", [{}, {"close_on_reply": True}], ids=str)
def test_a_year_of_history_raises_no_alarm(zylos, open_ledger, options):
    for age in (365 * 86400, 86400, 3000, 600):
        zylos.message("delivered", age=age)
        zylos.message("delivered", age=age - 9, direction="out")
        zylos.message("delivered", age=age - 10, endpoint_id="never answered")
        zylos.message("failed", age=age - 10)
        for status in ("running", "failed", "timeout"):
            zylos.control(status, age=age)
        for status in ("started", "timeout"):
            zylos.run(status=status, age=age)
        zylos.miss(f"task-{age}", age=age)
    zylos.message("delivered", age=30)
    zylos.message("delivered", age=20, direction="out")
    zylos.message("pending", age=86400)
    settings = {"zylos": {"dir": str(zylos.folder), **options}, "defaults": {"start_timeout": "1h"}}
    zylos.ledger = open_ledger(settings)
    zylos.monitor = Sweeper(zylos.ledger, assume_no_pause=True)
    zylos.sweep()
    zylos.sql("UPDATE task_history SET status = 'timeout'")
    zylos.live_for(150, state="offline")
    status = zylos.ledger.status()
    assert {change.to_status for change in status.changes} == {"queued"}
    assert (status.oldest_age, status.leases_at_risk) == ({"queued": 150}, 0)


@on_sqlite
def test_a_run_from_before_the_mirror_is_recorded_if_it_succeeds(zylos):
    run = zylos.run(age=600)
    assert zylos.statuses() == []
    zylos.update("task_history", run, status="success")
    assert zylos.statuses() == ["done"]


def test_a_control_is_delayed_until_it_is_due_however_that_changes(zylos, clock):
    row = zylos.control(available_at=clock.now() + 3600)
    zylos.sweep()
    for wait, due_in, age in [(600, None, 0), (10, 7200, 0), (10, 20, 0), (50, None, 30)]:
        if due_in:
            zylos.update("control_queue", row, available_at=clock.now() + 10 + due_in)
        clock.advance(wait)
        assert zylos.statuses() == ["queued"]
        assert zylos.ledger.status().oldest_age["queued"] == age


@on_sqlite
def test_an_outage_is_remembered_across_a_restart_of_the_monitor(zylos, open_ledger):
    zylos.live_for(10, health="auth_failed")
    zylos.message("delivered", channel="system", endpoint_id=None)  # no notice follows it
    zylos.clock.advance(30)
    zylos.start(open_ledger)
    zylos.live_for(100)
    assert zylos.statuses() == ["timeout"]


@on_sqlite
def test_the_cursors_and_items_of_the_released_mirror_carry_on(tmp_path, database, open_ledger):
    (tmp_path / "release").mkdir()
    release, settings = Release(FORMAT_1, tmp_path / "release"), tmp_path / "settings.toml"
    settings.write_text('[zylos]\ndir = "zylos"')
    with closing(Watched(tmp_path / "zylos", SystemClock())) as zylos:
        zylos.message("delivered", age=50)
        waiting, run = zylos.message(age=50), zylos.run(age=50)
        zylos.message(age=50, content="[Scheduled Task: nightly] back up")
        zylos.control(available_at=time.time() + 3600)
        once = "monitor", "--once", "--db", database.location, "--config", settings
        release.run("-m", "worklane", *once, cwd=tmp_path)
        zylos.update("conversations", waiting, status="delivered")
        zylos.control("failed", age=900)  # while no monitor ran
        zylos.report()
        zylos.start(partial(open_ledger, clock=None))
        assert zylos.statuses() == ["running", "running", "queued", "queued", "failed"]
        assert zylos.ledger.find("control", 1).available_at
        assert zylos.ledger.find("scheduler", "nightly", run).status == "queued"
        assert [w.source_id for w in open_messages(zylos.ledger, "telegram", "42")] == ["1", "2"]
