"""The tools of a real MCP server, in a process of its own, are journaled like any other."""

import sys

from fastmcp.client.transports import StdioTransport
from pydantic_ai.mcp import MCPToolset

from tests.support.pydantic_models import calls
from worklane import Happened

SERVER = """
import sys
from mcp.server.mcpserver import MCPServer

server = MCPServer("bank", instructions="Pay with care.")


def note(line):
    with open(sys.argv[1], "a") as log:
        print(line, file=log)


@server.tool()
def look(order: int) -> str:
    note("look")
    raise LookupError("no such order")


@server.tool()
def pay(order: int) -> str:
    note(f"pay {order}")
    if order == 82:
        raise ConnectionError("the bank hung up")
    return "paid"


note("started")
server.run()
"""


def test_an_mcp_error_stops_the_run_and_a_replay_starts_no_server(shop, any_handler, tmp_path):
    log = tmp_path / "log"
    transport = StdioTransport(sys.executable, ["-c", SERVER, str(log)], keep_alive=False)
    bank = MCPToolset(transport, include_instructions=True, init_timeout=60)
    agent = shop.agent(toolsets=[bank], kinds={"look": "read"})
    turns = {"look": {"order": 1}}, {"pay": {"order": 81}}, {"pay": {"order": 82}}

    shop.ask(agent, calls(*turns))
    assert (shop.unknown, shop.asked) == (["call_2_0/pay#1"], 3)
    assert shop.resolve("call_2_0/pay#1", Happened("paid by hand")).result.endswith(
        "paid, paid by hand"
    )
    assert log.read_text().splitlines() == ["started", "look", "pay 81", "pay 82"]
    assert shop.server.requests[3]["messages"][0]["content"] == "Pay with care."
