"""Watches the parts of a run that are handler code, and stops what a replay could not keep safe."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from pydantic import ValidationError
from pydantic_ai import ApprovalRequired, CallDeferred, ModelRetry, ToolFailed
from pydantic_ai.exceptions import RunCancelled, ToolRetryError

from worklane.adapters.frameworks.tools import EffectsOfCall, refused
from worklane.durable.replay.concurrency.pool import widen_default_executor
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import current
from worklane.model import failures

# The framework takes each of these to mean that the tool did nothing.
SIGNALS = (ModelRetry, ToolFailed, ValidationError, RunCancelled, ApprovalRequired)

# The errors after which this run must not ask its model again.
_final_errors: ContextVar[list[Exception] | None] = ContextVar("final_errors", default=None)


class ToolError(Exception):
    """Replaces a tool's prompt to the model, if the tool may have changed something."""

    def __init__(self, signal: Exception) -> None:
        super().__init__(
            f"{type(signal).__name__}: {failures.text_of(signal)} (the model is not told, because "
            'the call may have had its effect: see "When a tool fails" in the docs on pydantic-ai)'
        )


@contextmanager
def around_run() -> Iterator[None]:
    ctx, outer = current(), _final_errors.get()
    if isinstance(ctx, AsyncContext) and not ctx._tasks.on_loop:
        raise refused("in an async handler an agent must run on its loop: `await agent.run(…)`")
    if not isinstance(ctx, AsyncContext):
        widen_default_executor()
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
