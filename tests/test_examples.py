import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.processes import program
from worklane import Ledger

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path):
    """Runs an example, and returns the lines that it printed and the items that it left."""

    def run_example(name):
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        ran = subprocess.run(
            [sys.executable if name.endswith(".py") else "sh", EXAMPLES / name],
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
        with Ledger(tmp_path / "example.db") as ledger:
            return ran.stdout.splitlines(), ledger.list_work()

    return run_example


def test_track_records_a_success_and_an_exception(run):
    lines, items = run("track.py")
    assert {w.task: w.status for w in items} == {"check-disk": "done", "read-port": "failed"}
    assert lines[1].startswith("read-port failed - ValueError")


def test_claim_loop_retries_a_rate_limit_and_not_a_validation_error(run):
    lines, _ = run("claim_loop.py")
    assert sorted(lines) == [
        "missing, attempt 1: failed",
        "news, attempt 1: retry_scheduled",
        "news, attempt 2: done",
    ]


def test_wait_for_a_human_goes_on_with_the_reply_in_the_same_attempt(run):
    lines, [work] = run("wait_for_a_human.py")
    assert lines == ["waiting_user", "done"]
    assert (work.summary, work.attempt) == ("refunded", 1)


def test_async_workers_keep_each_chat_in_order(run):
    lines, items = run("async_workers.py")
    for chat in ("chat-1", "chat-2"):
        said = [line.split()[1] for line in lines if line.startswith(chat)]
        assert said == ["first", "second", "third"]
    assert [work.status for work in items] == ["done"] * 7


def test_ingress_tells_new_work_from_repeats_and_replies(run):
    lines, items = run("ingress.py")
    outcomes = [line.split()[-1] for line in lines]
    assert outcomes == ["created", "duplicate", "reply", "created", "created", "created"]
    assert len(items) == 4


def test_shell_script_runs_one_item_and_claims_another(run):
    program("jq")
    lines, items = run("shell.sh")
    assert "hello" in lines
    assert {work.task: work.status for work in items} == {"greet": "done", "count-words": "done"}
    assert "3 words" in [work.summary for work in items]


def test_every_example_is_listed_and_has_a_test():
    tests = "".join(test.read_text() for test in Path(__file__).parent.rglob("test_*.py"))
    for example in (path for end in ("py", "sh", "mjs") for path in EXAMPLES.glob(f"*.{end}")):
        assert f"({example.name})" in (EXAMPLES / "README.md").read_text()
        assert f'"{example.name}"' in tests
