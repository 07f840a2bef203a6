"""Wraps each toolset of a run, so that its tool calls go through `ToolRunner`.

The framework's own wrappers would not do. They record a timeout or an MCP error as a prompt for
the model to try again, and they leave out custom toolsets and those that a run adds.
"""

import asyncio
import inspect
import sys
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from contextvars import Context
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

from pydantic_ai import RunContext, ToolDefinition
from pydantic_ai.capabilities import AbstractCapability, CapabilityOrdering
from pydantic_ai.durable_exec import JSON_CODEC
from pydantic_ai.messages import InstructionPart
from pydantic_ai.toolsets import AbstractToolset, DynamicToolset, ToolsetTool, WrapperToolset
from pydantic_ai.toolsets.abstract import OUTPUT_TOOLSET_ID

from worklane.adapters.pydantic_ai.tools import ToolRunner
from worklane.durable.steps.decorator import step
from worklane.model.run_events import EffectKind

Toolset = AbstractToolset[Any]

_Instructions = str | InstructionPart | list[str | InstructionPart] | None
_NOT_READ = object()


def journaled(toolset: Toolset, runner: ToolRunner) -> Toolset:
    def wrap(leaf: Toolset) -> Toolset:
        if isinstance(leaf, DynamicToolset):
            if isinstance(leaf.toolset_func, _Factory):
                return leaf
            factory = _Factory(leaf.toolset_func, runner)
            return DynamicToolset(factory, per_run_step=leaf.per_run_step, id=leaf.id)
        if leaf.id == OUTPUT_TOOLSET_ID or not leaf._executes_tools:
            return leaf
        mcp = sys.modules.get("pydantic_ai.mcp")  # it needs an extra of its own
        is_mcp = mcp and isinstance(leaf, mcp.MCPToolset)
        if not is_mcp:
            return _Journaled(leaf, runner)
        return _JournaledMCP(leaf, runner, leaf._explicit_id or str(next(runner.server_numbers)))

    return toolset.visit_and_replace(wrap)


@dataclass
class WrapAddedToolsets(AbstractCapability[Any]):
    """Wraps the toolsets that other capabilities add, which the innermost one never sees."""

    wrap: Callable[[Toolset], Toolset | None]

    def get_ordering(self) -> CapabilityOrdering:
        return CapabilityOrdering(position="outermost")

    def get_wrapper_toolset(self, toolset: Toolset) -> Toolset | None:
        return self.wrap(toolset)

    @classmethod
    def get_serialization_name(cls) -> None:
        return None


class _Factory:
    """Wraps what the function of a dynamic toolset returns. That function is handler code."""

    def __init__(self, function: Callable[[RunContext[Any]], Any], runner: ToolRunner) -> None:
        self._function, self._runner = function, runner
        self._last: Toolset | None = None
        self._wrapped: Toolset | None = None

    async def __call__(self, run: RunContext[Any]) -> Toolset | None:
        toolset = self._function(run)
        toolset = await toolset if inspect.isawaitable(toolset) else toolset
        if toolset is not self._last:  # the framework keeps an unchanged toolset open
            self._last = toolset
            self._wrapped = None if toolset is None else journaled(toolset, self._runner)
        return self._wrapped


@dataclass
class _Journaled(WrapperToolset[Any]):
    runner: ToolRunner

    def visit_and_replace(self, visitor: Callable[[Toolset], Toolset]) -> Toolset:
        return self

    async def call_tool(
        self, name: str, tool_args: dict[str, Any], ctx: RunContext[Any], tool: ToolsetTool[Any]
    ) -> Any:
        return await self.runner.call(self.wrapped, name, tool_args, ctx, tool)


class _Connection:
    """Keeps a run's MCP session open from the first step that needs it. A replay opens none.

    A task of its own holds the session, because a plain handler's run is on another loop than
    its steps.
    """

    def __init__(self) -> None:
        self._opened: asyncio.Future[None] | None = None
        self._holder: asyncio.Task[None] | None = None
        self._release: Future[None] = Future()

    async def open(self, toolset: Toolset) -> None:
        if self._opened is None or (self._holder and self._holder.done()):
            loop, self._release = asyncio.get_running_loop(), Future()
            self._opened = loop.create_future()
            self._holder = loop.create_task(self._hold(toolset, self._opened), context=Context())
        await asyncio.shield(self._opened)

    async def _hold(self, toolset: Toolset, opened: asyncio.Future[None]) -> None:
        try:
            async with toolset:
                opened.set_result(None)
                await asyncio.wrap_future(self._release)
        except Exception as error:
            if not opened.done():
                opened.set_exception(error)

    async def close(self) -> None:
        if (holder := self._holder) and not holder.done():
            self._release.set_result(None)
            self._opened = self._holder = None
            closing = asyncio.wait([holder])
            ended = Context().run(asyncio.run_coroutine_threadsafe, closing, holder.get_loop())
            await asyncio.wrap_future(ended)


@dataclass
class _JournaledMCP(_Journaled):
    """An MCP server's list of tools and its instructions are reads."""

    wrapped: Any
    server_name: str
    connection: _Connection = field(default_factory=_Connection)
    listed: dict[str, ToolDefinition] = field(default_factory=dict)
    instructions: Any = _NOT_READ

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: Any) -> None:
        await self.connection.close()

    async def get_tools(self, ctx: RunContext[Any]) -> dict[str, ToolsetTool[Any]]:
        async def definitions() -> dict[str, ToolDefinition]:
            return {name: t.tool_def for name, t in (await self.wrapped.get_tools(ctx)).items()}

        if not (self.listed and self.wrapped.cache_tools):
            self.listed = await self._read("tools", dict[str, ToolDefinition], definitions)
        return {n: self.wrapped.tool_for_tool_def(each, ctx=ctx) for n, each in self.listed.items()}

    async def get_instructions(self, ctx: RunContext[Any]) -> Any:
        if not self.wrapped.include_instructions:
            return None
        if self.instructions is _NOT_READ:  # a server gives them once, when a session begins
            read = partial(self.wrapped.get_instructions, ctx)
            self.instructions = await self._read("instructions", _Instructions, read)
        return self.instructions

    async def _read(self, what: str, result_type: Any, read: Callable[[], Awaitable[Any]]) -> Any:
        async def run() -> Any:
            await self.connection.open(self.wrapped)
            return JSON_CODEC.dump(result_type, await read())

        name = f"{self.runner.agent_name}.mcp.{self.server_name}.{what}"
        return JSON_CODEC.load(result_type, await step(run, name=name, kind=EffectKind.READ)())

    async def call_tool(
        self, name: str, tool_args: dict[str, Any], ctx: RunContext[Any], tool: ToolsetTool[Any]
    ) -> Any:
        connect = partial(self.connection.open, self.wrapped)
        return await self.runner.call(self.wrapped, name, tool_args, ctx, tool, connect)
