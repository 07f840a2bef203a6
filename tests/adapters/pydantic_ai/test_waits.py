"""What a run defers becomes a wait, and tools of the kind "handler" may wait and run agents."""

from datetime import timedelta

import pytest
from pydantic_ai import (
    Agent,
    ApprovalRequired,
    CallDeferred,
    DeferredToolRequests,
    RunContext,
    Tool,
)
from pydantic_ai.capabilities import HandleDeferredToolCalls, ProcessHistory

import worklane
from tests.support.pydantic_models import calls, model_at

PAY = {"pay": {"order": 81}}
DAY = 24 * 3600


@pytest.fixture
def pay(shop):
    def pay(order: int):
        shop.world.append(order)
        return f"paid {order}"

    return Tool(pay, requires_approval=True)


def test_each_approval_is_a_wait_that_people_answer_days_later(shop, pay, any_handler):
    agent = shop.agent(pay, output_type=[str, DeferredToolRequests])
    shop.ask(agent, calls([("pay", {"order": 81}), ("pay", {"order": 82})]))
    first, second = sorted(shop.waits, key=lambda wait: wait.message)
    assert first.message == 'Run pay with {"order": 81}?'
    shop.ledger.decline(second.ref)
    assert (shop.work(after=9 * DAY).status, shop.world) == ("waiting_user", [])
    shop.ledger.approve(first.ref)
    assert shop.work().result == "Results: paid 81, The tool call was denied."
    assert (shop.world, shop.asked) == ([81], 2)


def test_more_approvals_than_asyncio_has_threads_are_all_listed(shop, pay, any_handler):
    shop.ask(shop.agent(pay), calls([("pay", {"order": order}) for order in range(40)]))
    assert len(shop.waits) == 40


def test_a_question_hides_credentials_and_a_long_text_does_not_crowd_out_the_amount(shop):
    tool = Tool(lambda **_: "sent", name="send", requires_approval=True)
    arguments = {"note": "x" * 100_000, "password": "hunter2", "amount": 300}
    shop.ask(shop.agent(tool), calls({"send": arguments}))
    question = shop.waits[0].message
    assert question.endswith('"amount": 300}?') and "hunter2" not in question


def test_a_tasks_own_timeout_for_people_applies_to_approvals(shop, pay):
    async def handler(ctx, _):
        await shop.agent(pay).run(calls(PAY))

    shop.start(handler, waiting_user_timeout="1h")
    assert shop.work(after=3601).status == "timeout"


def test_no_two_calls_share_a_reference_even_if_the_model_repeats_an_id(shop, pay):
    agent = shop.agent(pay)

    async def handler(ctx, _):
        await agent.run(calls(PAY))
        await agent.run(calls(PAY))

    shop.start(handler)
    shop.ledger.approve(first := shop.waits[0].ref)
    shop.work()
    assert (shop.waits[0].ref != first, shop.world) == (True, [81])


def test_a_tool_that_raises_approval_required_runs_again_once_approved(shop):
    @worklane.step(kind="payment")
    def pay(run: RunContext, order: int):
        if not run.tool_call_approved:
            raise ApprovalRequired({"reason": "over the limit"})
        shop.world.append(order)

    shop.ask(shop.agent(pay), calls(PAY))
    assert "over the limit" in shop.waits[0].message
    shop.ledger.approve(shop.waits[0].ref)
    assert (shop.work().status, shop.world) == ("done", [81])


def test_a_deferred_call_takes_a_reply_and_is_not_made_again_by_a_retry(shop):
    def ship(order: int):
        shop.world.append(order)
        raise CallDeferred

    shop.server.faults[2] = 503
    shop.ask(shop.agent(ship), calls({"ship": {"order": 81}}))
    shop.ledger.reply(shop.waits[0].ref, "shipped")
    assert shop.work().status == "retry_scheduled"
    assert (shop.work(after=600).result, shop.world) == ("Results: shipped", [81])


def test_the_agents_own_handler_of_approvals_comes_before_a_person(shop, pay):
    own = HandleDeferredToolCalls(lambda run, requests: requests.build_results(approve_all=True))
    assert shop.ask(shop.agent(pay, capabilities=[own]), calls(PAY)).result == "Results: paid 81"


