"""Each way to run an agent asks the model once, and counts it once."""

import asyncio
import sys
import time
from functools import partial
from importlib import import_module
from itertools import count
from types import SimpleNamespace

import agents
import pytest
from agents import Agent, RunConfig, Runner, function_tool, handoff
from pydantic import BaseModel

import worklane
from worklane.adapters.openai_agents import durable

APIS = [agents.OpenAIResponsesModel, agents.OpenAIChatCompletionsModel]


async def streamed(agent, text, **options):
    result = Runner.run_streamed(agent, text, **options)
    async for _ in result.stream_events():
        pass
    return result


def handler_that(how, agent, **options):
    run = partial(streamed if "streamed" in how else Runner.run, agent, "refund", **options)
    run_sync = partial(Runner.run_sync, agent, "refund", **options)

    async def concurrent(ctx):
        return (await run()).final_output

    def plain(ctx):
        return (run_sync() if how == "run_sync" else asyncio.run(run())).final_output

    return plain if how.startswith(("plain", "run_sync")) else concurrent


@pytest.mark.parametrize("api", APIS)
@pytest.mark.parametrize("how", ["async", "async streamed", "run_sync", "plain", "plain streamed"])
def test_a_run_goes_on_after_a_wait_and_repeats_nothing(shop, model, how, api, caplog):
    model.scripts["shop"] = [[("refund", {"order": 81}), ("note", {})]]
    note = function_tool(lambda: shop.paid.append("note"), name_override="note")
    tools = [shop.refund(needs_approval=True), note]
    agent = durable(Agent("shop", model=api("shop", model.client), tools=tools))
    assert shop.start(handler_that(how, agent)).status == "waiting_user"

    work = shop.answer(True)
    assert (work.result, shop.paid, len(model.requests)) == ("receipt-81, None", ["note", 81], 2)
    assert shop.ledger.spending(shop.id).tokens == 2_000
    emitted = [each.value for each in shop.ledger.stream(shop.id)]
    assert emitted == (["receipt-81,", " None"] if "streamed" in how else [])
    assert caplog.text == ""


def test_run_sync_works_in_a_thread_of_an_async_handler(shop, model):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))

    async def handler(ctx):
        result = await asyncio.to_thread(Runner.run_sync, agent, "refund")
        await ctx.sleep(1)
        return result.final_output

    assert shop.start(handler).status == "waiting_user"
    assert (shop.answer(True).result, shop.paid, len(model.requests)) == ("receipt-81", [81], 2)


def test_a_plain_handler_asks_about_more_calls_than_asyncio_has_threads(shop, model):
    model.scripts["shop"] = [[("refund", {"order": n}) for n in range(33)]]
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))
    shop.start(handler_that("run_sync", agent))
    assert len(shop.waits) == 33


@pytest.mark.parametrize("given", ["name", "object", "provider", "dict"])
def test_a_model_from_the_run_config_is_journaled(shop, model, given):
    config = {
        "name": RunConfig(model="shop"),
        "object": RunConfig(model=APIS[1]("shop", model.client)),
        "provider": RunConfig("shop", agents.OpenAIProvider(openai_client=model.client)),
        "dict": {"model": "shop"},
    }[given]
    work = shop.ask(durable(Agent("shop", model="other", tools=[shop.refund()])), run_config=config)
    assert (work.result, len(model.requests)) == ("receipt-81", 2)


def test_structured_output_and_instructions_that_change_both_replay(shop, model):
    class Answer(BaseModel):
        order: int

    model.scripts["shop"], numbers = ['{"order": 81}'], count()
    agent = Agent(
        "shop", model="shop", output_type=Answer, instructions=lambda _, __: str(next(numbers))
    )
    work = shop.ask(durable(agent))
    assert (work.result, next(numbers), len(model.requests)) == (Answer(order=81), 2, 1)


