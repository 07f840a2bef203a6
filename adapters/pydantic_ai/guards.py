"""Watches the parts of a run that are handler code, and stops what a replay could not keep safe."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NoReturn

from pydantic_ai import capture_run_messages
from pydantic_ai.messages import ModelResponse

from worklane.durable.replay import endings
from worklane.durable.replay.compensation import error_chain
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER
from worklane.model.input import doubts

# The ids of the durable runs that have begun within the innermost `plain_agents`.
_durable_runs: ContextVar[set[str | None] | None] = ContextVar("durable_runs", default=None)


def refuse(problem: str) -> NoReturn:
    """Fail the item. An error would not do, as a hook could turn it into a prompt."""
    execution = current()._execution
    execution.suspend(endings.failing(execution, "misconfigured", problem))
    raise AssertionError("suspend never returns")


class _EndsTheRun(BaseException):
    """Carries an error past the framework and its hooks, which catch only `Exception`."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


@contextmanager
def around_run(run_id: str | None) -> Iterator[None]:
    ctx = current()
    if isinstance(ctx, AsyncContext) and not ctx._tasks.on_loop:
        refuse("in an async handler an agent must run on the handler's loop: `await agent.run(…)`")
    if (durable := _durable_runs.get()) is not None:
        durable.add(run_id)
    try:
        yield
    except _EndsTheRun as ending:
        error = ending.error
    else:
        return
    raise error


@contextmanager
def around_tool() -> Iterator[None]:
    """Keep an effect's error from the model, unless the error says that nothing happened.

    Only an idempotent effect raises such an error. A retry of the item repeats it with the same
    key, but the model would make a new call, with a new key.
    """
    execution = current()._execution
    try:
        yield
    except Exception as error:
        chain = {id(each) for each in error_chain(error, implicit=True)}
        for seen in execution.seen_errors:
            step = execution.journal.steps.get(seen.step_id)
            unsure = step and step.is_effect and step.idempotent and not step.get("refused")
            if unsure and id(seen.error) in chain:
                raise _EndsTheRun(seen.error) from None
        raise


@contextmanager
def as_handler_code(name: str) -> Iterator[None]:
    """Fail the item if this code ran an agent that a replay would run again."""
    with plain_agents() as replies:
        try:
            yield
        finally:
            if replies():
                refuse(
                    f"{name} ran an agent whose calls were not journaled, so a replay would repeat "
                    "them: give that agent capabilities=[WorklaneDurability()] too"
                )


@contextmanager
def around_output(function: str | None, kind: str | None) -> Iterator[None]:
    """Output functions and validators are handler code. `kind` is the function's, in `kinds`."""
    if kind not in (None, HANDLER):
        refuse(f"kinds cannot make the output function {function} a step: use worklane.step")
    calls = current()._execution.made_calls
    before = len(calls)
    with around_tool(), as_handler_code(function or "an output validator"):
        yield
    if function and kind is None and len(calls) == before:
        doubts.warn(
            f"the output function {function} runs again on every replay: make it a worklane.step "
            f'if it reads or changes anything, or else say kinds={{"{function}": "handler"}}'
        )


@contextmanager
def plain_agents() -> Iterator[Callable[[], list[ModelResponse]]]:
    """Gives a function for the replies of an agent without `WorklaneDurability` in this block.

    The framework shows only the first run in a block.
    """
    durable: set[str | None] = set()
    outer = _durable_runs.get()
    _durable_runs.set(durable)
    try:
        with capture_run_messages() as messages:

            def replies() -> list[ModelResponse]:
                if not messages or (run_id := messages[-1].run_id) in durable:
                    return []
                return [m for m in messages if isinstance(m, ModelResponse) and m.run_id == run_id]

            yield replies
    finally:
        _durable_runs.set(outer)
