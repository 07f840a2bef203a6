"""Makes an agent of the OpenAI Agents SDK durable: `Runner.run(durable(agent), ...)`.

A run's session and its RunConfig never reach the agent, so `durable` also puts `DurableRunner` in
front of the SDK's runner. Read `runner.py` first.
"""

from collections.abc import Mapping
from typing import TypeVar

from worklane.adapters.frameworks.tools import ToolKinds
from worklane.model.errors import InvalidInput

try:
    from agents import Agent
except ImportError as error:
    raise ImportError(
        "this adapter needs the OpenAI Agents SDK: install worklane with its `openai-agents` extra"
    ) from error

from worklane.adapters.openai_agents import agent as durable_agent
from worklane.adapters.openai_agents import runner

__all__ = ["durable"]

_C = TypeVar("_C")


def durable(agent: Agent[_C], *, kinds: Mapping[str, str] | None = None) -> Agent[_C]:
    """A copy of `agent` whose model requests and tool calls are steps when a handler runs it.

    That covers every agent that the run reaches. `kinds` gives the kind of a tool by its name:
    a step's kind, or `"handler"`. Any other tool is an `external_mutation`.
    """
    if not isinstance(agent, Agent):
        raise InvalidInput(f"durable takes an agents.Agent, not {type(agent).__name__}")
    runner.install()
    return durable_agent.copy_of(agent, durable_agent.kinds_of(agent) | ToolKinds(kinds))
