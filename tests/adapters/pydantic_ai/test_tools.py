"""A tool runs once, and the model never gets to repeat a call that may have happened."""

import asyncio
import functools
import threading
from dataclasses import dataclass, field
from uuid import UUID, uuid4

import pytest
from pydantic import BaseModel, Field
from pydantic_ai import (
    BinaryImage,
    FunctionToolset,
    ModelRetry,
    RunContext,
    Tool,
    ToolFailed,
    ToolReturn,
)
from pydantic_ai.capabilities import AbstractCapability
from pydantic_ai.toolsets import CombinedToolset

import worklane
from tests.support.processes import eventually
from tests.support.pydantic_models import calls
from worklane import Failure, Happened, NotHappened

PAY = {"pay": {"order": 81}}
PAY_STEP = "call_0_0/pay#1"


class Receipt(BaseModel):
    number: int
    id: UUID = Field(default_factory=uuid4)


def invalid():
    try:
        Receipt(number="none")
    except ValueError as error:
        return error


class ErrorsBecomePrompts(AbstractCapability):
    async def on_tool_execute_error(self, ctx, *, call, tool_def, args, error):
        raise ModelRetry("try again")


def test_parallel_tools_that_end_in_another_order_keep_their_own_results(shop, any_handler):
    second_is_done = threading.Event()

    def slow(order: int):
        assert second_is_done.wait(10)
        shop.world.append("slow")
        return f"slow {order}"

    async def quick(order: int):
        shop.world.append("quick")
        second_is_done.set()
        return f"quick {order}"

    prompt = calls([("slow", {"order": 1}), ("quick", {"order": 1}), ("slow", {"order": 1})])
    work = shop.ask(shop.agent(slow, quick), prompt, replayed=True)
    assert work.result == "Results: slow 1, quick 1, slow 1"
    assert (shop.world, shop.asked) == (["quick", "slow", "slow"], 2)
    assert {step.id: step.kind for step in shop.steps.values() if step.id[0] != "@"} == {
        "shop.model#1": "read",
        "call_0_0/slow#1": "external_mutation",
        "call_0_1/quick#1": "external_mutation",
        "call_0_2/slow#1": "external_mutation",
        "shop.model#2": "read",
    }


@pytest.mark.parametrize(
    "error", [ConnectionError("no reply"), ModelRetry("again"), ToolFailed("no"), invalid()]
)
def test_an_effect_that_raises_stops_the_run_until_a_person_gives_a_plain_value(shop, error):
    def pay(order: int):
        shop.world.append(order)
        raise error

    work = shop.ask(shop.agent(pay, capabilities=[ErrorsBecomePrompts()]), calls(PAY, PAY))
    assert (work.status, shop.unknown) == ("waiting_user", [PAY_STEP])
    assert (shop.world, shop.asked) == ([81], 1)
    assert shop.steps[PAY_STEP].arguments == {"order": 81}
    shop.resolve(PAY_STEP, Happened({"receipt": 7}))
    assert shop.server.requests[1]["messages"][-1]["content"] == '{"receipt":7}'


def test_an_effect_that_did_not_happen_runs_again_and_its_neighbour_does_not(shop, any_handler):
    def pay(order: int):
        shop.world.append(order)
        if shop.world.count(81) == 1 and order == 81:
            raise TimeoutError
        return "paid"

    shop.ask(shop.agent(pay), calls([("pay", {"order": 81}), ("pay", {"order": 82})]))
    assert shop.resolve(PAY_STEP, NotHappened()).result == "Results: paid, paid"
    assert sorted(shop.world) == [81, 81, 82]


def test_a_model_retry_reaches_the_model_from_a_read_or_from_a_failure(shop):
    def look(order: int):
        shop.world.append("look")
        raise ModelRetry("no such order")

    @worklane.step(kind="payment")
    def pay(order: int):
        shop.world.append("pay")
        raise ModelRetry("card declined") from Failure("policy_denied", "declined")

    agent = shop.agent(look, pay, kinds={"look": "read"})
    work = shop.ask(agent, calls({"look": {"order": 1}}, PAY), replayed=True)
    assert "no such order" in work.result and "card declined" in work.result
    assert (shop.world, shop.asked) == (["look", "pay"], 3)


