"""Kills an agent of each framework at every crash point of its run."""

import importlib
import signal
import time

import pytest

from tests.support import forked_workers, shops, tool_model
from worklane import Runs
from worklane.cli import app as cli
from worklane.durable.steps.crashpoints import POINTS
from worklane.testing import ManualClock, drain, sweep

IN_A_STEP = ("before_intent", "after_intent", "after_effect", "after_outcome")


@pytest.fixture
def model():
    with tool_model.serving() as server:
        server.scripts["shop"] = shops.SCRIPT
        yield server


def steps_of_a_whole_run(app, ledger):
    work_id = ledger.create_work(task="support").work_id
    drain(app, ledger)
    ledger.approve(ledger.get(work_id).waiting_ref)
    drain(app, ledger)
    return [step for step in Runs(ledger).effects(work_id) if not step.id.startswith("@")]


def tool_of(step):
    return step.name.rpartition("/")[2]


@pytest.mark.parametrize(
    ("framework", "database"),
    [
        ("pydantic_ai", "sqlite"),
        ("pydantic_ai", "postgres"),
        ("openai_agents", "sqlite"),
        ("langgraph", "sqlite"),
    ],
    indirect=["database"],
)
def test_wherever_the_worker_is_killed_the_answer_is_the_same_and_no_tool_runs_twice(
    framework, model, database, open_ledger, spawn, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    module = f"{shops.__name__}.with_{framework}"
    run_worker = forked_workers.start(spawn, module, model.url, database.location)
    app, ledger = importlib.import_module(module).build_app(model.url), open_ledger(clock=None)
    steps = steps_of_a_whole_run(app, ledger)
    tools = [step.id for step in steps if tool_of(step) in ("pay", "mail", "ship")]
    assert len(tools) == 3 and len(steps) >= 6

    # Each is a crash point, and whether it is armed only once the approval has come.
    kills = [(point, late) for point in POINTS if point not in IN_A_STEP for late in (False, True)]
    kills += [(f"{point}:{step.id}", False) for step in steps for point in IN_A_STEP]
    if database.kind == "postgres":  # an adapter has no SQL, so these are enough
        kills = [(f"after_effect:{tool}", False) for tool in tools]
    cases = {}
    for point, late in kills:
        cases[work_id := ledger.create_work(task="support").work_id] = point, late
        if late:
            drain(app, ledger)
        if late or run_worker(point) != -signal.SIGKILL:
            ledger.approve(ledger.get(work_id).waiting_ref)
            assert run_worker(point) == -signal.SIGKILL, point

    clock = ManualClock(time.time() + 600)  # every dead worker's lease has expired
    ledger, asked = open_ledger(clock=clock), set()

    def command(*words):
        assert cli.main([*words, "--db", database.location]) == 0

    for _ in "resolve", "approve", "finish":
        sweep(ledger)
        clock.advance("1m")
        drain(app, ledger)
        for work_id, case in cases.items():
            if unknown := [e for e in Runs(ledger).effects(work_id) if e.state == "unknown"]:
                asked.add(case[0])
                assert ledger.get(work_id).status == "waiting_user", case
            elif ref := ledger.get(work_id).waiting_ref:
                command("approve", ref)
            for effect in unknown:
                assert (effect.id in tools, effect.arguments) == (True, {"order": 81}), case
                happened = ["--happened", "--value", f'"{tool_of(effect)} done"']
                verdict = happened if tool_of(effect) in shops.acts(work_id) else ["--not-happened"]
                command("resolve", work_id, effect.id, *verdict)

    assert asked >= {f"after_effect:{tool}" for tool in tools}
    for work_id, case in cases.items():
        assert ledger.get(work_id).result == "pay done, mail done, ship done", case
        assert shops.acts(work_id) == ["mail", "pay", "ship"], case
        assert ledger.spending(work_id).tokens == 3_000, case
