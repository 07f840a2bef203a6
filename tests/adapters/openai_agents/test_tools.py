"""A tool runs once, and the model hears of its error only if nothing may have happened."""

import asyncio
import json
import threading
from dataclasses import dataclass, field

import pytest
from agents import (
    Agent,
    FunctionTool,
    RunContextWrapper,
    Runner,
    ToolGuardrailFunctionOutput,
    function_tool,
    tool_input_guardrail,
    tool_output_guardrail,
)
from pydantic import BaseModel

import worklane
from worklane import Failure, Happened
from worklane.adapters.openai_agents import durable

TWICE = [[("refund", {"order": 81})], [("refund", {"order": 81})]]  # a model that tries again
ERROR = "An error occurred while running the tool."


def agent_with(*tools, **kinds):
    return durable(Agent("shop", model="shop", tools=list(tools)), kinds=kinds)


@pytest.mark.parametrize(
    "options",
    [{}, {"failure_error_function": None}, {"failure_error_function": lambda *_: "again"}],
)
def test_a_tool_that_may_have_paid_stops_the_run_until_a_person_says(shop, model, cli, options):
    model.scripts["shop"] = TWICE
    work = shop.ask(agent_with(shop.refund(ConnectionError("reset"), **options)))
    assert (work.status, shop.paid, len(model.requests)) == ("waiting_user", [81], 1)
    [effect] = shop.unknown
    assert (effect.id, effect.arguments) == ("shop_0_0/refund#1", {"order": 81})

    model.scripts["shop"] = TWICE[:1]
    cli("resolve", shop.id, effect.id, "--happened", "--value", '"by hand"')
    assert (shop.finish().result, shop.paid) == ("by hand", [81])


def test_a_tool_that_did_not_happen_runs_again_without_the_model(shop, model, cli):
    shop.ask(agent_with(shop.refund(ConnectionError("reset"))))
    cli("resolve", shop.id, shop.unknown[0].id, "--not-happened")
    assert (shop.finish().result, len(model.requests)) == ("receipt-81", 2)


def test_the_model_is_told_of_a_failure_and_of_a_reads_error(shop, model):
    model.scripts["shop"] = TWICE
    refused = shop.refund(Failure("validation", "no"), failure_error_function=lambda _, e: str(e))
    assert shop.ask(agent_with(refused)).result == "no, receipt-81"
    shop.paid.clear()
    work = shop.ask(agent_with(shop.refund(KeyError()), refund="read"))
    assert (work.result, shop.paid) == (f"{ERROR}, receipt-81", [81, 81])


@pytest.mark.parametrize("by_hand", [False, True])
@pytest.mark.parametrize("arguments", [{"order": "x"}, {}, "{", "[]"])
def test_bad_arguments_are_no_unknown_effect(shop, model, arguments, by_hand):
    model.scripts["shop"].insert(0, [("refund", arguments)])
    tool = shop.refund()

    async def invoke(_, text):
        shop.paid.append(order := json.loads(text)["order"])
        return f"receipt-{order}"

    if by_hand:
        tool = FunctionTool("refund", "", tool.params_json_schema, invoke)
    assert (shop.ask(agent_with(tool)).result, shop.paid) == (f"{ERROR}, receipt-81", [81])


def test_a_timeout_leaves_an_effect_unknown_and_is_only_news_for_a_read(shop):
    @function_tool(timeout=0.01)
    async def refund(order: int):
        await asyncio.sleep(30)

    assert shop.ask(agent_with(refund)).status == "waiting_user"
    assert "timed out" in shop.unknown[0].get("error")
    assert "timed out" in shop.ask(agent_with(refund, refund="read")).result


def test_parallel_calls_keep_their_own_results_in_any_order(shop, model):
    model.scripts["shop"] = [[("slow", {}), ("quick", {}), ("quick", {})]]
    both_quick = threading.Semaphore(0)

    @function_tool
    def slow():
        assert both_quick.acquire(timeout=10) and both_quick.acquire(timeout=10)
        shop.paid.append("slow")
        return "slow"

    @function_tool
    async def quick():
        shop.paid.append("quick")
        both_quick.release()
        return "quick"

    work = shop.ask(agent_with(slow, quick))
    assert (work.result, shop.paid) == ("slow, quick, quick", ["quick", "quick", "slow"])


@dataclass
class Cart:
    orders: list = field(default_factory=list)
    lock: object = field(default_factory=threading.Lock)


class PlainCart:
    def __init__(self):
        self.orders, self.lock = [], threading.Lock()


class ModelCart(BaseModel):
    orders: list = []


