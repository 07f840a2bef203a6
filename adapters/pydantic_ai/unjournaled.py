"""Stops agents and output functions that a replay would run again, before they run.

No hook of a capability sees another agent's run, or which function makes an output. So `install`
wraps three functions of the framework. Outside a handler they work as before.
"""

from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any

from pydantic_ai import RunContext, UserPromptNode
from pydantic_ai.durable_exec import BaseDurabilityCapability
from pydantic_ai.messages import ModelResponse

from worklane.adapters.frameworks.tools import ToolKinds, refused
from worklane.adapters.pydantic_ai.internals import output
from worklane.durable.replay.running import enclosing_step
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER
from worklane.durable.steps.decorator import declaration_of, is_step
from worklane.model.input import doubts

Durability = type[BaseDurabilityCapability[Any]]

# The `kinds` of the durable run that this code is a part of.
_kinds: ContextVar[ToolKinds | None] = ContextVar("run_kinds", default=None)
# The framework's state of each run within the innermost `plain_agents`.
_plain_runs: ContextVar[list[Any] | None] = ContextVar("plain_runs", default=None)


def install(durability: Durability) -> None:
    _before(UserPromptNode, "run", lambda node, ctx: _check_agent(durability, ctx))
    _before(output, "execute_output_function", _check_output_function)
    _before(output, "execute_choice_action", _check_output)


def _before(owner: object, name: str, check: Callable[..., None]) -> None:
    original: Callable[..., Awaitable[Any]] = getattr(owner, name)

    @wraps(original)
    async def checked(*arguments: Any, **options: Any) -> Any:
        if current():
            check(*arguments, **options)
        return await original(*arguments, **options)

    setattr(owner, name, checked)


@contextmanager
def in_durable_run(kinds: ToolKinds) -> Iterator[None]:
    outer = _kinds.get()
    _kinds.set(kinds)
    try:
        yield
    finally:
        _kinds.set(outer)


@contextmanager
def plain_agents() -> Iterator[Callable[[], list[ModelResponse]]]:
    """In a step: gives a function for the new replies of the agents that have run in this block."""
    runs: list[Any] = []
    outer = _plain_runs.get()
    _plain_runs.set(runs)
    try:
        yield lambda: [
            message
            for run in runs
            for message in run.message_history
            if isinstance(message, ModelResponse) and message.run_id == run.run_id
        ]
    finally:
        _plain_runs.set(outer)


def _check_agent(durability: Durability, run: Any) -> None:
    if enclosing_step():
        if (runs := _plain_runs.get()) is not None:
            runs.append(run.state)
        return
    if durability._find_in(run.deps.root_capability):
        return
    agent = run.deps.agent
    who = f"the agent {agent.name}" if agent.name else "an agent"
    problem = f"{who} is not journaled, so a replay would repeat its calls"
    if durability.from_agent(agent):
        raise refused(f"{problem}: an override has replaced its WorklaneDurability")
    problem += ": give it capabilities=[WorklaneDurability()], or run it inside a step"
    if _kinds.get():
        raise refused(problem)
    doubts.warn(problem)  # a handler's own code may repeat what it likes


def _check_output_function(schema: Any, *, run_context: RunContext[Any], **_: Any) -> None:
    _check_output(function := schema.function)
    cannot_tell = run_context.partial_output and not schema.takes_ctx
    if cannot_tell and _kinds.get() and not enclosing_step() and is_step(function):
        declared = declaration_of(function)  # None behind another decorator
        if not (declared and declared.kind.replayable):
            raise refused(
                f"a streamed run would call {_name(function)} for each partial output: "
                "give it a RunContext and do nothing while `partial_output` is true, or use "
                "`get_output()` alone"
            )


def _check_output(function: Callable[..., Any]) -> None:
    if not (kinds := _kinds.get()) or enclosing_step() or is_step(function):
        return
    name = _name(function)
    if kinds.of(name) != HANDLER:
        raise refused(
            f"the output function {name} would run again on every replay: make it a "
            "worklane.step if it reads or changes anything, or else give WorklaneDurability "
            f'kinds={{"{name}": "handler"}}'
        )


def _name(function: Callable[..., Any]) -> str:
    return getattr(function, "__name__", type(function).__name__)
