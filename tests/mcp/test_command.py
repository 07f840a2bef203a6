"""`worklane mcp`, and what passes on its pipes."""

import json
import signal
import subprocess

import pytest

from tests.support.plans import step
from tests.support.processes import WORKLANE, eventually
from worklane.cli import app
from worklane.cli.commands.serve import mcp


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--agent", "ann"], "--role"),
        (["--role", "executor"], "--agent"),
        (["--agent", " ", "--role", "executor"], "--agent cannot be empty"),
        (["--agent", "ann", "--role", "executer"], "did you mean 'executor'"),
        (["--agent", "plan:verifier", "--role", "executor"], "worklane's own name"),
    ],
)
def test_it_does_not_start_without_an_agent_and_a_role(capsys, arguments, says):
    assert app.main(["mcp", *arguments]) == 2
    out, err = capsys.readouterr()
    assert (out, says in err) == ("", True)


def test_without_the_extra_it_says_what_to_install(capsys, monkeypatch):
    monkeypatch.setattr(mcp, "find_spec", lambda name: None)
    assert app.main(["mcp", "--agent", "ann", "--role", "executor"]) == 2
    assert "`mcp` extra" in capsys.readouterr().err


@pytest.fixture
def clock():
    return None  # the server's process keeps real time


@pytest.fixture
def process(spawn, sqlite, workspace, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text(f"[plans]\nworkspaces = ['{workspace}']\nallow_command_pass = true")
    options = "--agent", "ann", "--role", "executor", "--db", sqlite.location, "--config", config
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = spawn(*WORKLANE, "mcp", *options, encoding="utf-8", **pipes)
    hello = {"capabilities": {}, "clientInfo": {"name": "test", "version": "1"}}
    welcome = ask(process, "initialize", protocolVersion="2025-06-18", **hello)
    assert "You are 'ann', an executor" in welcome["instructions"]
    send(process, method="notifications/initialized")
    return process


def send(process, **message):
    print(json.dumps({"jsonrpc": "2.0", **message}), file=process.stdin, flush=True)


def ask(process, method, **params):
    send(process, id=1, method=method, params=params)
    return json.loads(process.stdout.readline())["result"]


def call(process, name, **arguments):
    return ask(process, "tools/call", name=name, arguments=arguments)["structuredContent"]


def test_stdout_carries_only_protocol_and_a_verification_outlasts_stdin(
    process, team, ledger, workspace
):
    noisy = {"type": "command_pass", "target": "cat; echo out; echo err >&2; false"}
    slow = {"type": "command_pass", "target": "touch begun; until [ -e go ]; do sleep 0.02; done"}
    crew = team(step("a", validator=noisy), step("b"), step("slow", validator=slow))
    call(process, "run_start_step", plan_id=crew.id, step_id="a")
    plan = call(process, "run_propose_step_result", plan_id=crew.id, step_id="a", result="done")
    assert plan["steps"][0]["output"].split() == ["out", "err"]
    odd = ledger.create_work(payload="계속 \ud800")
    assert call(process, "work_show", work_id=odd.work_id)["work"]["payload"] == "계속 ?"
    call(process, "run_start_step", plan_id=crew.id, step_id="b")
    on = {"plan_id": crew.id, "step_id": "slow"}
    call(process, "run_start_step", **on)
    proposal = {"name": "run_propose_step_result", "arguments": {**on, "result": "done"}}
    send(process, id=2, method="tools/call", params=proposal)
    eventually((workspace / "begun").exists)
    process.stdin.close()
    (workspace / "go").touch()
    assert all(json.loads(line)["id"] == 2 for line in process.stdout)
    assert (process.stderr.read(), process.wait()) == ("", 0)
    assert crew.item("slow").status == "done"
    assert crew.item("b").status == "running"  # left to lapse, so that an orchestrator is told


def test_an_interrupt_ends_the_server_while_stdin_is_open(process):
    process.send_signal(signal.SIGINT)
    assert process.wait() == -signal.SIGINT
