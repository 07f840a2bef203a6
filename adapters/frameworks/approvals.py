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


async def ask_approval(call: roles.ToolCall, arguments: Mapping[str, Any]) -> bool:
    """Wait for a yes or a no. The reference covers the arguments, so an answer fits no others."""
    ctx, text = current(), json.dumps(arguments, ensure_ascii=False)
    identity = ascii([ctx.work.work_id, scopes.path.get(), call.call_id, text])
    ref = f"{usable_name(call.name)}:{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    ask = partial(ctx.approve, ref, message=f"Run {call.name} with {redaction.text(text)}?")
    return bool(await (ask() if isinstance(ctx, AsyncContext) else asyncio.to_thread(ask)))
