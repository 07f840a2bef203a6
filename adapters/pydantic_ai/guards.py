"""Watches the parts of a run that are handler code, and stops what a replay could not keep safe."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pydantic import ValidationError
from pydantic_ai import ApprovalRequired, CallDeferred, ModelRetry, ToolFailed, capture_run_messages
from pydantic_ai.exceptions import RunCancelled, ToolRetryError
from pydantic_ai.messages import ModelResponse

from worklane.adapters.frameworks.tools import EffectsOfCall, refused, usable_name
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER
from worklane.model import failures
from worklane.model.input import doubts

# The framework takes each of these to mean that the tool did nothing.
SIGNALS = (ModelRetry, ToolFailed, ValidationError, RunCancelled, ApprovalRequired)

# The errors after which this run must not ask its model again.
_final_errors: ContextVar[list[Exception] | None] = ContextVar("final_errors", default=None)
# The ids of the durable runs that have begun within the innermost `plain_agents`.
_durable_runs: ContextVar[set[str | None] | None] = ContextVar("durable_runs", default=None)


class ToolError(Exception):
    """Replaces a tool's prompt to the model, if the tool may have changed something."""

    def __init__(self, signal: Exception) -> None:
        super().__init__(
            f"{type(signal).__name__}: {failures.text_of(signal)} (the model is not told, because "
            'the call may have had its effect: see "When a tool fails" in the docs on pydantic-ai)'
        )


@contextmanager
def around_run(run_id: str | None) -> Iterator[None]:
    ctx, outer = current(), _final_errors.get()
    if isinstance(ctx, AsyncContext) and not ctx._tasks.on_loop:
        raise refused("in an async handler an agent must run on its loop: `await agent.run(…)`")
    if (durable := _durable_runs.get()) is not None:
        durable.add(run_id)
    _final_errors.set([])
    try:
        yield
    finally:
        _final_errors.set(outer)


@contextmanager
def no_second_try(call_id: str) -> Iterator[None]:
    """End the run with this block's error, if an effect in the call's scope may have happened.

    A retry of the item replays such an effect, or repeats it with the same key. But the model would
    make a new call, with a new key.
    """
    effects = EffectsOfCall(call_id)
    try:
        yield
    except CallDeferred:
        raise
    except Exception as error:
        if not effects.may_have_happened():
            raise
        errors = _final_errors.get()
        assert errors is not None
        if not isinstance(error, (*SIGNALS, ToolRetryError)):
            errors.append(error)
            raise
        errors.append(final := ToolError(error))
        raise final from error


def before_model_request() -> None:
    """A hook may have turned an error that should have ended the run into a prompt."""
    if errors := _final_errors.get():
        raise errors[0]


@contextmanager
def as_handler_code(name: str) -> Iterator[None]:
    """Fail the item if this code ran an agent that a replay would run again."""
    with plain_agents() as replies:
        try:
            yield
        finally:
            if replies():
                raise refused(
                    f"{name} ran an agent whose calls were not journaled, so a replay would repeat "
                    "them: give that agent capabilities=[WorklaneDurability()] too"
                )


@contextmanager
def around_output(call_id: str, function: str | None, kind: str | None) -> Iterator[None]:
    """Output functions and validators are handler code. `kind` is the function's, in `kinds`."""
    if kind not in (None, HANDLER):
        raise refused(f"kinds cannot make the output function {function} a step: use worklane.step")
    calls = current()._execution.made_calls
    before = len(calls)
    name = function or "an output validator"
    with no_second_try(call_id), current().scope(usable_name(call_id)), as_handler_code(name):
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
