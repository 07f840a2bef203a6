"""Calls one handler, plain or async, and returns the ending of its execution."""

import asyncio
import contextvars
import inspect
import logging
from collections.abc import Awaitable
from concurrent.futures import Future
from typing import Any

from worklane.durable.replay import endings
from worklane.durable.replay.call import Suspended
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.async_tasks import AsyncBranches
from worklane.durable.replay.concurrency.branches import ThreadBranches
from worklane.durable.replay.concurrency.loop import watcher
from worklane.durable.replay.concurrency.pool import ThreadShare, thread_share
from worklane.durable.replay.endings import Ending
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.late_begin import LateBegin
from worklane.durable.steps import functions
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import Context, running_handler
from worklane.durable.steps.invoking import Outcome
from worklane.durable.values import payloads
from worklane.durable.worker import pool_jobs
from worklane.durable.worker.app import Task
from worklane.model.status import ItemKind

log = logging.getLogger("worklane.worker")


async def call(task: Task, execution: Execution) -> Ending:
    """A job that ends when the handler has stopped. Even a SystemExit only fails its own item."""
    pool_jobs.install()
    execution.trace.begin()
    ending, error = await _run(task, execution)
    if execution.trace.is_on and not execution.is_warm:  # its span ended with its lease
        outcome = endings.outcome_of(execution, ending)
        execution.trace.end(outcome, endings.failure_in(ending), error)
    return ending


async def _run(task: Task, execution: Execution) -> tuple[Ending, BaseException | None]:
    """Returns the ending, and the handler's error unless worklane had stopped the handler."""
    tasks = AsyncBranches(execution.loop.get()) if task._is_async else None
    late = None if tasks or execution.work.kind is not ItemKind.PLAIN else LateBegin()
    if not late and (refusal := execution.begin(tasks or ThreadBranches())):
        return refusal, None
    result, error = await outcome_of(task, execution, tasks, late)
    if late:
        if error is None and not (execution.stopped or execution.lease.lost) and late.skip():
            return endings.done(execution, result, []), None
        late.begin(execution)
    execution.stream.finish()
    if execution.lease.lost:
        execution.lose_lease()
    elif error is not None and not execution.stopped and not _is_suspension(error):
        # Only at DEBUG, as the error's text may quote the payload.
        log.debug("%s %s raised", task.name, execution.work.work_id, exc_info=error)
    return endings.of_execution(execution, result, error), None if execution.stopped else error


async def outcome_of(
    task: Task, execution: Execution, tasks: AsyncBranches | None, late: LateBegin | None = None
) -> Outcome:
    if tasks and not functions.returns_at_once(task._handler):  # a plain one has its own thread
        await jobs.may_block()
    # Use a fresh context, so that no variable that the handler sets leaks to the next item.
    started = contextvars.Context().run(_start, task, execution, tasks, late)
    if isinstance(started, Outcome):
        return started
    await jobs.finished(started)
    return Outcome(error=asyncio.CancelledError()) if started.cancelled() else started.result()


def _start(
    task: Task, execution: Execution, tasks: AsyncBranches | None, late: LateBegin | None
) -> Outcome | Future[Outcome]:
    """Run a plain handler to its end, or put an async one on the loop."""
    ctx = AsyncContext(execution, tasks) if tasks else Context(execution, late)
    running_handler.set(ctx)
    thread_share.set(ThreadShare())
    execution.trace.enter()
    if tasks:
        tasks.sequencer = execution.sequencer
        watcher.set(tasks)
    try:
        if late and payloads.may_be_journaled(task):
            late.begin(execution)
        result = task._handler(ctx, payloads.for_handler(execution, task))
        if result is None or not inspect.isawaitable(result):
            return Outcome(result)
        if late:
            late.begin(execution)
        return asyncio.run_coroutine_threadsafe(
            _on_the_loop(result, execution, tasks), execution.loop.get()
        )
    except BaseException as error:
        return Outcome(error=error)


async def _on_the_loop(
    handler: Awaitable[Any], execution: Execution, tasks: AsyncBranches | None
) -> Outcome:
    try:
        result = await handler
        if tasks and not tasks.alone:
            await asyncio.sleep(0)  # let a step that the handler just put in a task begin
        return Outcome(result)
    except BaseException as error:
        return Outcome(error=error)
    finally:
        execution.sequencer.halt()
        if tasks:
            tasks.finish()


def _is_suspension(error: BaseException) -> bool:
    return BaseExceptionGroup("", [error]).subgroup(Suspended) is not None
