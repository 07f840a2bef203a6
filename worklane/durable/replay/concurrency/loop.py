"""Runs the event loop that a worker's async code shares, and reports what each handler does.

asyncio cannot say whether some code has anything left to do, or which timers it has set. So this
loop reports each callback, task and timer to the `AsyncBranches` in its context.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import Context, ContextVar
from typing import TYPE_CHECKING, Any

from worklane.durable.replay.call import Suspended
from worklane.durable.replay.concurrency.jobs import JobPool
from worklane.durable.replay.concurrency.pool import thread_share, threads

if TYPE_CHECKING:
    from worklane.durable.replay.concurrency.async_tasks import AsyncBranches

# Who to report to. It is set in a handler's own code, and None in the functions of its steps.
watcher: "ContextVar[AsyncBranches | None]" = ContextVar("watcher", default=None)

# Set in a step with a timeout: the jobs that it has given to threads, which a cancel does not stop.
thread_jobs: ContextVar[list[Future[Any]] | None] = ContextVar("thread_jobs", default=None)


def _watcher_of(context: Context | None) -> "AsyncBranches | None":
    return watcher.get() if context is None else context.get(watcher)


class _Loop(asyncio.SelectorEventLoop):
    def call_soon(  # type: ignore[override]
        self, callback: Callable[..., Any], *args: Any, context: Any = None
    ) -> asyncio.Handle:
        if tasks := _watcher_of(context):
            tasks.callbacks += 1
        return super().call_soon(callback, *args, context=context)

    def call_at(  # type: ignore[override]
        self, when: float, callback: Callable[..., Any], *args: Any, context: Any = None
    ) -> asyncio.TimerHandle:
        if (tasks := _watcher_of(context)) and not tasks.over:
            timer = tasks.add_timer(when - self.time(), callback, args, context)
            timer.handle = super().call_at(when, tasks.on_timer, timer, context=Context())
            return timer.handle
        return super().call_at(when, callback, *args, context=context)

    def create_task(self, coro: Any, **options: Any) -> "asyncio.Task[Any]":
        if (tasks := _watcher_of(options.get("context"))) and not tasks.over:
            return tasks.add_task(coro, options)
        return super().create_task(coro, **options)

    def run_in_executor(  # type: ignore[override]
        self, executor: Any, func: Callable[..., Any], *args: Any
    ) -> "asyncio.Future[Any]":
        if (tasks := watcher.get()) and isinstance(executor, ThreadPoolExecutor | None):
            # As in `to_thread`, the job must know its handler, or its steps would not be stored.
            func, args = tasks.context_for_job().run, (func, *args)
        executor = executor or thread_share.get()
        if (jobs := thread_jobs.get()) is None:
            future = super().run_in_executor(executor, func, *args)
            if tasks:
                tasks.jobs.add(future)
            return future
        jobs.append(job := (executor or threads()).submit(func, *args))
        return asyncio.wrap_future(job, loop=self)

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        # Do not log an unretrieved `Suspended`: a wait raises it in every branch.
        if not isinstance(context.get("exception"), Suspended):
            super().call_exception_handler(context)


class SharedLoop:
    """One loop for all of a worker's handlers and steps, so that they can share clients."""

    def __init__(self) -> None:
        self.jobs = JobPool()  # the threads that read and commit for the code on the loop
        self._loop: asyncio.AbstractEventLoop | None = None
        self._starting = threading.Lock()

    def get(self) -> asyncio.AbstractEventLoop:
        """Return the loop, and start it on first use."""
        with self._starting:
            if self._loop is None:
                self._loop = loop = _Loop()
                threading.Thread(
                    None, self._run_forever, "worklane-loop", (loop,), daemon=True
                ).start()
            return self._loop

    def close(self) -> None:
        self.jobs.close()
        if loop := self._loop:
            self._loop = None
            loop.call_soon_threadsafe(loop.stop)

    def _run_forever(self, loop: asyncio.AbstractEventLoop) -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            while self._loop is loop:
                # If any task raises one of these, asyncio stops the loop. Other handlers need it.
                with suppress(SystemExit, KeyboardInterrupt):
                    runner.get_loop().run_forever()
