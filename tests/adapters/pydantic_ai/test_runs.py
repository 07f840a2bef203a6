"""Every way to run an agent replays, streams and counts as one uninterrupted run would."""

import asyncio
import importlib
import sys
import threading
from contextlib import nullcontext

import pytest
from pydantic import BaseModel
from pydantic_ai import (
    Agent,
    DeferredToolRequests,
    ModelHTTPError,
    ModelResponse,
    ModelRetry,
    PromptedOutput,
    RunContext,
    TextPart,
    Tool,
)
from pydantic_ai.capabilities import AbstractCapability, NativeTool, durable_operation
from pydantic_ai.messages import ModelMessagesTypeAdapter
from pydantic_ai.models.function import FunctionModel
from pydantic_ai.native_tools import MCPServerTool

import worklane
from tests.support.processes import eventually
from tests.support.pydantic_models import calls, model_at
from worklane import Happened
from worklane.adapters.pydantic_ai import WorklaneDurability
from worklane.durable.deploy_check import checking

PAY = {"pay": {"order": 81}}


class Verdict(BaseModel):
    amount: int


@pytest.fixture
def pay(shop):
    def pay(order: int):
        shop.world.append(order)
        return "paid"

    return pay


async def run(agent, prompt):
    result = await agent.run(prompt)
    return result.output, result.all_messages()


async def run_stream(agent, prompt):
    async with agent.run_stream(prompt) as result:
        return await result.get_output(), result.all_messages()


async def iterate(agent, prompt):
    async with agent.iter(prompt) as running:
        async for _ in running:
            pass
    return running.result.output, running.result.all_messages()


async def handle_events(agent, prompt):
    async def drop(run, events):
        async for _ in events:
            pass

    result = await agent.run(prompt, event_stream_handler=drop)
    return result.output, result.all_messages()


async def stream_events(agent, prompt):
    async with agent.run_stream_events(prompt) as events:
        result = [event async for event in events][-1].result
    return result.output, result.all_messages()


def shown(shop):
    return "".join(each.value for each in shop.ledger.stream(shop.id))


@pytest.mark.parametrize("way", [run, run_stream, iterate, handle_events, stream_events])
def test_ids_and_times_replay_alike_so_a_step_can_be_given_the_messages(shop, pay, way):
    agent = shop.agent(Tool(pay, requires_approval=True), system_prompt="Be kind.")
    agent.instructions(lambda: "It is Monday.")
    seen = []

    async def handler(ctx, _):
        output, messages = await way(agent, calls(PAY))
        seen.append(ModelMessagesTypeAdapter.dump_json(messages, indent=1).decode())
        await ctx.effect("save", len, messages)
        await ctx.sleep(60)
        return output

    shop.start(handler)
    shop.ledger.approve(shop.waits[0].ref)
    shop.work()
    work = shop.work(after=61)
    assert seen[0] == seen[1]
    assert (work.result, shop.world, shop.asked) == ("Results: paid", [81], 2), work.summary
    spent = shop.ledger.spending(shop.id)
    assert (spent.tokens, spent.usd) == (2000, pytest.approx(0.02))
    assert shown(shop) == ("" if way in (run, iterate) else "Results: paid")


def test_a_plain_handler_streams_with_run_stream_sync(shop, pay):
    agent = shop.agent(Tool(pay, requires_approval=True))
    shop.start(lambda ctx, _: agent.run_stream_sync(calls(PAY)).get_output())
    shop.ledger.approve(shop.waits[0].ref)
    assert shop.work().result == shown(shop) == "Results: paid"


def test_text_is_in_the_items_stream_while_the_model_still_writes(shop):
    agent, seen = shop.agent(), []
    shop.server.go_on.clear()

    def read():
        seen.append(eventually(lambda: shop.id and shown(shop)))
        shop.server.go_on.set()

    async def handler(ctx, _):
        await run_stream(agent, calls())

    threading.Thread(target=read).start()
    shop.start(handler)
    assert seen == ["Results:"]


def test_the_capabilitys_event_handler_gets_each_event_once(shop, pay):
    async def note(run, events):
        shop.world += [event.event_kind async for event in events]

    durability = WorklaneDurability(event_stream_handler=note)
    agent = Agent(model_at(shop.server.url), name="shop", tools=[pay], capabilities=[durability])
    shop.ask(agent, calls(PAY), replayed=True)
    in_a_handler, shop.world = shop.world, []
    asyncio.run(agent.run(calls(PAY), model=model_at(shop.server.url)))
    assert sorted(map(str, in_a_handler)) == sorted(map(str, shop.world))


