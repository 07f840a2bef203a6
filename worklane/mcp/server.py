"""The server: which tools an agent is offered, and how a call's outcome reaches the model."""

import json
import logging
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

import anyio
from mcp import types
from mcp.server.lowlevel import Server
from mcp.server.stdio import stdio_server

from worklane.mcp import plans, work
from worklane.mcp.agent import Agent
from worklane.mcp.tool import Answer, Tool
from worklane.model.errors import UNEXPECTED, InvalidInput, kind_of
from worklane.model.output.text import printable, quoted, suggestion
from worklane.plans.api import WrongRole
from worklane.plans.format.parser import InvalidPlan
from worklane.plans.snapshot import Role

log = logging.getLogger("worklane.mcp")

TOOLS = {tool.name(): tool for tool in (*plans.TOOLS, *work.TOOLS)}

# Many, since they sleep while a validator runs. They are not those that carry stdin and stdout.
_THREADS = 256

_DUTIES = {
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
    """Until stdin ends. Meanwhile the SDK sends all other output to stderr."""

    async def run() -> None:
        server = build(agent)
        async with stdio_server() as (incoming, outgoing):
            await server.run(incoming, outgoing, server.create_initialization_options())

    anyio.run(run)


def build(agent: Agent) -> Server[None]:
    threads = anyio.CapacityLimiter(_THREADS)

    async def list_tools(*_: object) -> types.ListToolsResult:
        return types.ListToolsResult(tools=[tool.described() for tool in _offered(agent.role)])

    async def call_tool(_: object, call: types.CallToolRequestParams) -> types.CallToolResult:
        # A call that is cancelled still runs to its end, so a verdict is not thrown away.
        return await anyio.to_thread.run_sync(
            _outcome, agent, call.name, call.arguments or {}, limiter=threads
        )

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        try:
            yield
        finally:
            agent.let_go()

    return Server(
        "worklane",
        version=version("worklane"),
        instructions=f"You are {quoted(agent.name)}, an {agent.role}. {_DUTIES[agent.role]}",
        lifespan=lifespan,
        on_list_tools=list_tools,
        on_call_tool=call_tool,
    )


def _offered(role: Role) -> list[type[Tool]]:
    return [tool for tool in TOOLS.values() if tool.only_for in (None, role)]


def _find(name: str, role: Role) -> type[Tool]:
    if name not in TOOLS:
        way_out = suggestion(name, (tool.name() for tool in _offered(role)))
        raise InvalidInput(f"there is no tool {quoted(name)}: {way_out}")
    if (tool := TOOLS[name]) not in _offered(role):
        raise WrongRole(f"an {role} cannot call {name}: leave that to an {tool.only_for}")
    return tool


def _outcome(agent: Agent, name: str, arguments: Mapping[str, Any]) -> types.CallToolResult:
    try:
        answer = _find(name, agent.role).given(arguments).run(agent)
    except Exception as error:
        problem = _problem(name, error)
        return _result(problem["message"], problem, is_error=True)
    # A stored value may hold a lone surrogate, on which the SDK's writer would end the server.
    text = json.dumps(answer, ensure_ascii=False).encode(errors="replace").decode()
    return _result(text, json.loads(text))


def _problem(name: str, error: Exception) -> Answer:
    kind, message = kind_of(error), printable(str(error))
    if kind is UNEXPECTED:
        log.error("%s failed: %s", name, error, exc_info=error)
        message = "the server met an unexpected error: have its operator read its log"
    faults = (
        {"faults": list(map(printable, error.faults))} if isinstance(error, InvalidPlan) else {}
    )
    return {"error": kind.name, "message": message, **faults}


def _result(text: str, data: Answer, is_error: bool = False) -> types.CallToolResult:
    content = types.TextContent(type="text", text=text)
    return types.CallToolResult(content=[content], structured_content=data, is_error=is_error)
