"""Lets a job in a `ThreadPoolExecutor` know the handler that submitted it.

Python gives such a job none of its submitter's context. A `worklane.step` in it would be a plain
call, and every replay would pay again. Only `submit` sees both sides, so a worker wraps it, as
tracing libraries do. A job that no handler submitted runs as it always did.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any

from worklane.durable.replay import scopes
from worklane.durable.replay.concurrency.pool import OwnThreads
from worklane.durable.replay.running import enclosing_step, submitting_step
from worklane.durable.steps.context import running_handler
from worklane.tracing import context


@cache
def install() -> None:
    submit: Callable[..., Future[Any]] = ThreadPoolExecutor.submit

    @wraps(submit)
    def submit_for_handler(
        pool: ThreadPoolExecutor, job: Callable[..., Any], /, *arguments: Any, **options: Any
    ) -> Future[Any]:
        if ctx := running_handler.get():
            job = ctx._execution.trace.in_pool(job)
        if ctx is None or isinstance(pool, OwnThreads):
            return submit(pool, job, *arguments, **options)
        known: dict[ContextVar[Any], Any] = {
            running_handler: ctx,
            submitting_step: enclosing_step(),
            scopes.path: scopes.path.get(),
            context.received: context.received.get(),
        }
        return submit(pool, _run_knowing, known, job, *arguments, **options)

    ThreadPoolExecutor.submit = submit_for_handler  # type: ignore[assignment]


def _run_knowing(
    known: dict[ContextVar[Any], Any], job: Callable[..., Any], /, *arguments: Any, **options: Any
) -> Any:
    """Set only worklane's variables, and only for this job, as handlers may share a pool."""
    tokens = [variable.set(value) for variable, value in known.items()]
    try:
        return job(*arguments, **options)
    finally:
        for token in tokens:
            token.var.reset(token)
