"""Only an operator's token approves a request or changes a budget."""

import pytest
from prometheus_client import generate_latest

from worklane import App
from worklane.monitor.metrics import Metrics
from worklane.testing import drain

app = App()


@app.task(budget={"tokens": 10})
def agent(ctx, model):
    reply = {"model": model, "usage": {"input_tokens": 10}}
    for _ in range(2):
        ctx.llm("think", lambda: reply)
    return ctx.approve("refund", message="Refund 40?")


@pytest.fixture
def work_id(ledger):
    work = agent.submit(ledger, '<b>"x"')
    drain(app, ledger)
    return work.work_id


@pytest.mark.parametrize(("route", "result"), [("approve", True), ("decline", False)])
def test_an_operator_raises_the_budget_and_gives_a_verdict(
    client_for, ledger, work_id, route, result
):
    operator, others = client_for("a", "operate"), client_for("b", "read", "ingest", "work")
    for path, body in ((f"work/{work_id}/budget", {"tokens": 50}), (route, {"ref": "refund"})):
        assert others.post(f"/v1/{path}", json=body).status_code == 403
        assert operator.post(f"/v1/{path}", json=body).status_code == 200
        drain(app, ledger)
    assert ledger.get(work_id).result is result
    spent = others.get(f"/v1/work/{work_id}/spending").json()
    assert (spent["tokens"], spent["budget"]) == (20, {"tokens": 50, "usd": None})


def test_the_metrics_count_tokens_that_have_no_price(ledger, work_id):
    text = generate_latest(Metrics(ledger, ()).registry).decode()
    for name, n in (("spent_tokens", 10), ("unpriced_tokens", 10), ("spent_usd", 0)):
        assert f'worklane_{name}_total{{model="<b>\\"x\\""}} {n}.0' in text
