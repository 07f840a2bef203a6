"""Runs a tool call as a step, and decides which of its errors the model may hear about."""

import asyncio
import copy
import inspect
from collections.abc import Awaitable, Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from pydantic_ai import (
    ApprovalRequired,
    FunctionToolset,
    ModelRetry,
    RunContext,
)
from pydantic_ai.durable_exec import (
    JSON_CODEC,
    BaseDurabilityCapability,
    CallToolResult,
    durable_unit_scope,
    record_durable_unit,
)
from pydantic_ai.toolsets import AbstractToolset, ToolsetTool
from pydantic_ai.toolsets.function import FunctionToolsetTool

from worklane.adapters.frameworks.tools import ToolKinds, call_tool, usable_name
from worklane.adapters.pydantic_ai import guards, internals, unjournaled
from worklane.adapters.pydantic_ai.operations import ENCODED, as_reply
from worklane.durable.replay.concurrency.pool import threads
from worklane.durable.replay.running import enclosing_step
from worklane.durable.steps import functions
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER, Declared, Function, declare
from worklane.durable.steps.decorator import as_step, declaration_of, is_step
from worklane.model import failures, typed
from worklane.model.agent import roles
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.input import doubts, values


class ToolRunner:
    """Runs the tool calls of one run."""

    def __init__(self, durability: BaseDurabilityCapability[Any], kinds: ToolKinds) -> None:
        self._durability, self._kinds = durability, kinds
        self.agent_name = durability.name
        self.server_numbers = count(1)  # for the MCP servers that have no id

    async def call(
        self,
        toolset: AbstractToolset[Any],
        name: str,
        arguments: dict[str, Any],
        run: RunContext[Any],
        tool: ToolsetTool[Any],
        connect: Callable[[], Awaitable[None]] | None = None,
    ) -> Any:
        target = _Target(toolset, name, arguments, tool)
        if enclosing_step():  # one tool calls another
            return await target.call(run)
        # Validation may fill in new ids or times, so only the model's own arguments replay alike.
        sent = run._tool_call
        call = roles.ToolCall(sent.tool_name if sent else name, run.tool_call_id or name)
        shown = sent.args_as_dict() if sent else arguments
        scoped = partial(call_tool, call, arguments=shown, run_context=run)

        with guards.no_second_try(call.call_id):
            if (declared := self._declared(call.name, target)) is None:
                if target.timeout is not None:
                    doubts.warn(
                        f"the tool {call.name} is handler code, so its timeout is not applied: "
                        "give a timeout to its steps and waits"
                    )
                invoke = partial(target.call, run, target.function)
                return await scoped(invoke, kind=HANDLER, function=target.function)

            made = _ToolStep(self._durability, target, declared, connect)
            with internals.unit_bodies_run_here() as run_here:
                invoke = partial(made.step, run, **shown)
                try:
                    value = await scoped(invoke, kind=declared.kind, function=made.step)
                finally:
                    record_durable_unit(executed=made.executed)
        if not _is_encoded(value):
            return value
        result = JSON_CODEC.load(CallToolResult, value[ENCODED])
        return await self._durability._recorded_tool_result(result, run, run_here=run_here)

    def _declared(self, name: str, target: "_Target") -> Declared | None:
        """The tool as a step, or None if it is handler code. So is a step behind a decorator."""
        function, kind = target.function, self._kinds.of(name)
        if function and is_step(function):
            return declaration_of(function)
        if kind == HANDLER or (function and target.tool.tool_def.durable is False):
            return None
        return declare(usable_name(name), function or target.call, kind=kind)


class _Target:
    """One call of a toolset's tool."""

    def __init__(
        self,
        toolset: AbstractToolset[Any],
        name: str,
        arguments: dict[str, Any],
        tool: ToolsetTool[Any],
    ) -> None:
        self.tool = tool
        self._toolset, self._name, self._arguments = toolset, name, arguments
        self._schema: Any = None
        self.timeout: float | None = None
        if isinstance(toolset, FunctionToolset) and isinstance(tool, FunctionToolsetTool):
            self._schema = getattr(tool.call_func, "__self__", None)
            own = tool.tool_def.timeout
            self.timeout = toolset.timeout if own is None else own
        self.function: Function | None = getattr(self._schema, "function", None)

    async def call(self, run: RunContext[Any], function: Function | None = None) -> Any:
        """With `function`, call that in place of the tool's own, and without the tool's timeout."""
        toolset: Any = self._toolset
        tool: Any = self.tool
        if function:
            toolset = copy.copy(toolset)
            toolset.timeout = None
            definition = replace(tool.tool_def, timeout=None)
            tool = replace(tool, tool_def=definition, call_func=self.caller_of(function))
        return await toolset.call_tool(self._name, self._arguments, run, tool)

    def caller_of(self, function: Function) -> Function:
        call = replace(self._schema, function=partial(_call, function), is_async=True).call
        return lambda _, run: call(self._arguments, run)


