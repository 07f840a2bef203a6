"""Kills an agent at every crash point of its run."""

import asyncio
import signal
import sys
import time
from contextlib import closing
from pathlib import Path
from subprocess import PIPE

from agents import SQLiteSession

from tests.support import durable_shop
from worklane import Runs
from worklane.adapters.openai_agents.runs import digest
from worklane.cli import app as cli
from worklane.durable.steps.crashpoints import POINTS
from worklane.testing import ManualClock, drain, sweep

IN_A_STEP = ("before_intent", "after_intent", "after_effect", "after_outcome")
TOOLS = ["shop_0_0/pay#1", "shop_0_1/mail#1", "shop_1_0/ship#1"]
STEPS = [
    *TOOLS,
    *(f"model:shop:{digest('order 81')[:8]}#{n}" for n in (1, 2, 3)),
    "session:add#2",
]
# Each is a crash point, and whether it is armed only once the approval has come.
KILLS = [
    *((point, late) for point in POINTS if point not in IN_A_STEP for late in (False, True)),
    *((f"{point}:{step}", False) for step in STEPS for point in IN_A_STEP),
]


def test_no_tool_runs_twice_wherever_the_worker_is_killed(
    model, database, open_ledger, spawn, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    model.scripts["shop"] = durable_shop.SCRIPT
    command = sys.executable, "-m", durable_shop.__name__, model.url, database.location
    parent, ledger, cases = spawn(*command, stdin=PIPE, stdout=PIPE), open_ledger(clock=None), {}

    def is_killed(point):
        print(point, file=parent.stdin, flush=True)
        return int(parent.stdout.readline()) == -signal.SIGKILL

    # The adapter has no SQL, so a few kills are enough on PostgreSQL.
    is_sqlite = "://" not in database.location
    for point, late in KILLS if is_sqlite else [(f"after_effect:{t}", False) for t in TOOLS]:
        cases[work_id := ledger.create_work(task="support").work_id] = point, late
        if not is_killed("nowhere" if late else point):
            ledger.approve(ledger.get(work_id).waiting_ref)
            assert is_killed(point), point

    clock = ManualClock(time.time() + 600)  # every dead worker's lease has expired
    ledger, app, asked = open_ledger(clock=clock), durable_shop.build_app(model.url), set()
    for _ in range(3):
        sweep(ledger)
        clock.advance("1m")
        drain(app, ledger)
        for work_id, case in cases.items():
            if unknown := [e for e in Runs(ledger).effects(work_id) if e.state == "unknown"]:
                asked.add(case[0])
                assert ledger.get(work_id).status == "waiting_user", case
            elif ref := ledger.get(work_id).waiting_ref:
                ledger.approve(ref)
            for effect in unknown:
                assert (effect.id in TOOLS, effect.arguments) == (True, {"order": 81}), case
                name = effect.name.partition("/")[2]
                happened = ["--happened", "--value", f'"{name} done"']
                verdict = happened if name in durable_shop.acts(work_id) else ["--not-happened"]
                words = ["resolve", work_id, effect.id, *verdict, "--db", database.location]
                assert cli.main(words) == 0

    assert asked >= {f"after_effect:{tool}" for tool in TOOLS}
    for work_id, case in cases.items():
        assert ledger.get(work_id).result == "pay done, mail done, ship done", case
        assert durable_shop.acts(work_id) == ["mail", "pay", "ship"], case
        assert ledger.spending(work_id).tokens == 3_000, case
        with closing(SQLiteSession(work_id, durable_shop.SESSIONS)) as session:
            assert len(asyncio.run(session.get_items())) == 8, case
