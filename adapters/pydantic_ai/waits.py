"""Turns what a run defers into waits: approvals, the results of outside calls, and events."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import timedelta
from typing import Any

from pydantic import JsonValue
from pydantic_ai import DeferredToolRequests, DeferredToolResults, RunContext
from pydantic_ai.durable_exec import ExternalEventError, ExternalEventWaiter, durable_unit_scope
from pydantic_ai.messages import ModelResponse, ToolCallPart

from worklane.adapters.frameworks.approvals import TIME_TO_ANSWER, ask_approval, ask_result, wait
from worklane.durable.steps.context import current
from worklane.durable.steps.decorator import step
from worklane.durable.steps.waits import WaitTimedOut
from worklane.model.agent import roles
from worklane.model.run_events import EffectKind
from worklane.model.status import OnTimeout


async def ask_about(run: RunContext[Any], requests: DeferredToolRequests) -> DeferredToolResults:
    """Ask about all the calls at once. People may answer in any order."""
    replies = (each for each in reversed(run.messages) if isinstance(each, ModelResponse))
    turn = next((reply.timestamp.isoformat() for reply in replies), "")

    def asking(ask: Callable[..., Awaitable[Any]], part: ToolCallPart) -> Awaitable[Any]:
        call = roles.ToolCall(part.tool_name, part.tool_call_id)
        details = requests.metadata.get(part.tool_call_id)
        return ask(call, part.args_as_dict(), turn=turn, details=details)

    answers = await asyncio.gather(
        *(asking(ask_approval, call) for call in requests.approvals),
        *(asking(ask_result, call) for call in requests.calls),
        return_exceptions=True,  # so that no wait is left running when the handler unwinds
    )
    for answer in answers:
        if isinstance(answer, BaseException):
            raise answer
    given: Any = iter(answers)
    return requests.build_results(
        approvals={call.tool_call_id: next(given) for call in requests.approvals},
        calls={call.tool_call_id: next(given) for call in requests.calls},
    )


class EventWaiter(ExternalEventWaiter):
    """The token of an external event is a wait's reference, and a reply to it is the payload."""

    async def wait(
        self, name: str, *, ask: Callable[[str], Awaitable[JsonValue]], timeout: timedelta | None
    ) -> JsonValue:
        async def hand_out(token: str) -> JsonValue:
            with durable_unit_scope():
                return await ask(token)

        ctx = current()
        token = f"{name}:{ctx.uuid()}"
        answer = await step(hand_out, name=f"{name}.ask", kind=EffectKind.NOTIFICATION)(token)
        if answer is not None:
            return answer
        try:
            payload: JsonValue = await wait(
                ctx.wait_external,
                token,
                timeout=TIME_TO_ANSWER if timeout is None else timeout,
                on_timeout=OnTimeout.END if timeout is None else OnTimeout.RAISE,
            )
        except WaitTimedOut as error:
            raise ExternalEventError(f"No reply came within {timeout}.") from error
        return payload
