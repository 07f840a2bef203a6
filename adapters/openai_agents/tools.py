"""Makes an agent's tool durable, and decides which of its errors the model may be told.

The SDK turns a tool's error into text, and the model then calls the tool again. Here that happens
only if nothing that the call did may have happened.
"""

import copy
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import jsonschema  # type: ignore[import-untyped]
from agents import (
    CodeInterpreterTool,
    FileSearchTool,
    FunctionTool,
    HostedMCPTool,
    ImageGenerationTool,
    ModelBehaviorError,
    RunContextWrapper,
    Tool,
    ToolSearchTool,
    ToolTimeoutError,
    WebSearchTool,
)
from agents import tool as sdk
from agents.tool_context import ToolContext
from referencing import Registry
from referencing.exceptions import Unresolvable

from worklane.adapters.frameworks.tools import EffectsOfCall, ToolKinds, call_tool, refused
from worklane.adapters.openai_agents import approvals, mcp_tools
from worklane.durable.steps.declaring import HANDLER
from worklane.durable.steps.decorator import is_step
from worklane.durable.values.arguments import carries_state
from worklane.model import typed
from worklane.model.agent import roles
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.run_events import EffectKind

# The model's server runs these, as a part of the request. They change nothing.
_HOSTED_READS = WebSearchTool | FileSearchTool | ImageGenerationTool | ToolSearchTool

carries_state(RunContextWrapper, lambda wrapper: wrapper.context)


def durable_tool(tool: Tool, kinds: ToolKinds) -> Tool:
    if not isinstance(tool, FunctionTool):
        _check_hosted(tool, kinds)
        return tool
    copied = copy.copy(tool)
    copied.on_invoke_tool = _DurableInvoker(tool, kinds).invoke
    copied.timeout_seconds = None  # it applies inside the step
    if tool.needs_approval is not False:
        # As the first guardrail, the question comes where the SDK would have stopped the run.
        copied.needs_approval = False
        copied.tool_input_guardrails = [
            approvals.guardrail(tool),
            *(tool.tool_input_guardrails or ()),
        ]
    return copied


def _check_hosted(tool: Tool, kinds: ToolKinds) -> None:
    if isinstance(tool, _HOSTED_READS):
        return
    name = f"{type(tool).__name__} {tool.name}"
    if not isinstance(tool, HostedMCPTool | CodeInterpreterTool):
        raise refused(
            f"a durable agent cannot use the {name}, as its actions would not be journaled and a "
            "replay would repeat them: do the same work in a function tool"
        )
    if kinds.of(tool.name) is not EffectKind.READ:
        raise refused(
            f"the {name} acts inside a model request, which is repeated after a crash: use a "
            "function tool or mcp_servers. If it changes nothing, say so with "
            f'kinds={{"{tool.name}": "read"}}'
        )
    if isinstance(tool, HostedMCPTool) and tool.tool_config.get("require_approval") != "never":
        raise refused(
            f"a durable agent cannot ask for the approvals of the {name}: give it "
            '"require_approval": "never", or use mcp_servers'
        )


class _DurableInvoker:
    def __init__(self, tool: FunctionTool, kinds: ToolKinds) -> None:
        self._tool = tool
        self._function = getattr(tool, "__wrapped__", None) or tool.on_invoke_tool
        self._kind = kinds.of(tool.name, HANDLER if tool._is_agent_tool else None)
        self._is_own_step = self._kind != HANDLER and not is_step(self._function)
        self._is_effect = self._is_own_step and not EffectKind(self._kind).replayable
        if tool.timeout_seconds is not None and not self._is_own_step:
            raise refused(
                f"the tool {tool.name} makes its own steps, so its timeout could hide an effect "
                "that still happens: give the timeout to worklane.step instead"
            )
        if self._is_effect:
            mcp_tools.check_no_retries(tool)

    async def invoke(self, context: ToolContext[Any], text: str) -> Any:
        tool, effects = self._tool, EffectsOfCall(context.tool_call_id)
        arguments = None
        try:
            arguments = self._checked(context, text)
            result = await call_tool(
                roles.ToolCall(tool.name, context.tool_call_id),
                self._body(context, text),
                kind=self._kind,
                function=self._function,
                arguments=arguments,
                run_context=context,
            )
            await mcp_tools.keep_custom_data(tool, context)
            return result
        except Exception as error:
            # The SDK does not catch the errors of a FunctionTool that was built by hand.
            is_caught = arguments is None or hasattr(
                tool.on_invoke_tool, "__agents_bind_function_tool__"
            )
            if effects.may_have_happened() or isinstance(error, ToolTimeoutError) or not is_caught:
                raise
            told = await sdk.maybe_invoke_function_tool_failure_error_function(
                function_tool=tool, context=context, error=error
            )
            if told is None:
                raise
            return told

    def _checked(self, context: ToolContext[Any], text: str) -> dict[str, Any]:
        """Validate the arguments before the step, where an error cannot be an unknown effect."""
        name, invoker = self._tool.name, self._tool.on_invoke_tool
        prepared = getattr(invoker, "prepare_arguments", lambda *_: None)(text, name)
        if prepared is not None:
            context._function_tool_arguments = prepared.owner(text, name)
        elif not self._tool._is_agent_tool:
            return checked_by_schema(name, self._tool.params_json_schema, text)
        return sdk._parse_function_tool_json_input(tool_name=name, input_json=text)

    def _body(self, context: ToolContext[Any], text: str) -> Callable[[], Awaitable[Any]]:
        """What calls the tool itself, and raises all its errors."""
        bare = sdk.set_function_tool_failure_error_function(copy.copy(self._tool), None)
        if self._is_effect:
            bare.timeout_behavior = "raise_exception"
        if self._tool._mcp_server_ref is not None:
            bare.on_invoke_tool = mcp_tools.invoker(self._tool, is_effect=self._is_effect)
        call = partial(
            sdk.invoke_function_tool, function_tool=bare, context=context, arguments=text
        )

        async def stored() -> Any:
            return _storable(await call())

        return stored if self._is_own_step else call


def _storable(value: Any) -> Any:
    """The value, or else its text, which is what the SDK would give the model."""
    try:
        if not isinstance(value, str):
            typed.dump(value, "the tool's value", values.MAX_STEP_BYTES)
    except values.TooLarge:
        pass  # the step reports it
    except InvalidInput:
        return str(value)
    return value


def checked_by_schema(name: str, schema: dict[str, Any], text: str) -> dict[str, Any]:
    """Parse the model's arguments, for a tool that would validate them only once it is called."""
    arguments = sdk._parse_function_tool_json_input(tool_name=name, input_json=text)
    validator = jsonschema.validators.validator_for(schema, jsonschema.Draft202012Validator)
    try:
        validator.check_schema(schema)
        validator(schema, registry=Registry()).validate(arguments)  # it fetches no remote schema
    except jsonschema.ValidationError as error:
        raise ModelBehaviorError(f"Invalid JSON input for tool {name}: {error.message}") from None
    except (jsonschema.SchemaError, Unresolvable):
        pass  # only the tool can tell
    return arguments