def test_concurrent_runs_get_their_own_replies_in_any_order(shop, model):
    agent, texts = durable(Agent("shop")), ["a", "b"]
    model.scripts = {text: [text] for text in texts}

    async def handler(ctx):
        runs = [Runner.run(agent, text, run_config={"model": text}) for text in texts]
        results = dict(zip(texts, await asyncio.gather(*runs), strict=True))
        texts.reverse()
        await ctx.sleep(1)
        return {text: result.final_output for text, result in results.items()}

    shop.start(handler)
    assert (shop.finish().result, len(model.requests)) == ({"a": "a", "b": "b"}, 2)


def test_a_replay_with_another_input_stops_and_does_not_ask_anew(shop, model):
    tools, numbers = [shop.refund(needs_approval=True)], count()
    agent = durable(Agent("shop", model="shop", tools=tools))

    async def handler(ctx):
        await Runner.run(agent, f"refund {next(numbers)}")

    shop.start(handler)
    assert (shop.answer(True).error_class, len(model.requests)) == ("replay_mismatch", 1)


@pytest.mark.parametrize("api", APIS)
def test_text_is_emitted_before_the_reply_has_ended(shop, model, api):
    model.scripts["shop"] = ["one two"]
    model.go_on.clear()

    async def handler(ctx):
        run = asyncio.create_task(
            streamed(durable(Agent("shop", model=api("shop", model.client))), "hi")
        )
        deadline = time.monotonic() + 20
        while not (seen := list(shop.ledger.stream(shop.id))) and time.monotonic() < deadline:
            await asyncio.sleep(0.01)
        model.go_on.set()
        await run
        return seen[0].value

    assert shop.start(handler).result == "one"


@pytest.mark.parametrize(("how", "fault"), [("async", 503), ("async streamed", "cut")])
def test_a_models_error_retries_the_request_and_not_the_tool(shop, model, how, fault):
    model.faults[2] = fault
    shop.start(handler_that(how, durable(Agent("shop", model="shop", tools=[shop.refund()]))))
    assert (shop.go_on("10m").result, shop.paid, len(model.requests)) == ("receipt-81", [81], 3)


def test_a_spent_budget_stops_the_next_request(shop, model):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund()]))
    assert shop.ask(agent, policy={"budget": {"tokens": 500}}).status == "waiting_user"
    assert len(model.requests) == 1
    shop.ledger.set_budget(shop.id, tokens=5_000)
    assert (shop.finish().result, shop.ledger.spending(shop.id).tokens) == ("receipt-81", 2_000)


@pytest.mark.parametrize("how", ["async", "async streamed"])
def test_a_reply_without_usage_is_estimated(shop, model, how):
    model.scripts["shop"], model.faults[1] = ["word " * 600], "no usage"
    shop.start(handler_that(how, durable(Agent("shop", model="shop"))))
    assert 1_000 <= shop.ledger.spending(shop.id).tokens < 1_100


@pytest.mark.parametrize("kind", ["handler", "notification"])
def test_handoffs_may_go_round_and_call_back_once(shop, model, kind):
    model.scripts["front"] = [[("transfer_to_shop", {})]]
    model.scripts["shop"].append([("transfer_to_front", {})])
    told = []

    async def tell(run):
        told.append("told")

    front = Agent("front", model="front")
    back = Agent("shop", model=APIS[1]("shop", model.client), tools=[shop.refund()])
    agent = durable(front, kinds={"transfer_to_shop": kind})
    front.handoffs.append(
        handoff(back, on_handoff=worklane.step(tell) if kind == "handler" else tell)
    )
    back.handoffs.append(front)
    assert shop.ask(agent).status == "done"
    assert (told, shop.paid, len(model.requests)) == (["told"], [81], 4)


