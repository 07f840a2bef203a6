"""Knows the durable run that the SDK's code is working for."""

import hashlib
import json
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from agents import Agent

from worklane.adapters.frameworks.tools import ToolKinds, usable_name
from worklane.durable.steps.context import running_handler
from worklane.durable.steps.decorator import step


@dataclass
class AgentRun:
    """One call of `Runner.run` in a handler."""

    ctx: Any
    name: str  # of the agent that it starts with
    input_hash: str
    kinds: ToolKinds
    has_begun: bool = False
    # By the `id` of each agent that a handoff leads to: that agent, and its durable copy.
    copies: dict[int, tuple[Agent[Any], Agent[Any]]] = field(default_factory=dict)

    async def name_a_request(self) -> str:
        """The name of a model request's step. Concurrent runs with other inputs have other names.

        So a replay with another input would find no replies, and would ask the model and the
        person anew. The step `run:NAME` makes that a mismatch.
        """

        async def begin(input_hash: str) -> None:
            pass

        if not self.has_begun:
            self.has_begun = True
            await step(begin, name=usable_name(f"run:{self.name}"), kind="none")(self.input_hash)
        return usable_name(f"model:{self.name}:{self.input_hash[:8]}")


running: ContextVar[AgentRun | None] = ContextVar("agent_run", default=None)


def current_run() -> AgentRun | None:
    run = running.get()
    return run if run and run.ctx is running_handler.get() else None


def digest(value: object) -> str:
    """A hash of a model's input, which may hold the client's own objects."""
    text = json.dumps(value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
