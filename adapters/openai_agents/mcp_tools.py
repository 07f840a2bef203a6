"""Calls a tool of an MCP server, so that an error from the server is not taken for its answer."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, cast

from agents import AgentsException, FunctionTool
from agents.mcp import MCPServer, MCPUtil
from agents.mcp import util as sdk
from agents.tool_context import ToolContext

from worklane.adapters.frameworks.tools import refused, usable_name
from worklane.durable.steps.context import current
from worklane.durable.steps.decorator import step
from worklane.model.agent import roles


def check_no_retries(tool: FunctionTool) -> None:
    if getattr(_server_of(tool), "max_retry_attempts", 0):
        raise refused(
            f"the MCP server of the tool {tool.name} has max_retry_attempts, so it would repeat a "
            f'call that may have happened: remove that, or give kinds={{"{tool.name}": "read"}}'
        )


async def keep_custom_data(tool: FunctionTool, context: ToolContext[Any]) -> None:
    """The server's `custom_data_extractor` runs inside the call's step, which a replay skips."""

    async def custom_data() -> dict[str, Any] | None:
        return context._custom_data

    if getattr(_server_of(tool), "custom_data_extractor", None):
        with current().scope(usable_name(context.tool_call_id)), roles.acting_as(None):
            context._custom_data = await step(custom_data, kind="none")()


def _server_of(tool: FunctionTool) -> MCPServer | None:
    return cast(MCPServer | None, tool._mcp_server_ref and tool._mcp_server_ref())


def invoker(
    tool: FunctionTool, *, is_effect: bool
) -> Callable[[ToolContext[Any], str], Awaitable[Any]]:
    """The tool's `on_invoke_tool`. Call this on the loop where the server is connected."""
    server, definition = cast(Any, tool._mcp_server_ref).resolve()
    # With an approval policy, the SDK calls only the very definition that the policy has seen.
    digest = next(iter((tool._mcp_tool_binding or ())[3:]), None)
    pinned = sdk._MCPInvocationTool(server, definition, digest) if digest else None
    proxy = cast(MCPServer, _Server(server, pinned, is_effect))
    return MCPUtil.to_function_tool(
        definition, proxy, False, tool_name_override=tool.name
    ).on_invoke_tool


class _Server:
    """Stands in for a server during one call."""

    def __init__(self, server: MCPServer, pinned: Any, is_effect: bool) -> None:
        self._server, self._pinned, self._is_effect = server, pinned, is_effect
        self._loop = asyncio.get_running_loop()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._server, name)

    def _get_failure_error_function(self, _: object) -> None:
        return None

    async def call_tool(self, *arguments: Any, **options: Any) -> Any:
        if self._pinned:
            sdk._mcp_invocation_tool.set(self._pinned)  # the SDK gives each call its own task
        # A step runs on the worker's loop, but a plain handler has connected on a loop of its own.
        call = self._server.call_tool(*arguments, **options)
        result = await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(call, self._loop))
        if result.is_error and self._is_effect:
            raise AgentsException(" ".join(getattr(part, "text", "") for part in result.content))
        return result
