"""A tool call is a step or handler code, whichever framework makes it."""

import asyncio
import threading

import pytest

import worklane
from worklane import InvalidInput, Runs
from worklane.adapters.frameworks.tools import ToolKinds, call_tool, handler_of_run
from worklane.durable.values.arguments import carries_state
from worklane.model.agent.roles import ToolCall


class State:
    def __init__(self):
        self.client, self.paid, self.itself = threading.Lock(), [], vars(self)


class RunContext:
    def __init__(self):
        self.state = State()


carries_state(RunContext, lambda context: context.state)


def call(function, context, call_id="call_1", kinds=None, **arguments):
    return call_tool(
        ToolCall(function.__name__, call_id),
        lambda: function(context, **arguments),
        kind=ToolKinds(kinds).of(function.__name__),
        function=function,
        arguments=arguments,
        run_context=context,
    )


@pytest.mark.parametrize("declared", [lambda tool: tool, worklane.step(kind="payment")])
def test_a_tool_runs_once_and_its_change_to_the_context_is_replayed(item, declared):
    @declared
    async def pay(context, order):
        item.world.append(order)
        context.state.paid.append(order)

    async def handler(ctx):
        context = RunContext()
        await asyncio.gather(*(call(pay, context, f"call_{n}", order=n) for n in (1, 2)))
        await ctx.wait_user("go")
        return sorted(context.state.paid)

    item.run(handler)
    assert item.reply("go").result == sorted(item.world) == [1, 2]
    effects = Runs(item.ledger).effects(item.id)
    shown = {effect.id: effect.arguments for effect in effects if effect.arguments}
    assert shown == {"call_1/pay#1": {"order": 1}, "call_2/pay#1": {"order": 2}}


async def ask(context):
    return await worklane.current().approve("refund")


async def delegate(context):
    handler_of_run()


def test_a_tool_of_the_kind_handler_may_wait(item):
    async def handler(ctx):
        return await call(ask, RunContext(), "@" * 900, kinds={"ask": "handler"})

    assert item.run(handler).status == "waiting_user"
    assert item.reply("refund").result is True


@pytest.mark.parametrize("tool", [ask, delegate])
@pytest.mark.parametrize(("kind", "status"), [("read", "failed"), ("payment", "waiting_user")])
def test_a_wait_or_a_run_in_a_step_stops_the_item_though_it_is_caught(item, tool, kind, status):
    async def handler(ctx):
        try:
            await call(tool, RunContext(), kinds={tool.__name__: kind})
        except Exception:
            return "the model was told"

    work = item.run(handler)
    assert work.status == status  # a payment may have happened before it was refused
    error = work.summary if kind == "read" else Runs(item.ledger).effects(item.id)[0].get("error")
    assert f'kinds={{"{tool.__name__}": "handler"}}' in error


@pytest.mark.parametrize(
    ("kinds", "cause"),
    [(["read"], "must be a dict"), ({"pay": "wait"}, '"handler"'), ({ask: "read"}, "names of")],
)
def test_wrong_kinds_are_refused_with_the_cause(kinds, cause):
    with pytest.raises(InvalidInput, match=cause):
        ToolKinds(kinds)


def test_a_step_of_the_kind_handler_is_refused_with_the_way_to_say_it():
    with pytest.raises(InvalidInput, match='"ask": "handler"'):
        worklane.step(ask, kind="handler")
