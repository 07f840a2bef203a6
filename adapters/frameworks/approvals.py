"""Asks a person about an agent's tool call: whether it may run, or what its result is."""

import asyncio
import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any

from worklane.adapters.frameworks.tools import usable_name
from worklane.durable.replay import scopes
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.model.agent import roles
from worklane.model.output import redaction
from worklane.model.policy import Policy

# A framework has no place for a timeout. The task's `waiting_user_timeout` overrides this one.
TIME_TO_ANSWER = "30d"
_MAX_SHOWN = 8000  # characters. The arguments and the details both fit in a wait's message


async def ask_approval(
    call: roles.ToolCall, arguments: Mapping[str, Any], *, turn: str = "", details: Any = None
) -> bool:
    """Wait for a yes or a no.

    - `turn` tells the model's replies apart, as a model may use one call id again.
    - `details` are shown after the question.
    """
    return bool(await _ask(current().approve, "Run {}?", call, arguments, turn, details))


async def ask_result(
    call: roles.ToolCall, arguments: Mapping[str, Any], *, turn: str = "", details: Any = None
) -> Any:
    """Wait for the result of a call that is made outside the run."""
    question = "What is the result of {}?"
    return await _ask(current().wait_user, question, call, arguments, turn, details)


async def wait(method: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    """Await one of the waits of `ctx`. In a plain handler it blocks, so it needs a thread."""
    if isinstance(current(), AsyncContext):
        return await method(*arguments, **options)
    return await asyncio.to_thread(method, *arguments, **options)


async def _ask(
    method: Callable[..., Any],
    question: str,
    call: roles.ToolCall,
    arguments: Mapping[str, Any],
    turn: str,
    details: Any,
) -> Any:
    work = current().work
    # The reference covers the arguments, so an answer fits no others.
    identity = json.dumps([work.work_id, scopes.path.get(), turn, call.call_id, dict(arguments)])
    ref = f"{usable_name(call.name)}:{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    message = question.format(f"{call.name} with {_shown(dict(arguments))}")
    if details:
        message += f" {_shown(details)}"
    is_given = "waiting_user_timeout" in (work.policy_given or "").split()
    is_changed = work.policy.waiting_user_timeout != Policy().waiting_user_timeout
    timeout = None if is_given or is_changed else TIME_TO_ANSWER
    return await wait(method, ref, message=message, timeout=timeout)


def _shown(value: Any) -> str:
    """A person should see all that they approve. If that is too long, cut each long part."""
    whole = json.dumps(redaction.within(value), ensure_ascii=False, default=str)
    if len(whole) <= _MAX_SHOWN:
        return redaction.text(whole)
    return json.dumps(redaction.excerpt(value), ensure_ascii=False)
