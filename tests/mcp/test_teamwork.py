"""Three servers, each a process of its own, and one git repository."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from mcp import StdioServerParameters

from tests.support.plans import step
from tests.support.processes import WORKLANE, eventually
from tests.support.repositories import git, repository, write
from worklane import Plans

CHECK = """
import unittest, shop

class Shop(unittest.TestCase):
    def test_total(self):
        self.assertEqual(shop.total([1, 2]), 3)

    def test_refund(self):
        import refunds
        self.assertEqual(refunds.refund([1, 2]), -3)
"""


def passes(name):
    return {"type": "test_pass", "target": f"test_shop.Shop.{name}"}


@pytest.fixture
def shop(tmp_path):
    files = {"shop.py": "def total(prices): return 0\n", "test_shop.py": CHECK}
    return repository(tmp_path / "shop", files)


@pytest.fixture
def launch(database, connect, shop, tmp_path):
    (config := tmp_path / "config.toml").write_text(f"""
        [defaults]
        lease_ttl = "2s"
        renew_every = "200ms"
        grace = "1s"

        [plans]
        workspaces = {json.dumps([str(shop)])}
        test_command = {json.dumps([sys.executable, "-B", "-m", "unittest"])}
    """)

    def launch_one(name, role, **options):
        pid_file = tmp_path / f"{name}.pid"
        command = [*WORKLANE, "mcp", "--agent", name, "--role", role, "--config", str(config)]
        # The client does not say which process it started.
        arguments = ["-c", 'echo $$ > "$0"; exec "$@"', str(pid_file), *command]
        environment = {**os.environ, "WORKLANE_DB": database.location}
        server = StdioServerParameters(command="sh", args=arguments, env=environment)
        connection = connect(server, **options)
        connection.pid = int(pid_file.read_text())
        return connection

    return launch_one


def test_an_orchestrator_and_two_executors_carry_a_plan_through_every_setback(
    launch, shop, open_ledger
):
    with ThreadPoolExecutor() as pool:
        starting = [
            pool.submit(launch, "lead", "orchestrator"),
            pool.submit(launch, "ann", "executor"),
            pool.submit(launch, "bob", "executor", mode="legacy"),  # older clients' handshake
        ]
    lead, ann, bob = (each.result() for each in starting)
    ledger = open_ledger(clock=None)
    written = {
        "goal": "Mend totals, and add refunds",
        "steps": [
            step("total", "ann", validator=passes("test_total")),
            step("refunds", "bob", ["total"], passes("test_refund")),
            step("review", "ann", ["refunds"], "orchestrator_approval"),
        ],
        "acceptance_criteria": [{"description": "All tests pass", "validator": "test_pass"}],
    }
    text = f"Here is the plan.\n```json\n{json.dumps(written)}\n```"
    plan_id = lead("run_create", plan=text, session_key="chat", original_request="Fix")["plan_id"]

    def on(step_id):
        return {"plan_id": plan_id, "step_id": step_id}

    def read(step_id):
        return next(s for s in lead("run_read", plan_id=plan_id)["steps"] if s["id"] == step_id)

    def attempt(executor, step_id, files):
        assert executor("run_active", plan_id=plan_id)["step"]["id"] == step_id
        assert executor("run_start_step", **on(step_id))["folder"] == str(shop.resolve())
        write(shop, files)
        plan = executor("run_propose_step_result", **on(step_id), result="All tests pass")
        return next(s for s in plan["steps"] if s["id"] == step_id)

    # A false claim of success, and a retry.
    rejected = attempt(ann, "total", {})
    assert rejected["status"] == "failed"
    assert "0 != 3" in rejected["output"]
    assert "depends on 'total'" in bob.refused("run_start_step", **on("refunds"))
    assert "cannot call" in ann.refused("run_apply_policy", **on("total"), action="skip")
    assert lead("run_active", plan_id=plan_id)["step"]["awaits_policy"]
    lead("run_apply_policy", **on("total"), action="retry", reason="The test still fails")
    fixed = attempt(ann, "total", {"shop.py": "def total(prices): return sum(prices)\n"})
    assert (fixed["status"], fixed["retry_count"]) == ("completed", 1)

    # A decomposition, for which the review waits.
    assert attempt(bob, "refunds", {})["status"] == "failed"
    parts = [
        step("stub", "bob", validator={"type": "file_changed", "target": "refunds.py"}),
        step("logic", "bob", ["stub"], passes("test_refund")),
    ]
    split = lead(
        "run_apply_policy", **on("refunds"), action="decompose", reason="Too big", new_steps=parts
    )
    assert split["ready"] == ["stub"]
    assert attempt(bob, "stub", {"refunds.py": "import shop\n"})["status"] == "completed"

    # An executor killed mid-step.
    held = bob("run_start_step", **on("logic"))["work"]["work_id"]
    eventually(lambda: "lease_renewed" in [event.event_type for event in ledger.events(held)])
    assert read("logic")["status"] == "in_progress"
    os.kill(bob.pid, signal.SIGKILL)
    eventually(lambda: read("logic")["status"] == "interrupted")
    assert "lease_expired" in read("logic")["reason"]
    lead("run_apply_policy", **on("logic"), action="change_agent", reason="Gone", new_agent="ann")
    logic = "import shop\ndef refund(prices): return -shop.total(prices)\n"
    assert attempt(ann, "logic", {"refunds.py": logic})["status"] == "completed"

    # An approval, and then the acceptance criteria.
    assert attempt(ann, "review", {})["awaits_approval"]
    assert "cannot call" in ann.refused("run_approve_step", **on("review"))
    plan = lead("run_approve_step", **on("review"))

    assert (plan["status"], plan["acceptance_criteria"][0]["met"]) == ("completed", True)
    assert {each["id"]: each["completed_by"] for each in plan["steps"]} == {
        "total": "validator",
        "refunds": "decompose",
        "stub": "validator",
        "logic": "validator",
        "review": "approval",
    }
    assert git(shop, "status", "--short").splitlines() == [" M shop.py", "?? refunds.py"]
    assert Plans(ledger).replay(plan_id).to_json() == plan
    assert ledger.get(plan_id).status == "done"