@pytest.mark.parametrize("as_step", [False, True])
@pytest.mark.parametrize("new_cart", [Cart, PlainCart, ModelCart])
def test_changes_to_the_context_survive_a_replay(shop, model, new_cart, as_step):
    model.scripts["shop"] = [
        [("add", {"order": 1}), ("add", {"order": 2})],
        [("add", {"order": 3})],
    ]

    def add(run: RunContextWrapper, order: int):
        shop.paid.append(order)
        run.context.orders.append({"order": order})

    async def handler(ctx):
        agent = agent_with(function_tool(worklane.step(add) if as_step else add))
        await Runner.run(agent, "add", context=(cart := new_cart()))
        await ctx.sleep(1)
        return sorted(each["order"] for each in cart.orders)

    shop.start(handler)
    assert shop.go_on(2).result == sorted(shop.paid) == [1, 2, 3]


class Receipt(BaseModel):
    order: int


def test_a_tools_model_replays_as_a_model_and_any_other_object_as_its_text(shop, model):
    model.scripts["shop"] = [[("refund", {"order": 81}), ("odd", {})]]
    seen = []

    class Odd:
        def __str__(self):
            return "odd"

    @tool_output_guardrail
    def look(data):
        seen.append(data.output)
        return ToolGuardrailFunctionOutput.allow()

    @function_tool(tool_output_guardrails=[look])
    def refund(order: int) -> Receipt:
        return Receipt(order=order)

    work = shop.ask(agent_with(refund, function_tool(lambda: Odd(), name_override="odd")))
    assert (work.result, seen) == ("order=81, odd", [Receipt(order=81)] * 2)


def test_a_tool_that_a_guardrail_rejects_makes_no_step(shop):
    never = tool_input_guardrail(lambda _: ToolGuardrailFunctionOutput.reject_content("no"))
    work = shop.ask(agent_with(shop.refund(tool_input_guardrails=[never])))
    assert (work.result, shop.paid) == ("no", [])


def test_a_tool_that_is_a_step_keeps_its_reconcile(shop):
    @function_tool
    @worklane.step(kind="payment", reconcile=lambda order: Happened("found"))
    def refund(order: int):
        shop.paid.append(order)
        raise ConnectionError

    assert (shop.ask(agent_with(refund)).result, shop.paid) == ("found", [81])


def test_a_tool_that_is_a_step_keeps_its_retry(shop, model):
    @function_tool
    @worklane.step(retry={"max_attempts": 2})
    async def refund(order: int):
        shop.paid.append(order)
        if len(shop.paid) == 1:
            raise Failure("unavailable", retry_after="1h")
        return "paid"

    assert shop.ask(agent_with(refund)).status == "queued"
    shop.go_on("2h")
    assert (shop.finish().result, len(model.requests)) == ("paid", 2)


def test_a_tool_that_is_a_step_keeps_its_timeout(shop):
    @function_tool
    @worklane.step(timeout=0.01)
    async def refund(order: int):
        await asyncio.sleep(30)

    assert shop.ask(agent_with(refund)).status == "waiting_user"
    assert shop.unknown[0].arguments == {"order": 81}


def test_an_idempotent_tool_is_repeated_with_its_own_key_and_never_by_the_model(shop, model):
    @function_tool
    @worklane.step(idempotent=True)
    def refund(order: int):
        shop.paid.append(worklane.current().idempotency_key)
        if len(shop.paid) == 1:
            raise ConnectionError
        return "paid"

    shop.ask(agent_with(refund))
    shop.go_on("10m")
    assert (shop.finish().result, len(shop.paid), len(set(shop.paid))) == ("paid", 2, 1)


def test_a_handler_tool_that_raises_after_its_effect_is_not_called_again(shop, model):
    model.scripts["shop"] = TWICE

    @function_tool
    async def refund(order: int):
        await worklane.current().effect("pay", shop.paid.append, order)
        raise ValueError("a bug")

    work = shop.ask(agent_with(refund, refund="handler"))
    assert (work.status, shop.paid, len(model.requests)) == ("failed", [81], 1)
    assert "a bug" in work.summary


def test_a_tool_may_wait_only_if_its_kind_is_handler(shop, model):
    @function_tool
    async def refund(order: int):
        return await worklane.current().approve(f"refund:{shop.id}")

    assert shop.ask(agent_with(refund, refund="handler")).status == "waiting_user"
    assert shop.answer(True).result == "True"

    work = shop.ask(agent_with(refund, refund="read"))
    assert work.error_class == "misconfigured"
    assert 'kinds={"refund": "handler"}' in work.summary


def test_a_plain_tool_may_wait_in_an_async_handler(shop):
    @function_tool
    def refund(order: int):
        return "yes" if worklane.current().approve("refund") else "no"

    assert shop.ask(agent_with(refund, refund="handler")).status == "waiting_user"
    assert shop.answer(False).result == "no"


def test_the_handlers_ctx_may_be_the_runs_context(shop, model):
    model.scripts["shop"] = [[("refund", {"order": 1}), ("refund", {"order": 2})]]

    async def handler(ctx):
        result = await Runner.run(agent_with(shop.refund()), "refund", context=ctx)
        await ctx.sleep(1)
        return result.final_output

    shop.start(handler)
    assert shop.finish().result == "receipt-1, receipt-2"
