"""The SDK's `needs_approval` is a wait that frees the worker."""

import pytest
from agents import Agent, RunConfig, Runner

from worklane.adapters.openai_agents import durable

DECLINED = "Tool execution was not approved."


@pytest.mark.parametrize(
    ("command", "result", "paid"), [("approve", "receipt-81", [81]), ("decline", DECLINED, [])]
)
def test_a_person_answers_days_later(shop, model, cli, command, result, paid):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))
    assert shop.ask(agent).status == "waiting_user"
    [wait] = shop.waits
    assert (wait.message, shop.paid) == ('Run refund with {"order": 81}?', [])

    shop.go_on("3d")
    cli(command, wait.ref)
    assert (shop.finish().result, shop.paid, len(model.requests)) == (result, paid, 2)


def test_parallel_calls_are_asked_about_together_and_answered_apart(shop, model):
    model.scripts["shop"] = [[("refund", {"order": order}) for order in (1, 200, 300)]]

    async def is_large(_, arguments, call_id):
        return arguments["order"] > 100

    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=is_large)]))
    shop.ask(agent, run_config=RunConfig(tool_error_formatter=lambda _: "no"))
    refs = {wait.message: wait.ref for wait in shop.waits}
    assert (len(refs), shop.paid) == (2, [1])

    shop.ledger.approve(refs['Run refund with {"order": 300}?'])
    shop.go_on()
    assert shop.answer(False).result == "receipt-1, no, receipt-300"


def test_a_declined_call_stays_declined_when_the_rule_changes(shop):
    strict = [True]
    tool = shop.refund(needs_approval=lambda *_: bool(strict))
    shop.ask(durable(Agent("shop", model="shop", tools=[tool])))
    strict.clear()
    assert (shop.answer(False).result, shop.paid) == (DECLINED, [])


def test_the_same_call_in_a_later_run_is_asked_about_again(shop):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))

    async def handler(ctx):
        return [(await Runner.run(agent, "refund")).final_output for _ in range(2)]

    shop.start(handler)
    assert shop.answer(True).status == "waiting_user"
    assert shop.answer(False).result == ["receipt-81", DECLINED]


def test_a_question_shows_long_arguments_whole_but_no_secret(shop, model):
    given = {"order": 81, "note": "x" * 2000, "password": "hunter2"}
    model.scripts["shop"] = [[("refund", given)]]
    shop.ask(durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)])))
    assert given["note"] in shop.waits[0].message
    assert "hunter2" not in shop.waits[0].message


def test_a_sub_agents_approval_is_a_wait_too(shop, model):
    model.scripts["boss"] = [[("ask", {"input": "refund"})]]
    clerk = Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)])
    boss = durable(Agent("boss", model="boss", tools=[clerk.as_tool("ask", "")]))
    assert shop.ask(boss).status == "waiting_user"
    assert (shop.answer(True).result, shop.paid, len(model.requests)) == ("receipt-81", [81], 4)


def test_the_policy_may_give_less_time_to_answer(shop):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))
    shop.ask(agent, policy={"waiting_user_timeout": "24h"})
    assert (shop.go_on("25h").status, shop.paid) == ("timeout", [])
