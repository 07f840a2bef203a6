"""What cannot be journaled is refused with the reason, before it runs."""

import asyncio

import agents
import pytest
from agents import Agent, RunConfig, Runner, function_tool
from agents.sandbox import SandboxRunConfig

import worklane
from worklane.adapters.openai_agents import durable

HOSTED_MCP = {"type": "mcp", "server_label": "bank", "server_url": "http://127.0.0.1:1"}
INTERPRETER = {"type": "code_interpreter", "container": {"type": "auto"}}
step_with_timeout = function_tool(worklane.step(asyncio.sleep), timeout=1, strict_mode=False)


@pytest.mark.parametrize(
    ("tool", "options", "reason"),
    [
        (agents.ShellTool(executor=print), {}, "ShellTool"),
        (agents.LocalShellTool(executor=print), {}, "LocalShellTool"),
        (agents.HostedMCPTool(HOSTED_MCP), {}, '{"hosted_mcp": "read"}'),
        (agents.ComputerTool(computer=print), {}, "ComputerTool"),
        (agents.ApplyPatchTool(editor=print), {}, "ApplyPatchTool"),
        (agents.CodeInterpreterTool(INTERPRETER), {}, '{"code_interpreter": "read"}'),
        (None, {"run_config": RunConfig(sandbox=SandboxRunConfig())}, "cannot use a sandbox"),
        (step_with_timeout, {}, "give the timeout to worklane.step"),
        (None, {"conversation_id": "c1"}, "conversation_id"),
    ],
)
def test_what_cannot_be_made_safe_is_refused_even_in_a_sub_agent(
    shop, model, tool, options, reason
):
    model.scripts["boss"] = [[("ask", {"input": "refund"})]]
    clerk = Agent("shop", model="shop", tools=[tool] if tool else [])
    work = shop.ask(
        durable(Agent("boss", model="boss", tools=[clerk.as_tool("ask", "", **options)]))
    )
    assert (work.status, work.error_class, len(model.requests)) == ("failed", "misconfigured", 1)
    assert reason in work.summary


def test_a_hosted_search_is_part_of_the_request(shop, model):
    model.scripts.clear()
    work = shop.ask(durable(Agent("shop", model="shop", tools=[agents.WebSearchTool()])))
    assert (work.result, len(model.requests)) == ("hello", 1)


def test_a_handoff_from_an_agent_that_is_not_durable_is_refused(shop, model):
    model.scripts["front"] = [[("transfer_to_shop", {})]]
    back = durable(Agent("shop", model="shop", tools=[shop.refund()]))
    work = shop.ask(Agent("front", model="front", handoffs=[back]))
    assert (work.error_class, shop.paid) == ("misconfigured", [])
    assert "the agent that the run starts with" in work.summary


def test_a_run_inside_a_step_is_refused(shop, model):
    @function_tool
    async def refund(order: int):
        return (await Runner.run(Agent("clerk", model="clerk"), "hi")).final_output

    work = shop.ask(durable(Agent("shop", model="shop", tools=[refund]), kinds={"refund": "read"}))
    assert (work.error_class, len(model.requests)) == ("misconfigured", 1)
    assert 'kinds={"refund": "handler"}' in work.summary


def test_a_run_state_is_refused(shop, model):
    agent = Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)])
    state = agents.RunState(agents.RunContextWrapper(None), "refund", agent)
    work = shop.ask(durable(agent), state)
    assert (work.error_class, model.requests) == ("misconfigured", [])
    assert "cannot resume a RunState" in work.summary


def test_a_compacting_session_is_refused(shop, model):
    inner = agents.SQLiteSession("s")
    session = agents.OpenAIResponsesCompactionSession("s", inner, client=model.client)
    work = shop.ask(durable(Agent("shop", model="shop")), session=session)
    assert (work.error_class, model.requests) == ("misconfigured", [])
    assert "OpenAIResponsesCompactionSession" in work.summary


@pytest.mark.parametrize(("order", "paid"), [(1, []), (-1, [81])])
def test_an_agent_left_plain_beside_a_durable_one_stops_the_item_before_a_replay(shop, order, paid):
    forgotten = Agent("shop", model="shop", tools=[shop.refund()])

    async def handler(ctx):
        for agent in [durable(Agent("front", model="front")), forgotten][::order]:
            await Runner.run(agent, "refund")
        await ctx.sleep(1)

    shop.start(handler)
    work = shop.finish()
    assert (work.error_class, shop.paid) == ("misconfigured", paid)
    assert "runs the agent shop without durable()" in work.summary


def test_a_handler_with_only_a_plain_agent_is_warned(shop, caplog):
    agent = Agent("unwrapped", model="shop", tools=[shop.refund()])
    durable(agent)  # the copy is dropped
    assert shop.ask(agent).status == "done"
    assert "runs the agent unwrapped without durable()" in caplog.text


def test_a_plain_agents_run_may_be_one_step_beside_a_durable_one(shop):
    async def whole_run():
        agent = Agent("shop", model="shop", tools=[shop.refund()])
        return (await Runner.run(agent, "refund")).final_output

    async def handler(ctx):
        await Runner.run(durable(Agent("front", model="front")), "hi")
        return await ctx.effect("run", whole_run)

    assert shop.start(handler).result == "receipt-81"


def test_a_tool_that_awaits_a_plain_handlers_answer_does_not_lose_it_in_silence(shop, model):
    @function_tool
    async def refund(order: int):
        return await worklane.current().approve("refund")

    agent = durable(Agent("shop", model="shop", tools=[refund]), kinds={"refund": "handler"})
    shop.start(lambda ctx: Runner.run_sync(agent, "refund").final_output)
    work = shop.answer(True)
    assert (work.error_class, len(model.requests)) == ("misconfigured", 1)
    assert "make the tool plain, or the handler `async def`" in work.summary
