"""Asks a person whether an agent's tool call may run."""

import asyncio
import hashlib
import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from worklane.adapters.frameworks.tools import usable_name
from worklane.durable.replay import scopes
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.model.agent import roles
from worklane.model.output import redaction
from worklane.model.policy import Policy
from worklane.model.work import Work


async def ask_approval(call: roles.ToolCall, arguments: Mapping[str, Any]) -> bool:
    """Wait for a yes or a no. The reference covers the arguments, so an answer fits no others."""
    ctx, text = current(), json.dumps(arguments, ensure_ascii=False)
    identity = ascii([ctx.work.work_id, scopes.path.get(), call.call_id, text])
    ref = f"{usable_name(call.name)}:{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    message = f"Run {call.name} with {redaction.text(text)}?"
    ask = partial(ctx.approve, ref, message=message, timeout=time_to_answer(ctx.work))
    return bool(await (ask() if isinstance(ctx, AsyncContext) else asyncio.to_thread(ask)))


def time_to_answer(work: Work) -> str | None:
    """30 days, as the framework has no place for a timeout. None if the item's policy sets one."""
    is_given = "waiting_user_timeout" in (work.policy_given or "").split()
    is_changed = work.policy.waiting_user_timeout != Policy().waiting_user_timeout
    return None if is_given or is_changed else "30d"
