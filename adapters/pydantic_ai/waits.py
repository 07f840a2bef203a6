"""Turns what a run defers into waits: approvals, the results of outside calls, and events."""

import asyncio
import hashlib
import json
from collections.abc import Awaitable, Callable
from datetime import timedelta
from typing import Any

from pydantic import JsonValue
from pydantic_ai import DeferredToolRequests, DeferredToolResults, RunContext
from pydantic_ai.durable_exec import ExternalEventError, ExternalEventWaiter, durable_unit_scope
from pydantic_ai.messages import ToolCallPart

from worklane.durable.replay import scopes
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.durable.steps.decorator import step
from worklane.durable.steps.waits import WaitTimedOut
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.policy import Policy
from worklane.model.run_events import EffectKind
from worklane.model.status import OnTimeout

# How long a person has to answer, unless the task's policy changes `waiting_user_timeout`.
_TIME_TO_ANSWER = "30d"


async def wait(method: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Await one of the waits of `ctx`. In a plain handler it blocks, so it needs a thread."""
    if isinstance(current(), AsyncContext):
        return await method(*arguments, **options)
    return await asyncio.to_thread(method, *arguments, **options)


async def ask_about(run: RunContext[Any], requests: DeferredToolRequests) -> DeferredToolResults:
    """Ask about all the calls at once. People may answer in any order."""
    ctx = current()
    is_given = "waiting_user_timeout" in (ctx.work.policy_given or "").split()
    is_changed = ctx.work.policy.waiting_user_timeout != Policy().waiting_user_timeout
    timeout = None if is_given or is_changed else _TIME_TO_ANSWER

    async def ask(method: Callable[..., Any], question: str, call: ToolCallPart) -> Any:
        shown = values.dump_json(redaction.excerpt(call.args_as_dict()))
        message = question.format(f"{call.tool_name} with {shown}")
        if details := requests.metadata.get(call.tool_call_id):
            message += f" {values.dump_json(redaction.excerpt(details))}"
        return await wait(method, _ref(run, call), message=message, timeout=timeout)

    answers = await asyncio.gather(
        *(ask(ctx.approve, "May the agent call {}?", call) for call in requests.approvals),
        *(ask(ctx.wait_user, "What is the result of {}?", call) for call in requests.calls),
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


def _ref(run: RunContext[Any], call: ToolCallPart) -> str:
    """A reference for this call alone. A model may use one call id again, even in one item."""
    identity = [scopes.path.get(), run.run_id, run.run_step, call.tool_call_id, call.args_as_dict()]
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True, default=str).encode()).hexdigest()
    return f"{call.tool_name[:64]}:{current().work.work_id}:{digest[:8]}"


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
                timeout=_TIME_TO_ANSWER if timeout is None else timeout,
                on_timeout=OnTimeout.END if timeout is None else OnTimeout.RAISE,
            )
        except WaitTimedOut as error:
            raise ExternalEventError(f"No reply came within {timeout}.") from error
        return payload