@pytest.mark.parametrize("answered", [True, False])
def test_the_token_of_an_external_event_is_a_reference_to_reply_to(shop, pay, answered):
    tokens = []
    own = HandleDeferredToolCalls(
        lambda run, requests, token: tokens.append(token), timeout=timedelta(hours=5)
    )
    shop.ask(shop.agent(pay, capabilities=[own]), calls(PAY))
    if answered:
        shop.ledger.reply(tokens[0], {"approvals": {"call_0_0": True}})
    work = shop.work(after=DAY)
    assert ("paid 81" if answered else "No decision") in work.result
    assert len(tokens) == 1


def test_a_wait_in_a_handler_tool_stops_the_run_and_is_no_prompt(shop, any_handler):
    async def awaited():
        return await worklane.current().wait_user("size")

    def plain():
        return worklane.current().wait_user("size")

    tool = Tool(plain if shop.plain else awaited, name="ask")
    shop.ask(shop.agent(tool, kinds={"ask": "handler"}), calls({"ask": {}}))
    assert shop.asked == 1
    shop.ledger.reply("size", "large")
    assert shop.work().result == "Results: large"


def test_parallel_sub_agents_are_journaled_apart_and_may_ask_for_approval(shop, pay, any_handler):
    clerk = shop.agent(pay, name="clerk")

    async def delegate(run: RunContext, order: int):
        return (await clerk.run(calls({"pay": {"order": order}}), usage=run.usage)).output

    agent = shop.agent(delegate, kinds={"delegate": "handler"})
    shop.ask(agent, calls([("delegate", {"order": 1}), ("delegate", {"order": 2})]))
    for wait in reversed(shop.waits):
        shop.ledger.approve(wait.ref)
        work = shop.work()
    assert work.result == "Results: Results: paid 1, Results: paid 2"
    assert (sorted(shop.world), shop.asked) == ([1, 2], 6)
    assert shop.ledger.spending(shop.id).tokens == 6000


@pytest.mark.parametrize("does", ["waits", "runs an agent"])
def test_a_wait_or_an_agent_in_a_step_fails_the_item_and_names_the_option(shop, does):
    async def helper():
        if does == "waits":
            await worklane.current().approve("go")
        await shop.agent(name="clerk").run(calls())

    work = shop.ask(shop.agent(helper, kinds={"helper": "read"}), calls({"helper": {}}))
    assert (work.status, shop.asked) == ("failed", 1)
    assert 'kinds={"helper": "handler"}' in work.summary


@pytest.mark.parametrize("kind", ["read", "handler"])
def test_an_agent_that_is_not_durable_is_counted_in_a_step_and_refused_outside(shop, kind):
    async def helper():
        clerk = Agent(model_at(shop.server.url), name="clerk")
        first = await clerk.run(calls())
        return (await clerk.run(calls(), message_history=first.all_messages())).output

    work = shop.ask(shop.agent(helper, kinds={"helper": kind}), calls({"helper": {}}))
    if kind == "read":
        assert (work.status, shop.ledger.spending(shop.id).tokens) == ("done", 4000)
    else:
        assert "the agent clerk is not journaled" in work.summary and shop.asked == 1


def test_an_agent_that_is_not_durable_is_refused_in_a_hook(shop):
    async def summarize(messages):
        await Agent(model_at(shop.server.url), name="writer").run(calls())
        return messages

    work = shop.ask(shop.agent(capabilities=[ProcessHistory(summarize)]), calls())
    assert "the agent writer is not journaled" in work.summary and not shop.asked


def test_an_agent_in_an_effect_leaves_it_unknown_and_the_log_names_the_option(shop, caplog):
    async def hand_over():
        await shop.agent(name="clerk").run(calls())

    shop.ask(shop.agent(hand_over), calls({"hand_over": {}}))
    assert shop.unknown == ["call_0_0/hand_over#1"]
    assert 'kinds={"hand_over": "handler"}' in caplog.text
