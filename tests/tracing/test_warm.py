"""A handler that is kept warm has a span for each lease, as one that is replayed does."""

import pytest

from worklane import App
from worklane.testing import drain


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("style", ["plain", "async"])
def test_each_step_is_under_the_span_of_its_own_lease(traces, ledger, style):
    def plain(ctx, _):
        ctx.effect("before", int)
        ctx.map("child", [1])
        ctx.effect("after", int)
        ctx.receive()

    async def awaited(ctx, _):
        await ctx.effect("before", int)
        await ctx.map("child", [1])
        await ctx.effect("after", int)
        await ctx.receive()

    app = App()
    app.task("child")(lambda ctx, _: None)
    app.task("job", keep_warm="5m")(plain if style == "plain" else awaited).submit(ledger)
    drain(app, ledger)
    first, second = traces.named("process job")
    assert [span.attributes["worklane.outcome"] for span in (first, second)] == ["waiting"] * 2
    assert traces.one("step before").parent.span_id == first.context.span_id
    assert traces.one("step after").parent.span_id == second.context.span_id
    assert len(traces.ids) == 1
