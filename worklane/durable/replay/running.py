"""Knows which step's function is running here, and refuses what cannot be done inside one."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

from worklane.durable.journal import Step
from worklane.durable.replay import endings
from worklane.model.agent import roles
from worklane.model.errors import InvalidInput
from worklane.model.input import doubts

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution


@dataclass(eq=False)
class RunningStep:
    """The step whose function is running in this thread or task. Each try has its own."""

    step: Step
    # Part of the step has happened, so not even a `Failure` can mean "it did not happen".
    partly_done: bool = False
    has_spent: bool = False  # it called `ctx.spend`, so its value is not counted as well


running_step: ContextVar[RunningStep | None] = ContextVar("running_step", default=None)
# In a job of a thread pool: the step whose function submitted it.
submitting_step: ContextVar[RunningStep | None] = ContextVar("submitting_step", default=None)


def enclosing_step() -> RunningStep | None:
    """The step that this code is a part of, also from a pool's thread."""
    return running_step.get() or submitting_step.get()


def refuse_inside_step(execution: "Execution") -> None:
    if inside := running_step.get():
        what = "make steps, wait, or use ctx.now, ctx.random or ctx.uuid"
        raise refusal(execution, inside, what)


def refusal(execution: "Execution", inside: RunningStep, what: str) -> InvalidInput:
    """The error for a step that tries to do `what` only handler code can."""
    tool = role if isinstance(role := roles.current(), roles.ToolCall) else None
    problem = (
        f"the step {inside.step.id} cannot {what}, as a replay would skip that. Do it in the "
        'handler, or in an agent\'s tool of the kind "handler": give the adapter '
        f'kinds={{"{tool.name if tool else "TOOL"}": "handler"}}, and do not make the tool a step'
    )
    if tool:  # or the framework would give the error to the model, and no person would see it
        execution.stop(endings.failing(execution, "misconfigured", problem))
        if inside.step.is_effect:  # the item waits on an unknown effect, and has no summary
            doubts.warn(problem)
    return InvalidInput(problem)