@pytest.mark.parametrize(("way", "fault"), [(run, 429), (run_stream, 503), (run_stream, "cut")])
def test_a_models_error_retries_the_item_and_no_tool_runs_again(shop, pay, way, fault):
    agent, shop.server.faults[2] = shop.agent(pay), fault

    async def handler(ctx, _):
        return (await way(agent, calls(PAY)))[0]

    assert shop.start(handler).status == "retry_scheduled"
    assert (shop.work(after=600).result, shop.world, shop.asked) == ("Results: paid", [81], 3)


@pytest.mark.parametrize("status", [400, 429, 500])
def test_a_models_error_that_the_handler_caught_is_caught_on_replay(shop, status):
    async def handler(ctx, _):
        try:
            await shop.agent().run(calls())
        except ModelHTTPError as error:
            caught = error.status_code
        await ctx.sleep(60)
        return caught

    shop.server.faults[1] = status
    shop.start(handler)
    assert (shop.work(after=61).result, shop.asked) == (status, 1)


@pytest.mark.parametrize("own", ["test", None])
@pytest.mark.parametrize("overrides", [False, True])
def test_a_run_may_be_given_any_model_object(shop, pay, own, overrides):
    agent = Agent(own, name="shop", tools=[pay], capabilities=[WorklaneDurability()])

    async def handler(ctx, _):
        model = model_at(shop.server.url)
        with agent.override(model=model) if overrides else nullcontext():
            result = await agent.run(calls(PAY), model=None if overrides else model)
        await ctx.sleep(60)
        return result.output

    shop.start(handler)
    assert (shop.work(after=61).result, shop.world, shop.asked) == ("Results: paid", [81], 2)


def test_a_spent_budget_stops_the_run_before_the_next_request(shop, pay):
    async def handler(ctx, _):
        await shop.agent(pay).run(calls(PAY, PAY, PAY))

    work = shop.start(handler, budget={"tokens": 1500})
    assert (work.waiting_purpose, shop.asked) == ("budget", 2)


def test_history_carries_over_turns_and_each_turn_is_paid_for_once(shop, pay):
    agent = shop.agent(pay)

    async def chat(ctx, _):
        history = []
        while prompt := await ctx.receive():
            history = (await agent.run(prompt, message_history=history)).all_messages()
        return [len(history), len({message.conversation_id for message in history})]

    shop.start(chat)
    for prompt in calls(PAY), calls(PAY), "":
        shop.ledger.send(shop.id, prompt)
        work = shop.work()
    assert (work.result, shop.world, shop.asked) == ([8, 1], [81, 81], 4)


def test_concurrent_runs_of_one_agent_keep_their_own_replies(shop):
    async def look(order: int):
        await asyncio.sleep(0.05 * (order == 1))
        return order

    agent = shop.agent(look, kinds={"look": "read"})

    async def handler(ctx, _):
        runs = [agent.run(calls({"look": {"order": order}})) for order in (1, 2)]
        outputs = [result.output for result in await asyncio.gather(*runs)]
        await ctx.sleep(60)
        return outputs

    shop.start(handler)
    assert (shop.work(after=61).result, shop.asked) == (["Results: 1", "Results: 2"], 4)


def test_runs_with_one_prompt_keep_their_own_replies_and_times_in_any_order(shop):
    def echo(messages, info):
        shop.world.append(info.instructions)
        return ModelResponse([TextPart(info.instructions)])

    agent = Agent(FunctionModel(echo), name="shop", capabilities=[WorklaneDurability()])
    late = ["bob"]

    async def greet(ctx, who):
        for _ in range(50 * (who in late)):
            await asyncio.sleep(0)
        shop.clock.advance(1)
        result = await agent.run("Hello", instructions=who)
        await ctx.effect(f"keep {who}", len, result.all_messages())
        return result.output

    async def handler(ctx, _):
        outputs = await asyncio.gather(greet(ctx, "alice"), greet(ctx, "bob"))
        await ctx.sleep(60)
        return outputs

    shop.start(handler)
    late[:] = ["alice"]
    assert (shop.work(after=61).result, len(shop.world)) == (["alice", "bob"], 2)


def test_structured_output_and_its_validator_replay(shop):
    agent = shop.agent(output_type=Verdict)

    @agent.output_validator
    def small(verdict):
        if verdict.amount > 10:
            raise ModelRetry("too much")
        return verdict

    prompt = calls({"final_result": {"amount": 99}}, {"final_result": {"amount": 9}})
    assert (shop.ask(agent, prompt, replayed=True).result, shop.asked) == (Verdict(amount=9), 2)


