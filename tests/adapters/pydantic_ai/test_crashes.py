"""Kills a worker at every crash point of a run, and finishes the run with the real commands."""

import json
import signal
import sys
import time
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.cli.conftest import cli  # noqa: F401
from tests.support import pydantic_shop
from worklane import Runs
from worklane.testing import ManualClock, drain, sweep

IN_A_STEP = ("before_intent", "after_intent", "after_effect", "after_outcome")
OUTSIDE_STEPS = ("after_claim", "before_ending", "after_ending")
BEFORE_APPROVAL = ("shop.model#1", "call_0_0/reserve#1", "call_0_1/notify#1", "shop.model#2")
AFTER_APPROVAL = ("call_1_0/pay#1", "shop.model#3")


def points(steps):
    return [*OUTSIDE_STEPS, *(f"{point}:{step}" for step in steps for point in IN_A_STEP)]


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def run_worker(server, database, spawn, tmp_path, monkeypatch):
    """Runs a worker process with a crash point, and returns its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    command = sys.executable, "-m", pydantic_shop.__name__, server.url, database.location
    parent = spawn(*command, stdin=PIPE, stdout=PIPE)

    def run(point):
        print(point, file=parent.stdin, flush=True)
        return int(parent.stdout.readline())

    return run


def test_wherever_the_worker_is_killed_the_answer_is_the_same_and_no_tool_runs_twice(
    server,
    run_worker,
    open_ledger,
    cli,  # noqa: F811
    request,
):
    ledger, app, cases = open_ledger(clock=None), pydantic_shop.build_app(server.url), {}
    kills = [(point, False) for point in points(BEFORE_APPROVAL)]
    kills += [(point, True) for point in points(AFTER_APPROVAL)]
    if "postgres" in request.node.name:  # the same code runs, so the tools' points are enough
        kills = [kill for kill in kills if kill[0].startswith("after_effect:call")]

    def approve(work_id):
        [wait] = ledger._open_waits(work_id)
        assert cli("approve", wait.ref)[0] == 0

    for order, (point, approved) in enumerate(kills, start=1):
        work_id = ledger.create_work(task="sell", payload=order, policy={"lease_ttl": 300}).work_id
        if approved:
            drain(app, ledger)
            approve(work_id)
        assert run_worker(point) == -signal.SIGKILL, point
        cases[work_id] = order, point

    clock = ManualClock(time.time() + 600)  # every dead worker's lease has expired
    ledger, verdicts = open_ledger(clock=clock), set()
    for _ in "resolve", "approve", "finish":
        sweep(ledger)
        clock.advance("1m")
        drain(app, ledger)
        world = pydantic_shop.WORLD.read_text().splitlines()
        for work_id, (order, _) in cases.items():
            if ledger.get(work_id).waiting_purpose == "approval":
                approve(work_id)
            for step in Runs(ledger).effects(work_id):
                if step.state == "unknown":
                    assert step.arguments == {"order": order}
                    did = f"{step.name.partition('/')[2]} {order}"
                    verdict = ["--happened", "--value", json.dumps(did)]
                    verdict = verdict if did in world else ["--not-happened"]
                    assert cli("resolve", work_id, step.id, *verdict)[0] == 0
                    verdicts.add(verdict[0])

    for work_id, (order, point) in cases.items():
        done = [f"{tool} {order}" for tool in ("reserve", "notify", "pay")]
        assert ledger.get(work_id).result == "Results: " + ", ".join(done), point
        assert [world.count(each) for each in done] == [1, 1, 1], point
        assert ledger.spending(work_id).tokens == 3000, point
    assert "--happened" in verdicts and ("--not-happened" in verdicts or len(kills) == 3)
