import os
import signal
import sys
import time

import pytest

from tests.support.plans import Team, exists, step
from worklane.monitor.sweep import Sweeper
from worklane.plans import validators
from worklane.testing import sweep

PROPOSER = """
import json, sys, worklane
location, workspace, plan_id = sys.argv[1:]
table = {"plans": {"workspaces": [workspace], "allow_command_pass": True}}
ledger = worklane.Ledger(location, settings=worklane.Settings.from_table(table))
ann = worklane.Plans(ledger, "ann", "executor")
ann.propose(plan_id, "a", "done", token=ann.start(plan_id, "a").lease.token)
"""


class Crash(BaseException):
    pass


@pytest.fixture
def during_check(monkeypatch):
    """Calls a function in the middle of the next check of a target."""
    real = validators.check

    def arrange(target, happen):
        def check(validator, *rest):
            if validator.target == target:
                monkeypatch.setattr(validators, "check", real)
                happen()
            return real(validator, *rest)

        monkeypatch.setattr(validators, "check", check)

    return arrange


def crash():
    raise Crash


def test_the_monitor_verifies_again_after_a_kill_and_no_sweep_waits_for_it(
    open_ledger, allowed, workspace, database, spawn
):
    quick = {"lease_ttl": "600ms", "grace": 0}
    ledger = open_ledger({"plans": allowed, "defaults": quick}, clock=None)
    os.mkfifo(workspace / "began")
    command = "echo > began; for i in $(seq 400); do test -f go && exit; sleep .05; done; exit 1"
    t = Team(ledger, workspace, step("a", validator={"type": "command_pass", "target": command}))
    proposer = spawn(sys.executable, "-c", PROPOSER, database.location, workspace, t.id)
    (workspace / "began").read_text()
    proposer.send_signal(signal.SIGKILL)
    proposer.wait()

    sweeper, deadline = Sweeper(ledger, assume_no_pause=True), time.monotonic() + 20
    while not sweeper.sweep().done["plans"]:
        assert time.monotonic() < deadline
        time.sleep(0.05)
    (workspace / "began").read_text()
    assert not sweeper.sweep().errors
    assert t.plan.step("a").status == "verify_pending"
    (workspace / "go").touch()
    sweeper.plans.finish()
    assert (t.plan.status, t.plan.step("a").retry_count) == ("completed", 0)


@pytest.mark.parametrize("target", ["a", "whole"])
def test_a_later_call_recovers_when_no_monitor_runs(team, clock, during_check, target):
    t = team(step("a"), criteria=[exists("whole")])
    (t.folder / "whole").touch()
    during_check(target, crash)
    with pytest.raises(Crash):
        t.do("a")
    assert t.plan.status == "running"
    clock.advance("2m")
    assert t.plan.status == "completed"


def test_a_validator_that_keeps_killing_its_verifier_is_given_up(team, clock, during_check):
    t = team(step("a"))
    for call in (lambda: t.do("a"), lambda: t.plan, lambda: t.plan):
        during_check("a", crash)
        with pytest.raises(Crash):
            call()
        clock.advance("2m")
    assert t.plan.step("a").status == "interrupted"


def test_a_stale_verdict_changes_nothing(team, ledger, during_check):
    t = team(step("a"), criteria=[exists("whole")])
    (t.folder / "whole").touch()
    during_check("a", lambda: (ledger.cancel(t.item("a").work_id), t.decide("a", "retry")))
    assert t.do("a").step("a").status == "pending"
    during_check("whole", lambda: t.lead.pause(t.id))
    assert t.do("a").status == "paused"
    assert "criterion_met" not in t.entries()
    assert t.lead.resume(t.id, session_key="chat").status == "completed"


def test_criteria_that_may_not_run_here_pause_the_plan(team, open_ledger, clock, during_check):
    t = team(step("a"), criteria=[exists("whole")])
    during_check("whole", crash)
    with pytest.raises(Crash):
        t.do("a")
    clock.advance("2m")
    sweeper = Sweeper(open_ledger(), assume_no_pause=True)
    sweeper.sweep()
    sweeper.plans.finish()
    sweep(t.ledger)
    assert t.plan.status == "paused"
    assert "plans.workspaces" in t.plan.reason