def test_a_failure_retries_the_item_from_the_tool_on(shop):
    def pay(order: int):
        shop.world.append(order)
        if len(shop.world) == 1:
            raise Failure("unavailable", "the bank is closed")
        return "paid"

    assert shop.ask(shop.agent(pay), calls(PAY)).status == "retry_scheduled"
    assert (shop.work(after=600).result, shop.asked) == ("Results: paid", 2)


def test_a_tool_timeout_leaves_an_effect_unknown_and_is_a_prompt_for_a_read(shop):
    async def hang(order: int):
        await asyncio.sleep(60)

    tools = Tool(hang, name="look"), Tool(hang, name="pay")
    agent = shop.agent(*tools, kinds={"look": "read"}, tool_timeout=0.05)
    shop.ask(agent, calls({"look": {"order": 1}}, PAY, PAY))
    assert (shop.unknown, shop.asked) == (["call_1_0/pay#1"], 2)
    assert "Timed out after 0.05" in shop.server.requests[1]["messages"][-1]["content"]


def test_a_plain_tool_that_outlasts_its_timeout_settles_its_own_effect(shop):
    bank_answers = threading.Event()

    @worklane.step(kind="payment")
    def pay(order: int):
        assert bank_answers.wait(10)
        return "paid late"

    shop.ask(shop.agent(Tool(pay, timeout=0.05)), calls(PAY))
    with pytest.raises(worklane.NotAllowed, match="still running"):
        shop.resolve(PAY_STEP, NotHappened())
    bank_answers.set()
    eventually(lambda: shop.ledger.get(shop.id).status == "queued")
    assert shop.work().result == "Results: paid late"


def test_a_step_as_a_tool_keeps_its_name_its_retries_and_its_reconcile(shop, any_handler):
    in_a_minute = {"initial_backoff_sec": 60}

    class Bank:
        def find(self, run, order):
            return Happened(f"found {order} of {run.deps}")

        @worklane.step(name="charge", kind="payment", reconcile=find, retry=in_a_minute)
        def pay(self, run: RunContext[str], order: int):
            shop.world.append(worklane.current().idempotency_key)
            raise Failure("unavailable", "closed") if len(shop.world) == 1 else ConnectionError()

    shop.ask(shop.agent(Bank().pay, deps_type=str), calls(PAY), deps="Ann")
    work = shop.work(after=7200)
    assert (work.result, work.attempt) == ("Results: found 81 of Ann", 1)
    assert len(shop.world) == 2 and len(set(shop.world)) == 1
    assert shop.steps["call_0_0/charge#1"].kind == "payment"


@pytest.mark.parametrize("decorated", [False, True])
def test_an_idempotent_effect_is_repeated_with_its_key_and_never_by_the_model(shop, decorated):
    @worklane.step(kind="payment", idempotent=True)
    def pay(order: int):
        shop.world.append(worklane.current().idempotency_key)
        if len(shop.world) == 1:
            raise ModelRetry("try again") from ConnectionError()
        return "paid"

    @functools.wraps(pay)
    def logged(**arguments):
        return pay(**arguments)

    agent = shop.agent(logged if decorated else pay, capabilities=[ErrorsBecomePrompts()])
    work = shop.ask(agent, calls(PAY))
    assert (work.status, shop.asked) == ("retry_scheduled", 1), work.summary
    assert shop.work(after=600).result == "Results: paid"
    assert shop.world == shop.world[:1] * 2


@dataclass
class Cart:
    lock: object = field(default_factory=threading.Lock)
    items: list = field(default_factory=list)
    total: int = 0


