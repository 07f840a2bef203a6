"""Kills agents on the real `openai` and `anthropic` clients, and counts what the model is asked."""

import signal
import time
import tomllib
from itertools import product
from pathlib import Path

import pytest

from examples.scripted_model import ScriptedModel
from tests.support import forked_workers, refund_agents
from worklane.durable.steps.crashpoints import POINTS
from worklane.testing import ManualClock, drain, sweep

PRICES = "[prices.scripted]\ninput = 10\noutput = 10\n"  # a cent for each call
IN_A_STEP = ("before_intent", "after_intent", "after_effect", "after_outcome")
KILLS = [
    *(point for point in POINTS if point not in IN_A_STEP),
    *(f"{point}:think#2" for point in IN_A_STEP),
    "after_effect:pay",
]
# The one kill that costs a call: the reply has come, and the worker dies before it is stored.
UNFINISHED = "after_effect:think#2"


@pytest.fixture
def model():
    with ScriptedModel() as server:
        yield server
        server.shutdown()


@pytest.fixture
def run_worker(model, database, spawn, tmp_path, monkeypatch):
    """Runs a worker process with a crash point, and returns its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKLANE_CONFIG", "prices.toml")
    Path("prices.toml").write_text(PRICES)
    refund_agents.BANK.touch()
    return forked_workers.start(spawn, refund_agents.__name__, model.url, database.location)


def test_no_finished_model_call_is_paid_for_twice_wherever_the_worker_is_killed(
    model, run_worker, open_ledger
):
    ledger, app, cases = open_ledger(clock=None), refund_agents.build_app(model.url), []
    for order, (point, agent) in enumerate(product(KILLS, refund_agents.AGENTS), start=1):
        work = ledger.create_work(task=agent.task, payload=[order, agent.api, agent.stream])
        assert run_worker(point) == -signal.SIGKILL, (point, agent)
        cases.append((order, point, agent, work.work_id))

    clock = ManualClock(time.time() + 600)  # every dead worker's lease has expired
    ledger = open_ledger(tomllib.loads(PRICES), clock=clock)
    sweep(ledger)
    clock.advance("1m")
    drain(app, ledger)

    for order, point, agent, work_id in cases:
        case, work, lost = (point, agent), ledger.get(work_id), point == UNFINISHED
        first = "I will ask a colleague to approve a refund."
        second = f"Your money is on its way. Your reference is receipt-{order}."
        assert work.result == [first, second], case
        assert work.attempt == (1 if point == "after_ending" else 2), case
        assert refund_agents.payments(order) == 1, case

        ask = refund_agents.request(order, agent.api, agent.stream)
        report = refund_agents.request(order, agent.api, agent.stream, f"receipt-{order}")
        asked = [each for each in model.requests if each["messages"][0] == ask["messages"][0]]
        assert asked == [ask, report] + [report] * lost, case

        spent = ledger.spending(work_id)
        assert (spent.tokens, spent.usd) == (2_000, pytest.approx(0.02)), case

        shown = [first, "[paid]", second] if agent.stream else ["[paid]"]
        assert as_a_reader_sees(ledger.stream(work_id)) == "".join(shown), case


def as_a_reader_sees(stream):
    """The text of a stream, without the tries that a later one has replaced."""
    last_try = {each.step: each.try_number for each in stream}
    return "".join(each.value for each in stream if each.try_number == last_try[each.step])


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_crash_point_takes_a_steps_whole_name_with_or_without_its_number(run_worker, open_ledger):
    ledger, statuses = open_ledger(clock=None), {}
    # The kills come last, or the other workers would wait for the dead ones' leases.
    for order, step in enumerate(["pa", "pay#2", "pay", "pay#1"], start=1):
        ledger.create_work(task="plain", payload=[order, "chat", False])
        statuses[step] = run_worker(f"after_effect:{step}")
    assert statuses == {"pay": -signal.SIGKILL, "pay#1": -signal.SIGKILL, "pa": 0, "pay#2": 0}