async def _call(function: Function, /, *arguments: Any, **options: Any) -> Any:
    """Call a tool's function. A plain one gets a thread that worklane can follow."""
    if functions.is_async(function):
        return await function(*arguments, **options)
    inside = enclosing_step()
    if inside is None:
        value = await asyncio.to_thread(function, *arguments, **options)
    else:
        job = partial(copy_context().run, function, *arguments, **options)
        running = asyncio.get_running_loop().run_in_executor(threads(), job)
        # A timeout cannot stop a thread. Wait on, so that an effect's late value settles it.
        while inside.step.is_effect and not running.done():
            with suppress(asyncio.CancelledError):
                await asyncio.wait([running])
        value = await running
    return await value if inspect.isawaitable(value) else value


class _ToolStep:
    """The step of one tool call. Its value is the tool's own, as a person would give it.

    If there is more to store, such as a prompt to try again, the framework encodes it.
    """

    def __init__(
        self,
        durability: BaseDurabilityCapability[Any],
        target: _Target,
        declared: Declared,
        connect: Callable[[], Awaitable[None]] | None,
    ) -> None:
        self._durability, self._target, self._connect = durability, target, connect
        self._declared = declared
        self.executed = False

        async def run(run: RunContext[Any], /, **_: Any) -> Any:
            return await self._run(run)

        async def reconcile(run: RunContext[Any], /, **_: Any) -> Any:
            assert declared.reconcile
            return await target.caller_of(declared.reconcile)(None, run)

        # The framework's timeout would ask the model to try again. A step's leaves it unknown.
        timeout = declared.timeout
        if timeout is None and not declared.kind.replayable:
            timeout = target.timeout
        self.step = as_step(
            replace(
                declared, function=run, reconcile=declared.reconcile and reconcile, timeout=timeout
            )
        )

    async def _run(self, run: RunContext[Any]) -> Any:
        self.executed = True
        if self._connect:
            await _connected(self._connect)
        with (
            durable_unit_scope(),
            self._durability._tool_run_context_scope(run) as guarded,
            unjournaled.plain_agents() as replies,
        ):
            try:
                result = await internals.record_tool_call_result(self._call(guarded))
            finally:
                for reply in replies():
                    if reply.usage.total_tokens:
                        current().spend(as_reply(reply.model_name or "", reply.usage))
        value = None
        if internals.is_tool_return(result):
            value = internals.unwrap_tool_call_result(result)
            has_more = getattr(result, "side_effects", None) or _is_encoded(value)
            if not has_more and _is_storable(value):
                return value
        try:
            return {ENCODED: JSON_CODEC.dump(CallToolResult, result)}
        except (TypeError, ValueError):
            if not internals.is_tool_return(result):
                raise
            return value  # the step is recorded as done, and a person is asked for its value

    async def _call(self, run: RunContext[Any]) -> Any:
        declared, target, inside = self._declared, self._target, enclosing_step()
        function = target.function and declared.function
        if declared.kind.replayable:
            return await _within(target.timeout, target.call(run, function))
        try:
            return await target.call(run, function)
        except guards.SIGNALS as signal:
            is_refusal = isinstance(signal.__cause__, Failure)
            did_nothing = is_refusal or isinstance(signal, ApprovalRequired)
            if did_nothing and inside and not inside.partly_done:
                raise
            raise guards.ToolError(signal) from signal


async def _within(timeout: float | None, call: Awaitable[Any]) -> Any:
    """A read that takes too long is a prompt to try again, as it is outside a handler."""
    try:
        async with asyncio.timeout(timeout) as limit:
            return await call
    except TimeoutError:
        if limit.expired():
            raise ModelRetry(f"Timed out after {timeout} seconds.") from None
        raise


async def _connected(connect: Callable[[], Awaitable[None]]) -> None:
    try:
        await connect()
    except Exception as error:  # nothing was sent, so the effect is not unknown
        problem = f"the MCP server could not be reached: {failures.text_of(error)}"
        raise Failure("unavailable", problem) from error


def _is_encoded(value: Any) -> bool:
    return isinstance(value, dict) and ENCODED in value


def _is_storable(value: Any) -> bool:
    try:
        typed.dump(value, "the value", values.MAX_STEP_BYTES)
    except InvalidInput:
        return False
    return True
