"""An owner that reports activity with no incarnation keeps its leases through a restart."""

import pytest

from worklane.adapters import Recorder
from worklane.cli import app
from worklane.ledger.views import incarnations
from worklane.testing import sweep


@pytest.fixture
def warned(ledger):
    return lambda lease: "no incarnation" in ledger._what_next(lease.work)


def hold(ledger, owner="agent", **options):
    return ledger.claim(ledger.create_work().work_id, owner=owner, **options)


def test_show_and_doctor_warn_but_do_not_fail(database, open_ledger, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    ledger = open_ledger(clock=None)
    work_id, *_ = (hold(ledger).work.work_id for _ in range(5))
    ledger.activity("agent")
    for command in (["show", work_id], ["doctor"]):
        assert app.main([*command, "--db", database.location]) == 0
        [line] = [line for line in capsys.readouterr().out.splitlines() if "no incarn" in line]
        assert "incarnation_file" in line
    assert line.startswith("warning  leases") and f"{work_id} of agent" in line and "2 more" in line


def test_the_warning_lasts_as_long_as_activity_renews_the_lease(ledger, clock, warned):
    lease = hold(ledger)
    assert not warned(lease)
    clock.advance(100)
    ledger.activity("agent")
    sweep(ledger)
    assert warned(lease)
    clock.advance(lease.work.policy.activity_fresh + 1)
    assert not warned(lease)


def test_an_incarnation_ends_the_warning(ledger, warned):
    before = hold(ledger)
    ledger.activity("agent")
    after = hold(ledger, incarnation="2")
    ledger.activity("agent")
    assert not warned(before) and not warned(after)


def test_an_activity_file_with_no_incarnation_file_warns(open_ledger, tmp_path, warned):
    ledger = open_ledger({"owner": {"agent": {"activity_file": "log", "incarnation_file": "pid"}}})
    lease = hold(ledger)
    (tmp_path / "log").touch()
    sweep(ledger)
    assert warned(lease)


def test_a_recorders_own_name_needs_no_incarnation(database, open_ledger):
    ledger = open_ledger(clock=None)
    with Recorder(database.location) as recorder:
        recorder.on_started("control", "1")
        assert recorder.flush()
    assert len(ledger._store.read(incarnations.activity.without_incarnation)) == 1
    assert ledger._store.read(incarnations.missing) == []
