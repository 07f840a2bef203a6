"""Defines the durable copy of an agent, which gives a run durable models, tools and handoffs."""

import copy
from dataclasses import fields
from functools import cache
from typing import Any

from agents import Agent, Handoff, Model, RunContextWrapper, Tool

from worklane.adapters.frameworks.tools import (
    EffectsOfCall,
    ToolKinds,
    call_tool,
    refused,
    usable_name,
)
from worklane.adapters.openai_agents import tools
from worklane.adapters.openai_agents.models import DurableModel
from worklane.adapters.openai_agents.runs import AgentRun, current_run
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER
from worklane.model.agent import roles


class DurableAgent(Agent[Any]):
    """Outside a durable run it is the same as the agent that it copies."""

    _kinds = ToolKinds(None)

    @property
    def model(self) -> str | Model | None:
        model: str | Model | None = vars(self)["model"]
        return DurableModel.of(model) if isinstance(model, Model) and current_run() else model

    @model.setter
    def model(self, model: str | Model | None) -> None:
        vars(self)["model"] = model

    @property
    def handoffs(self) -> list[Any]:
        handoffs: list[Any] = vars(self)["handoffs"]
        run = current_run()
        return [self._handoff(run, each) for each in handoffs] if run else handoffs

    @handoffs.setter
    def handoffs(self, handoffs: list[Any]) -> None:
        vars(self)["handoffs"] = handoffs

    async def get_all_tools(self, run_context: RunContextWrapper[Any]) -> list[Tool]:
        if current() and not current_run():
            raise refused(
                f"the run that reached the durable agent {self.name} is not journaled: give "
                "durable() the agent that the run starts with, and call it after any "
                "set_default_agent_runner"
            )
        found = await super().get_all_tools(run_context)
        return [tools.durable_tool(each, self._kinds) for each in found] if current() else found

    def clone(self, **changes: Any) -> Agent[Any]:
        return copy_of(_recast(self, _plain_class(self)).clone(**changes), self._kinds)

    def __eq__(self, other: object) -> bool:
        """So that `result.last_agent == billing` holds."""
        if not isinstance(other, Agent) or _plain_class(self) is not _plain_class(other):
            return NotImplemented
        mine, theirs = ([vars(each)[f.name] for f in fields(self)] for each in (self, other))
        return mine == theirs

    def _handoff(self, run: AgentRun, target: Any) -> Any:
        if not isinstance(target, Handoff):
            return self._reached(run, target) if isinstance(target, Agent) else target

        async def invoke(context: RunContextWrapper[Any], arguments: str) -> Agent[Any]:
            effects = EffectsOfCall(target.tool_name)
            try:
                agent = await _hand_off(target, self._kinds, context, arguments)
            except Exception:
                if effects.may_have_happened():  # so the model must not try again
                    handoff.failure_error_function = None
                raise
            return self._reached(run, agent)

        handoff = copy.copy(target)
        handoff.on_invoke_handoff = invoke
        return handoff

    def _reached(self, run: AgentRun, agent: Agent[Any]) -> Agent[Any]:
        """One copy for the whole run, or the SDK's walk round a cycle would never end."""
        if id(agent) not in run.copies:
            run.copies[id(agent)] = agent, copy_of(agent, self._kinds | kinds_of(agent))
        return run.copies[id(agent)][1]


async def _hand_off(
    handoff: Handoff[Any, Any], kinds: ToolKinds, context: RunContextWrapper[Any], arguments: str
) -> Any:
    """Run `on_handoff` as handler code, or as a step if `kinds` says so. Returns the next agent."""
    name = handoff.tool_name
    if kinds.of(name, HANDLER) == HANDLER:
        with current().scope(usable_name(name)):
            return await handoff.on_invoke_handoff(context, arguments)
    if (target := handoff._agent_ref and handoff._agent_ref()) is None:
        raise refused(
            f"the handoff {name} cannot be a step, as a replay would not know its agent: "
            "make it with agents.handoff, or leave it out of kinds"
        )

    async def invoke() -> None:
        await handoff.on_invoke_handoff(context, arguments)

    schema = handoff.input_json_schema
    given = tools.checked_by_schema(name, schema, arguments) if schema.get("properties") else {}
    call = roles.ToolCall(name, name)
    await call_tool(
        call, invoke, kind=kinds.of(name), function=None, arguments=given, run_context=context
    )
    return target


def kinds_of(agent: Agent[Any]) -> ToolKinds:
    return agent._kinds if isinstance(agent, DurableAgent) else ToolKinds(None)


def copy_of(agent: Agent[Any], kinds: ToolKinds) -> Agent[Any]:
    """Like `clone`, it shares the agent's lists. It keeps the methods of a subclass."""
    copied = _recast(agent, _durable_class(_plain_class(agent)))
    vars(copied)["_kinds"] = kinds
    return copied


def _recast(agent: Agent[Any], kind: type[Agent[Any]]) -> Agent[Any]:
    copied = object.__new__(kind)
    vars(copied).update(vars(agent))
    return copied


def _plain_class(agent: Agent[Any]) -> Any:
    return next(kind for kind in type(agent).__mro__ if not issubclass(kind, DurableAgent))


@cache
def _durable_class(kind: type[Agent[Any]]) -> type[Agent[Any]]:
    return DurableAgent if kind is Agent else type(kind.__name__, (DurableAgent, kind), {})
