import os
import time

import pytest

from worklane.monitor.sweep import Sweeper
from worklane.testing import sweep


@pytest.fixture
def ledger(open_ledger):
    return open_ledger({"owner": {"agent": {"activity_file": "log", "incarnation_file": "pid"}}})


@pytest.fixture
def write(tmp_path):
    def write_aged(name, text="", *, age=0, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        os.utime(tmp_path / name, (time.time() - age,) * 2)

    return write_aged


@pytest.mark.parametrize(
    ("age", "expected"), [(0, "running"), (600, "timeout"), (None, "timeout"), (-600, "timeout")]
)
def test_only_a_fresh_file_keeps_a_lease(age, expected, ledger, clock, hold, write, status):
    lease = hold()
    clock.advance(76)
    if age is not None:
        write("log", age=age)
    sweep(ledger)
    assert status(lease) == expected


def test_file_that_stops_changing_stops_renewing(sweeper, run_for, hold, write, status):
    lease = hold()
    write("log")
    run_for(sweeper, 100)
    assert status(lease) == "running"
    run_for(sweeper, 60)
    assert status(lease) == "timeout"


def test_changing_file_counts_though_its_clock_runs_ahead(sweeper, run_for, hold, write, status):
    lease = hold()
    for _ in range(3):
        write("log", age=-600)
        run_for(sweeper, 30)
    assert status(lease) == "running"


def test_old_file_does_not_undo_later_activity(ledger, clock, hold, write, status):
    lease = hold()
    write("log", age=600)
    clock.advance(76)
    ledger.activity("agent")
    sweep(ledger)
    assert status(lease) == "running"


def test_restart_keeps_a_lease_claimed_before_the_monitor_saw_it(
    ledger, clock, hold, write, status
):
    write("pid", "100")
    sweep(ledger)
    old = hold()
    clock.advance(600)
    write("pid", "200", age=300)
    new = hold()
    clock.advance(76)
    write("log")
    sweep(ledger)
    assert (status(old), status(new)) == ("timeout", "running")


def test_owner_that_started_before_any_monitor_is_renewed(ledger, clock, hold, write, status):
    write("pid", "100", age=600)
    lease = hold()
    clock.advance(76)
    write("log")
    sweep(ledger)
    assert status(lease) == "running"


@pytest.mark.parametrize(("text", "encoding"), [("", "utf-8"), ("100\r\n", "utf-16")])
def test_rewriting_the_incarnation_file_is_no_restart(
    text, encoding, ledger, clock, hold, write, status
):
    sweeper = Sweeper(ledger, assume_no_pause=True)
    lease = hold(incarnation="100")
    clock.advance(76)
    write("pid", text, encoding=encoding)
    write("log")
    sweeper.sweep()
    assert status(lease) == "running"
