"""Turns a tool's `needs_approval` into a wait that a person answers."""

from typing import Any

from agents import (
    FunctionTool,
    ModelBehaviorError,
    RunConfig,
    ToolGuardrailFunctionOutput,
    ToolInputGuardrail,
    ToolInputGuardrailData,
)
from agents.run_internal.tool_execution import resolve_approval_rejection_message
from agents.tool import _parse_function_tool_json_input
from agents.tool_context import ToolContext
from agents.util._approvals import evaluate_function_tool_approval

from worklane.adapters.frameworks.approvals import ask_approval
from worklane.adapters.frameworks.tools import usable_name
from worklane.durable.steps.context import current
from worklane.durable.steps.decorator import step
from worklane.model.agent import roles


def guardrail(tool: FunctionTool) -> ToolInputGuardrail[Any]:
    async def ask(data: ToolInputGuardrailData) -> ToolGuardrailFunctionOutput:
        context, config = data.context, data.context.run_config or RunConfig()
        try:
            arguments = _parse_function_tool_json_input(
                tool_name=tool.name, input_json=context.tool_arguments
            )
        except ModelBehaviorError:
            return ToolGuardrailFunctionOutput.allow()  # the call is refused before it is made
        if not await _is_needed(tool, context):
            return ToolGuardrailFunctionOutput.allow()
        if config.tool_execution and config.tool_execution.pre_approval_tool_input_guardrails:
            for each in tool.tool_input_guardrails or ():
                if (verdict := await each.run(data)).behavior["type"] != "allow":
                    return verdict
        if await ask_approval(roles.ToolCall(tool.name, context.tool_call_id), arguments):
            return ToolGuardrailFunctionOutput.allow()
        rejection = await resolve_approval_rejection_message(
            context_wrapper=context,
            run_config=config,
            tool_type="function",
            tool_name=tool.name,
            call_id=context.tool_call_id,
        )
        return ToolGuardrailFunctionOutput.reject_content(rejection)

    return ToolInputGuardrail(ask, name="needs_approval")


async def _is_needed(tool: FunctionTool, context: ToolContext[Any]) -> bool:
    """A function's verdict is stored, or a replay could run a call that a person has declined."""

    async def needs_approval(_: ToolContext[Any], text: str) -> bool:
        verdict = await evaluate_function_tool_approval(tool, context, text, context.tool_call_id)
        return verdict.outcome != "invoke"

    if tool.needs_approval is True:
        return True
    with current().scope(usable_name(context.tool_call_id)), roles.acting_as(None):
        return await step(needs_approval, kind="none")(context, context.tool_arguments)
