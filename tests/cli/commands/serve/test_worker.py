import signal
import subprocess

import pytest

from tests.support.processes import WORKLANE, eventually
from worklane import Ledger

TASKS = """
import os, time, worklane

app = worklane.App()
quickly = {"max_attempts": 2, "initial_backoff_sec": 0}

@app.task(lease_ttl="300ms", grace=0, retry=quickly)
def fatal(ctx, payload):
    os.kill(os.getpid(), 9)

@app.task
async def stuck(ctx, payload):
    await ctx.effect("nap", time.sleep, 600, kind="read")
"""


@pytest.fixture
def start(spawn, tmp_path):
    (tmp_path / "tasks.py").write_text(TASKS)

    def worker(database, *arguments):
        command = *WORKLANE, "worker", *arguments, "--db", database.location
        return spawn(*command, cwd=tmp_path, stderr=subprocess.PIPE)

    return worker


def test_a_handler_that_kills_its_process_uses_up_its_attempts(start, database, live):
    work = live.create_work(task="fatal")
    exits = [start(database, "tasks:app", "--drain").wait(60) for _ in range(3)]
    ended = live.get(work.work_id)
    assert (exits, ended.status, ended.attempt_count) == ([-9, -9, 0], "timeout", 2)


@pytest.mark.parametrize(
    ("grace", "signals"), [("100ms", [signal.SIGTERM]), ("1h", [signal.SIGINT, signal.SIGTERM])]
)
def test_a_signal_hands_back_what_outlasts_the_grace(start, sqlite, grace, signals):
    with Ledger(sqlite.location) as ledger:
        worker = start(sqlite, "tasks", "--grace", grace)
        assert "running fatal, stuck" in worker.stderr.readline()
        work_id = ledger.create_work(task="stuck").work_id
        eventually(lambda: ledger.get(work_id).status == "running")
        for number in signals:
            worker.send_signal(number)
        assert worker.wait(30) == 0
        assert ledger.claim(owner="next").work.attempt_count == 1


@pytest.mark.parametrize(
    ("target", "says"),
    [
        ("absent:app", "there is no module"),
        ("tasks:ap", "use tasks:app"),
        (":app", "write MODULE:APP"),
        ("broken:app", "broken.py:1: No module named 'absent'"),
    ],
)
def test_a_bad_target_is_one_line_that_names_the_cause(start, sqlite, tmp_path, target, says):
    (tmp_path / "broken.py").write_text("import absent")
    worker = start(sqlite, target)
    [line] = worker.communicate(timeout=30)[1].splitlines()
    assert worker.returncode == 2
    assert says in line