@pytest.mark.parametrize("declared", ["step", "handler", None])
def test_an_output_function_is_a_step_or_declared_handler_code_or_never_runs(shop, pay, declared):
    function = worklane.step(pay) if declared == "step" else pay
    kinds = {"pay": "handler"} if declared == "handler" else None
    agent = shop.agent(output_type=function, kinds=kinds)
    work = shop.ask(agent, calls({"final_result": {"order": 81}}), replayed=True)
    assert len(shop.world) == {"step": 1, "handler": 2, None: 0}[declared]
    assert work.result == "paid" if declared else 'kinds={"pay": "handler"}' in work.summary


@pytest.mark.parametrize("in_parts", [True, False])
def test_an_output_function_does_not_pay_for_each_part_of_a_stream(shop, pay, in_parts):
    agent = shop.agent(output_type=worklane.step(pay))

    async def handler(ctx, _):
        async with agent.run_stream(calls({"final_result": {"order": 81}})) as run:
            return [x async for x in run.stream_output()] if in_parts else await run.get_output()

    work = shop.start(handler)
    assert (work.status, shop.world) == (("failed", []) if in_parts else ("done", [81]))


def test_an_output_function_in_a_union_is_checked_too(shop, pay):
    reply = TextPart('{"result": {"kind": "pay", "data": {"order": 81}}}')
    model = FunctionModel(lambda *_: ModelResponse([reply]))
    work = shop.ask(shop.agent(output_type=PromptedOutput([pay, int])), "Pay", model=model)
    assert "the output function pay" in work.summary and not shop.world


def test_an_override_that_drops_the_capability_is_refused(shop, pay):
    async def handler(ctx, _):
        with (agent := shop.agent(pay)).override(spec={"capabilities": ["Thinking"]}):
            await agent.run(calls(PAY))

    assert "an override has replaced" in shop.start(handler).summary and not shop.asked


def test_a_handlers_own_agent_without_the_capability_gets_a_warning(shop, caplog):
    assert shop.ask(Agent(model_at(shop.server.url), name="bare"), calls()).status == "done"
    assert "the agent bare is not journaled" in caplog.text


def test_a_capabilitys_operation_is_an_effect_that_a_person_can_resolve(shop):
    class Audit(AbstractCapability):
        id = "audit"

        async def before_run(self, ctx):
            shop.world.append(await self.file(ctx, "start"))

        @durable_operation("file")
        async def file(self, ctx: RunContext, text: str) -> int:
            raise ConnectionError

    shop.ask(shop.agent(capabilities=[Audit()]), calls())
    assert shop.steps["audit.file#1"].arguments == {"text": "start"}
    assert (shop.resolve("audit.file#1", Happened(7)).status, shop.world) == ("done", [7])


def test_an_mcp_server_that_the_provider_calls_is_refused(shop):
    native = NativeTool(MCPServerTool(id="bank", url=shop.server.url))
    work = shop.ask(shop.agent(capabilities=[native]), calls())
    assert 'kinds={"bank": "read"}' in work.summary and shop.asked == 0


def test_a_run_on_another_loop_of_an_async_handler_is_refused(shop):
    async def handler(ctx, _):
        await asyncio.to_thread(shop.agent().run_sync, calls())

    assert "await agent.run" in shop.start(handler).summary


def test_outside_a_handler_the_agent_runs_as_it_always_did(shop):
    def pay(order: int):
        raise ModelRetry("no such order")

    refund = Tool(pay, name="refund", requires_approval=True)
    agent = shop.agent(pay, refund, output_type=[str, DeferredToolRequests])
    result = asyncio.run(agent.run(calls(PAY, {"refund": {"order": 1}})))
    assert [call.tool_name for call in result.output.approvals] == ["refund"]


def test_without_the_extra_the_error_says_how_to_install_it(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("worklane.adapters.pydantic_ai")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "pydantic_ai", None)
    with pytest.raises(ImportError, match="with its `pydantic-ai` extra"):
        importlib.import_module("worklane.adapters.pydantic_ai")


def test_worklane_replay_passes_a_new_prompt_and_reports_a_renamed_tool(shop, pay, database):
    def check(tool, instructions):
        agent = shop.agent(tool, Tool(pay, name="wait", requires_approval=True))
        agent.instructions(lambda: instructions)
        app = worklane.App()

        @app.task("shop")
        async def handler(ctx, _):
            await agent.run(prompt)

        with checking.open_read_only(database.location, shop.ledger.settings) as ledger:
            [checked] = checking.DeployCheck(app, ledger, 30).run([], [], lambda *_: None)
        return checked.verdict

    prompt = calls(PAY, {"wait": {"order": 1}})
    shop.ask(shop.agent(pay, Tool(pay, name="wait", requires_approval=True)), prompt)
    assert check(pay, "Be brief.") == "ok"
    assert check(Tool(pay, name="charge"), "") == "at_risk"
    assert (shop.world, shop.asked) == ([81], 2)
