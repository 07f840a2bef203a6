"""The values that pass between a parent and its children."""

import tracemalloc

import pytest

from tests.support import typed_values
from tests.support.typed_values import Box
from worklane import App
from worklane.testing import drain

CALLS = {
    "map": lambda ctx, payload: ctx.map("child", [payload])[0],
    "spawn": lambda ctx, payload: ctx.join(ctx.spawn("child", payload)),
}


@pytest.mark.parametrize("how", CALLS)
def test_a_result_whose_class_has_gone_stops_the_parent_and_loses_nothing(ledger, monkeypatch, how):
    parents, children = App(), App()
    children.task("child")(lambda ctx, payload: Box(payload))
    parent = parents.task("parent")(lambda ctx, _: repr(CALLS[how](ctx, 1))).submit(ledger).work_id
    drain(parents, ledger)
    drain(children, ledger)
    with monkeypatch.context() as deploy:
        deploy.delattr(typed_values, "Box")
        drain(parents, ledger)
    work = ledger.get(parent)
    assert (work.status, work.error_class) == ("failed", "misconfigured")
    assert "typed_values.Box" in work.summary
    ledger.requeue(parent)
    drain(parents, ledger)
    assert ledger.get(parent).result == "Box(content=1)"


@pytest.mark.parametrize("how", CALLS)
def test_a_payload_over_the_limit_is_refused_before_it_is_hashed(item, how):
    payload = [["x" * 10_000] * 100] * 50
    tracemalloc.start()
    try:
        work = item.run(lambda ctx: CALLS[how](ctx, payload))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "payload is over the limit of 1 MiB" in work.summary
    assert peak < 20_000_000
