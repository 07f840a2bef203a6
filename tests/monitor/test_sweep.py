import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from worklane import Ledger, NewWork, Settings
from worklane.monitor import duty
from worklane.monitor.once import sweep_once
from worklane.monitor.sweep import Sweeper
from worklane.store.sqlite.store import WAL_LIMIT
from worklane.testing import sweep


def test_each_deadline_ends_in_its_own_kind_of_timeout(ledger, clock, hold):
    running, user, external = hold(policy={"execution_timeout": 10}), hold(), hold()
    queued = ledger.create_work(policy={"start_timeout": 20})
    user.wait("user", "chat")
    external.wait("external", "callback")
    started = clock.now()
    for work, after, reason in [
        (running.work, 10, "execution_timeout"),
        (queued, 20, "start_timeout"),
        (external.work, 2 * 3600, "waiting_timeout"),
        (user.work, 24 * 3600, "waiting_timeout"),
    ]:
        clock.advance(started + after - 1 - clock.now())
        sweep(ledger)
        assert not ledger.get(work.work_id).finished
        clock.advance(1)
        sweep(ledger)
        ended = ledger.get(work.work_id)
        assert (ended.status, ended.status_reason) == ("timeout", reason)


def test_retry_is_promoted_when_due_and_no_sooner(ledger, clock, hold, status):
    lease = hold()
    lease.fail("rate_limit", retry_after=60)
    clock.advance(59)
    sweep(ledger)
    assert status(lease) == "retry_scheduled"
    clock.advance(1)
    sweep(ledger)
    assert status(lease) == "queued"


def test_early_reply_is_forgotten_after_a_day(ledger, clock, sweeper):
    ledger.reply("nobody-asked", "yes")
    clock.advance("23h")
    assert sweeper.sweep().done["replies"] == 0
    clock.advance("2h")
    assert sweeper.sweep().done["replies"] == 1


@pytest.mark.parametrize("name", ["timeouts", "expiry"])
def test_backlog_is_spread_over_sweeps(name, ledger, clock, monkeypatch):
    monkeypatch.setattr(duty, "BATCHES_PER_SWEEP", 2)
    ledger.create_many(NewWork(policy={"start_timeout": 1}) for _ in range(2 * duty.BATCH + 5))
    if name == "expiry":
        ledger.claim_many(1000, owner="agent")
    clock.advance(76)
    sweeper = Sweeper(ledger, assume_no_pause=True)
    assert [sweeper.sweep().done[name] for _ in range(3)] == [2 * duty.BATCH, 5, 0]


def test_failing_duty_stops_no_other_and_is_logged_once(ledger, clock, hold, status, caplog):
    sweeper = Sweeper(ledger, assume_no_pause=True)
    sweeper.duties["activity"] = lambda _: 1 // 0
    lease = hold()
    clock.advance(76)
    for _ in range(3):
        report = sweeper.sweep()
    assert list(report.errors) == ["activity"]
    assert {*report.done, "activity"} == set(sweeper.duties)
    assert status(lease) == "timeout"
    assert (ledger.status().last_sweep_at, ledger.status().failing_duties) == (None, ("activity",))
    assert [record.levelname for record in caplog.records].count("ERROR") == 1


def test_two_monitors_do_each_thing_once(ledger, open_ledger, database, clock):
    ledger.create_many(NewWork(policy={"escalate_after": 1}) for _ in range(80))
    ledger.claim_many(20, owner="dead")
    ledger.claim_many(20, owner="alive")
    for n in range(20):
        ledger.claim(owner="agent").wait("user", f"chat-{n}")
        ledger.claim(owner="agent").fail("network")
    clock.advance(76)
    ledger.activity("alive")
    monitors = [open_ledger(), open_ledger()]
    together = threading.Barrier(2, timeout=60)

    def sweep_in_step(monitor):
        sweeper = Sweeper(monitor, assume_no_pause=True)
        for name, step in list(sweeper.duties.items()):
            sweeper.duties[name] = lambda sweep, step=step: (together.wait(), step(sweep))[1]
        return sweeper.sweep().errors

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(sweep_in_step, monitors)) == [{}, {}]
    events = Counter(kind for (kind,) in database.sql("SELECT event_type FROM runtime_work_event"))
    for kind in ("timeout_marked", "lease_renewed", "escalated", "transition"):
        assert events[kind] == 20, kind
    counts = {status: n for status, n in ledger.status().counts.items() if n}
    assert counts == dict.fromkeys(("queued", "running", "waiting_user", "timeout"), 20)


def test_keys_stalled_by_plain_sql_all_move_again(ledger, database, sweeper):
    work = ledger.create_many(NewWork(key=f"k{n}") for _ in range(3) for n in range(30))
    database.sql("UPDATE runtime_work SET status = 'cancelled', finished_at = 1 WHERE blocked = 0")
    assert ledger.claim(owner="agent") is None
    sweeper.sweep()
    sweeper.sweep()
    claimed = [lease.work.work_id for lease in ledger.claim_many(90, owner="agent")]
    assert claimed == [second.work_id for second in work[30:60]]


def test_wal_is_cut_back_after_a_long_reader_leaves(sqlite):
    wal = Path(f"{sqlite.location}-wal")
    with Ledger(sqlite.location) as ledger, closing(sqlite.connect()) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM runtime_work").fetchall()
        ledger.create_many(NewWork(payload="x" * 1_000_000) for _ in range(18))
        sweep(ledger)
        assert wal.stat().st_size > WAL_LIMIT
        reader.rollback()
        sweep(ledger)
        assert wal.stat().st_size < WAL_LIMIT / 16


def test_holders_get_time_after_the_ledger_was_locked(sqlite, clock, run_for):
    settings = Settings.from_table({"storage": {"busy_timeout": "50ms"}})
    with Ledger(sqlite.location, settings=settings, clock=clock) as ledger:
        work = ledger.create_work()
        ledger.claim(owner="agent")
        clock.advance(76)
        sweeper = Sweeper(ledger, assume_no_pause=True)
        with closing(sqlite.connect()) as other:
            other.execute("BEGIN IMMEDIATE")
            assert "locked" in str(sweeper.sweep().errors["ledger"])
        sweeper.sweep()
        run_for(sweeper, 14)
        assert ledger.get(work.work_id).status == "running"
        run_for(sweeper, 1)
        assert ledger.get(work.work_id).status == "timeout"


@pytest.mark.parametrize(("pointer", "errors"), [("active.json", []), (".", ["pointer"])])
def test_single_sweep_waits_out_the_hold_off_whatever_else_fails(
    pointer, errors, open_ledger, clock, hold, status, monkeypatch
):
    lease = hold()
    clock.advance(76)
    started = clock.now()
    monkeypatch.setattr("worklane.monitor.once.time.sleep", clock.advance)
    report = sweep_once(open_ledger({"monitor": {"pointer": pointer, "sweep_every": 5}}))
    assert (status(lease), report.done["expiry"], list(report.errors)) == ("timeout", 1, errors)
    assert clock.now() - started == pytest.approx(15, abs=1)
