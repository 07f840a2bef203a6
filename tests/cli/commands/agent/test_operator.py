"""An operator approves requests and changes budgets, and an executor cannot."""

import pytest

from worklane import App
from worklane.testing import drain

app = App()


@app.task(budget={"usd": 1})
def agent(ctx, _):
    ctx.spend(tokens=1500, usd=1.005)
    ctx.llm("think", str)
    return ctx.approve("refund")


@pytest.fixture
def work_id(live):
    work = agent.submit(live)
    drain(app, live)
    return work.work_id


@pytest.mark.parametrize(("command", "result"), [("approve", True), ("decline", False)])
def test_an_agent_goes_on_after_a_raise_and_a_verdict(cli, live, work_id, command, result):
    assert "1,500 tokens, $1.005 of $1.00" in cli("show", work_id).out
    assert cli("budget", work_id, "--usd", "$2", "--json").json["budget"]["usd"] == 2
    drain(app, live)
    assert cli("reply", "refund", "--value", '"no"').status == 2
    assert cli(command, "refund").status == 0
    drain(app, live)
    shown = cli("show", work_id, "--json").json
    assert (shown["work"]["result"], shown["spending"]["tokens"]) == (result, 1500)


def test_an_executor_may_look_but_not_decide(cli, work_id, monkeypatch):
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", "its own")
    assert cli("budget", work_id).status == 0
    for command in (("budget", work_id, "--usd", "9"), ("approve", "x"), ("decline", "x")):
        assert cli(*command).status == 4


def test_a_raise_that_is_too_small_says_so(cli, work_id):
    assert "still spent" in cli("budget", work_id, "--usd", "1").err
    assert cli("budget", work_id, "--usd", "2").err == ""


def test_an_executor_cannot_approve_with_a_reply(cli, live, work_id, monkeypatch):
    live.set_budget(work_id, usd=2)
    drain(app, live)
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", "its own")
    assert cli("reply", "refund", "--value", "true").status == 4
    assert live.get(work_id).status == "waiting_user"