def test_what_tools_change_in_deps_is_there_after_a_replay(shop):
    async def add(run: RunContext[Cart], item: str):
        shop.world.append(item)
        run.deps.items.append(item)
        run.deps.total += 5

    agent = shop.agent(add, deps_type=Cart)

    async def handler(ctx, _):
        prompt = calls([("add", {"item": "tea"}), ("add", {"item": "jam"})])
        await agent.run(prompt, deps=(cart := Cart()))
        await ctx.sleep(60)
        return [sorted(cart.items), cart.total]

    shop.start(handler)
    assert (shop.work(after=61).result, len(shop.world)) == ([["jam", "tea"], 10], 2)


@pytest.mark.parametrize("where", ["tool", "validator"])
def test_handler_code_that_has_paid_cannot_ask_the_model_to_try_again(shop, where):
    @worklane.step(kind="payment")
    def charge():
        shop.world.append("paid")

    def pay(order: int):
        charge()
        raise ModelRetry("the receipt is missing")

    agent = shop.agent(pay, kinds={"pay": "handler"})
    if where == "validator":
        agent.output_validator(lambda text: pay(81))
    work = shop.ask(agent, calls(PAY, PAY) if where == "tool" else calls())
    assert (work.status, shop.world, shop.asked) == ("failed", ["paid"], 1)
    assert "the receipt is missing" in work.summary


def test_values_and_images_over_1_mib_come_back_as_they_were(shop):
    image = BinaryImage(bytes(range(256)) * 6000, media_type="image/png")
    values = [Receipt(number=1), image, ToolReturn("seen", content=[image]), {"pydantic_ai": 1}]

    def get(number: int, receipt: Receipt):  # its default id is new each time
        shop.world.append(number)
        return values[number]

    agent = shop.agent(get)

    async def handler(ctx, _):
        turn = [("get", {"number": n, "receipt": {"number": n}}) for n in range(4)]
        parts = (await agent.run(calls(turn))).all_messages()[2].parts
        await ctx.sleep(60)
        assert [part.content for part in parts[:4]] == [values[0], image, "seen", values[3]]
        assert parts[4].content[-1] == image

    shop.start(handler)
    assert (shop.work(after=61).status, len(shop.world)) == ("done", 4)


def test_a_message_that_a_tool_enqueues_is_there_after_a_replay(shop, any_handler):
    def note(run: RunContext):
        run.enqueue("be brief")

    agent = shop.agent(note, Tool(lambda: "sent", name="send", requires_approval=True))
    shop.ask(agent, calls({"note": {}}, {"send": {}}))
    shop.ledger.approve(shop.waits[0].ref)
    shop.work()
    assert [m["content"] for m in shop.server.requests[2]["messages"]].count("be brief") == 1


@pytest.mark.parametrize("given", ["built in", "dynamic", "per run", "by a wrapper", "custom"])
def test_a_toolset_is_journaled_however_the_agent_got_it_and_needs_no_id(shop, given):
    def pay(order: int):
        shop.world.append(order)

    class Adds(AbstractCapability):
        def get_wrapper_toolset(self, toolset):
            return CombinedToolset([toolset, bank])

    class Custom(FunctionToolset):
        async def call_tool(self, name, tool_args, ctx, tool):
            pay(**tool_args)

    bank = (Custom if given == "custom" else FunctionToolset)([pay]).prefixed("bank")
    agent = shop.agent(
        kinds={"bank_pay": "payment"},
        toolsets=[bank] * (given in ("built in", "custom")),
        capabilities=[Adds()] * (given == "by a wrapper"),
    )
    if given == "dynamic":
        agent.toolset(lambda run: bank)
    per_run = [bank] * (given == "per run")
    work = shop.ask(agent, calls({"bank_pay": {"order": 81}}), replayed=True, toolsets=per_run)
    assert (work.status, shop.world) == ("done", [81])
    assert shop.steps["call_0_0/bank_pay#1"].kind == "payment"
