"""A session gets each turn once, and a replay sees the history that the first run saw."""

import asyncio
from contextlib import closing

import pytest
from agents import Agent, OpenAIConversationsSession, Runner, SQLiteSession

from worklane.adapters.openai_agents import durable


def said(items):
    return [each["content"] for each in items if each.get("role") == "user"]


@pytest.mark.parametrize("stream", [False, True])
@pytest.mark.parametrize("where", ["file", "memory", "memory of the worker"])
def test_a_chat_stores_each_turn_once(shop, model, tmp_path, where, stream):
    agent = durable(Agent("shop", model="shop", tools=[shop.refund(needs_approval=True)]))
    sessions = []

    async def handler(ctx):
        if not sessions or where != "memory of the worker":
            sessions.append(
                SQLiteSession("c", tmp_path / "c.db" if where == "file" else ":memory:")
            )
        for text in ("yes", "yes", "thanks"):
            if stream:
                async for _ in Runner.run_streamed(
                    agent, text, session=sessions[-1]
                ).stream_events():
                    pass
            else:
                await Runner.run(agent, text, session=sessions[-1])
            await ctx.sleep(1)

    shop.start(handler)
    shop.answer(True)
    assert [shop.go_on(2).status for _ in range(2)][-1] == "done"
    stored = asyncio.run(sessions[-1].get_items())
    assert said(stored) == said(model.requests[-1]["input"]) == ["yes", "yes", "thanks"]
    assert (len(stored), shop.paid, len(model.requests)) == (8, [81], 4)
    for session in sessions:
        session.close()


@pytest.mark.parametrize("is_stored", [False, True])
def test_a_write_that_raises_is_looked_up_and_needs_no_person(shop, model, tmp_path, is_stored):
    errors = [ConnectionError()]

    class Flaky(SQLiteSession):
        async def add_items(self, items):
            if is_stored or not errors:
                await super().add_items(items)
            if errors:
                raise errors.pop()

    model.scripts.clear()
    with closing(Flaky("c", tmp_path / "c.db")) as session:
        shop.ask(durable(Agent("shop", model="shop")), "hi", session=session)
        shop.go_on("10m")
        assert shop.finish().result == "hello"
        assert len(asyncio.run(session.get_items())) == 2


def test_a_conversation_on_the_server_is_refused(shop, model):
    session = OpenAIConversationsSession(openai_client=model.client)
    work = shop.ask(durable(Agent("shop", model="shop")), session=session)
    assert (work.error_class, model.requests) == ("misconfigured", [])
    assert "OpenAIConversationsSession" in work.summary
