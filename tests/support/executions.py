"""Runs one execution of a handler in the test itself, in place of a worker."""

import inspect

import pytest

from worklane import App
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.loop import SharedLoop
from worklane.durable.replay.execution import Execution
from worklane.durable.worker import handlers

_LOOP = SharedLoop()


def execute_handler(lease, handler):
    """Run `handler(ctx)`, and return its ending, uncommitted. Failed assertions are raised."""
    failed = []

    def plain(ctx, _):
        try:
            return handler(ctx)
        except (AssertionError, pytest.fail.Exception) as error:
            failed.append(error)

    async def awaited(ctx, _):
        try:
            return await handler(ctx)
        except (AssertionError, pytest.fail.Exception) as error:
            failed.append(error)

    task = App().task("job")(awaited if inspect.iscoroutinefunction(handler) else plain)
    ending = jobs.run_here(handlers.call(task, Execution(lease, lambda task: None, _LOOP)))
    if failed:
        raise failed[0]
    return ending
