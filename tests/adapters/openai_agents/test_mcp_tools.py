"""Tools of a real MCP server, to which the handler connects."""

import asyncio
import logging
import sys

import pytest
from agents import Agent, Runner
from agents.mcp import MCPServerStdio, MCPServerStreamableHttp

from tests.support import bank_server
from worklane.adapters.openai_agents import durable


@pytest.fixture
def bank(tmp_path):
    (path := tmp_path / "bank").touch()
    return path


@pytest.fixture
def over_http(bank, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(logging, "basicConfig", lambda **_: None)  # MCPServer would call it
    with bank_server.serving(bank) as url:
        yield MCPServerStreamableHttp, {"url": url}


def handler_with(connect, address, kinds=None, config=None, **options):
    async def handler(ctx):
        async with connect(address, client_session_timeout_seconds=60, **options) as server:
            agent = Agent("shop", model="shop", mcp_servers=[server], mcp_config=config or {})
            return (await Runner.run(durable(agent, kinds=kinds), "refund")).final_output

    return handler


def test_a_wait_frees_the_worker_while_a_servers_process_runs(shop, bank):
    command = {"command": sys.executable, "args": [bank_server.__file__, str(bank)]}
    work = shop.start(handler_with(MCPServerStdio, command, require_approval="always"))
    assert (work.status, bank.read_text()) == ("waiting_user", "")


@pytest.mark.parametrize(
    "options", [{"require_approval": "always"}, {"config": {"tool_needs_approval": True}}]
)
def test_a_person_approves_a_servers_tool(shop, bank, over_http, options):
    assert shop.start(handler_with(*over_http, **options)).status == "waiting_user"
    assert shop.waits[0].message == 'Run refund with {"order": 81}?'
    assert (shop.answer(True).result, bank.read_text()) == ("receipt-81", "81\n")


def test_a_servers_error_is_an_unknown_effect_but_bad_arguments_are_not(
    shop, model, bank, over_http, cli
):
    model.scripts["shop"] = [[("refund", {"order": order})] for order in ("x", 81, 13)]
    handler = handler_with(*over_http)
    assert shop.start(lambda ctx: asyncio.run(handler(ctx))).status == "waiting_user"
    [effect] = shop.unknown
    assert effect.arguments == {"order": 13}

    cli("resolve", shop.id, effect.id, "--happened", "--value", '"by hand"')
    assert shop.go_on().result.endswith("receipt-81, by hand")
    assert bank.read_text() == "81\n13\n"


def test_the_model_is_told_a_servers_error_for_a_read(shop, model, over_http):
    model.scripts["shop"] = [[("refund", {"order": 13})]]
    assert "Error" in shop.start(handler_with(*over_http, kinds={"refund": "read"})).result


def test_a_server_that_would_repeat_a_call_is_refused(shop, bank, over_http):
    work = shop.start(handler_with(*over_http, max_retry_attempts=2))
    assert (work.error_class, bank.read_text()) == ("misconfigured", "")
    assert "max_retry_attempts" in work.summary


def test_a_servers_custom_data_is_replayed(shop, over_http):
    connect, address = over_http

    async def handler(ctx):
        async with connect(address, custom_data_extractor=lambda call: {**call.arguments}) as bank:
            agent = durable(Agent("shop", model="shop", mcp_servers=[bank]))
            result = await Runner.run(agent, "refund")
        await ctx.sleep(1)
        return result.new_items[1].custom_data

    shop.start(handler)
    assert shop.finish().result == {"order": 81}
