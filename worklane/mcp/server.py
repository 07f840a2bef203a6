"""Runs the MCP server: it offers the tools of the agent's role, and returns results and errors."""

import json
import logging
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

import anyio
from mcp import MCPError, types
from mcp.server.lowlevel import Server

from worklane.mcp import plans, stdio, work
from worklane.mcp.agent import Agent
from worklane.mcp.tool import Tool, ToolOutput
from worklane.model.errors import UNEXPECTED, kind_of
from worklane.model.input import doubts
from worklane.model.output.text import printable, quoted, suggestion
from worklane.plans.api import WrongRole
from worklane.plans.format.parser import InvalidPlan
from worklane.plans.snapshot import Role

log = logging.getLogger("worklane.mcp")

TOOLS = {tool.name(): tool for tool in (*plans.TOOLS, *work.TOOLS)}

# A tool call blocks its thread while a validator runs, so the limit is high. These threads are
# separate from those that read stdin and write stdout.
_MAX_THREADS = 256

_INSTRUCTIONS = {
    Role.ORCHESTRATOR: (
        "Split a request into steps with run_create. Executors do them, and validators judge them. "
        "run_active gives the step that needs you: approve or reject one that awaits approval, and "
        "apply a policy to one that failed or was interrupted."
    ),
    Role.EXECUTOR: (
        "run_active gives your next step in a plan. Call run_start_step, do the work in the folder "
        "that it names, and call run_propose_step_result. Only the step's validator completes it."
    ),
}


def serve(agent: Agent) -> None:
    """Serve on stdin and stdout until stdin ends."""

    async def run() -> None:
        server = build(agent)
        async with stdio.streams() as (incoming, outgoing):
            await server.run(incoming, outgoing, server.create_initialization_options())

    anyio.run(run)


def build(agent: Agent) -> Server[None]:
    threads = anyio.CapacityLimiter(_MAX_THREADS)

    async def list_tools(*_: object) -> types.ListToolsResult:
        return types.ListToolsResult(tools=[tool.definition() for tool in _tools_for(agent.role)])

    async def call_tool(_: object, call: types.CallToolRequestParams) -> types.CallToolResult:
        if call.name not in TOOLS:  # MCP makes this an error of the protocol, not a tool's result
            advice = suggestion(call.name, (tool.name() for tool in _tools_for(agent.role)))
            raise MCPError(types.INVALID_PARAMS, f"there is no tool {quoted(call.name)}: {advice}")
        # A call that is cancelled still runs to its end, so a verdict is not thrown away.
        return await anyio.to_thread.run_sync(
            _call, agent, call.name, call.arguments or {}, limiter=threads
        )

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        try:
            yield
        finally:
            agent.stop_renewing()

    return Server(
        "worklane",
        version=version("worklane"),
        instructions=f"You are {quoted(agent.name)}, an {agent.role}. {_INSTRUCTIONS[agent.role]}",
        lifespan=lifespan,
        on_list_tools=list_tools,
        on_call_tool=call_tool,
    )


def _tools_for(role: Role) -> list[type[Tool]]:
    return [tool for tool in TOOLS.values() if tool.only_for in (None, role)]


def _find(name: str, role: Role) -> type[Tool]:
    if (tool := TOOLS[name]) not in _tools_for(role):
        raise WrongRole(f"an {role} cannot call {name}: leave that to an {tool.only_for}")
    return tool


def _call(agent: Agent, name: str, arguments: Mapping[str, Any]) -> types.CallToolResult:
    warnings: list[str] = []
    try:
        with doubts.sent_to(doubts.once(warnings.append)):
            output = _find(name, agent.role).from_arguments(arguments).run(agent)
    except Exception as error:
        failure = _error_output(name, error)
        return _result(failure["message"], failure, is_error=True)
    # Replace lone surrogates, which a stored value may hold. They would crash the SDK's writer.
    text = json.dumps(output, ensure_ascii=False).encode(errors="replace").decode()
    result = _result(text, json.loads(text))
    result.content += [types.TextContent(type="text", text=f"warning: {w}") for w in warnings]
    return result


def _error_output(name: str, error: Exception) -> ToolOutput:
    kind, message = kind_of(error), printable(str(error))
    if kind is UNEXPECTED:
        log.error("%s failed: %s", name, error, exc_info=error)
        message = "the server met an unexpected error: have its operator read its log"
    faults = (
        {"faults": list(map(printable, error.faults))} if isinstance(error, InvalidPlan) else {}
    )
    return {"error": kind.name, "message": message, **faults}


def _result(text: str, data: ToolOutput, is_error: bool = False) -> types.CallToolResult:
    content = types.TextContent(type="text", text=text)
    return types.CallToolResult(content=[content], structured_content=data, is_error=is_error)