def test_a_handoff_that_raises_after_its_effect_is_not_tried_again(shop, model):
    model.scripts["front"] = [[("transfer_to_shop", {})]] * 2

    async def pay(run):
        await worklane.current().effect("pay", shop.paid.append, 81)
        raise ValueError

    to_shop = handoff(Agent("shop"), on_handoff=pay, failure_error_function=lambda *_: "again")
    work = shop.ask(durable(Agent("front", model="front", handoffs=[to_shop])))
    assert (work.status, shop.paid) == ("failed", [81])


def test_the_last_agent_and_a_clone_are_durable_too(shop, model):
    model.scripts["front"] = [[("transfer_to_shop", {})]]
    back = Agent("shop", model="shop", tools=[shop.refund()])
    front = durable(Agent("front", handoffs=[back])).clone(model="front")

    async def handler(ctx):
        last = (await Runner.run(front, "refund")).last_agent
        await Runner.run(last, "again")
        await ctx.sleep(1)
        return last == back

    shop.start(handler)
    assert (shop.finish().result, shop.paid, len(model.requests)) == (True, [81, 81], 5)


def test_a_sub_agent_that_has_paid_and_then_fails_is_not_asked_again(shop, model):
    model.scripts["boss"], model.faults[3] = [[("ask", {"input": "refund"})]], 503
    clerk = Agent("shop", model="shop", tools=[shop.refund()])
    shop.ask(durable(Agent("boss", model="boss", tools=[clerk.as_tool("ask", "")])))
    shop.go_on("10m")
    assert (shop.finish().result, shop.paid) == ("receipt-81", [81])
    assert shop.ledger.spending(shop.id).tokens == 4_000


@pytest.mark.parametrize("verdict", ["fine", "stop"])
@pytest.mark.parametrize("where", ["input", "output"])
def test_a_guardrails_agent_is_asked_once(shop, model, where, verdict):
    model.scripts = {"judge": [verdict]}

    async def judge(run, agent, text):
        said = (await Runner.run(Agent("judge", model="judge"), text)).final_output
        return agents.GuardrailFunctionOutput(said, said == "stop")

    guardrail = getattr(agents, f"{where}_guardrail")(judge)
    agent = durable(Agent("shop", model="shop", **{f"{where}_guardrails": [guardrail]}))

    async def handler(ctx):
        try:
            answer = (await Runner.run(agent, "hi")).final_output
        except agents.AgentsException as error:
            answer = error.guardrail_result.output.output_info
        await ctx.sleep(1)
        return answer

    shop.start(handler)
    assert shop.finish().result == ("hello" if verdict == "fine" else "stop")
    asked = [each["model"] for each in model.requests]
    assert (asked.count("judge"), asked.count("shop") <= 1) == (1, True)


def test_outside_a_handler_the_agent_runs_as_it_did_and_is_never_changed(shop, model):
    tool = shop.refund(ConnectionError())
    agent = Agent("shop", model="shop", tools=[tool])
    before = dict(vars(agent)), dict(vars(tool))
    result = asyncio.run(Runner.run(durable(agent), "refund"))
    assert result.final_output == "An error occurred while running the tool."
    assert (type(agent), vars(agent), vars(tool)) == (Agent, *before)


def test_a_deploy_check_runs_nothing_and_accepts_new_instructions(shop, model, cli, monkeypatch):
    model.scripts["shop"].append([("again", {"order": 82})])
    tools = [shop.refund(), shop.refund(name_override="again", needs_approval=True)]
    agent = durable(Agent("shop", model="shop", tools=tools))
    shop.start(handler_that("async", agent))
    shop.deploy(handler_that("async", agent.clone(instructions="Be kind.")))
    monkeypatch.setitem(sys.modules, "deployed", SimpleNamespace(app=shop.app))
    assert "1 ok" in cli("replay", "deployed:app")
    assert (shop.paid, len(model.requests)) == ([81], 2)


def test_without_the_sdk_the_import_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "agents", None)
    monkeypatch.delitem(sys.modules, "worklane.adapters.openai_agents")
    with pytest.raises(ImportError, match="`openai-agents` extra"):
        import_module("worklane.adapters.openai_agents")
