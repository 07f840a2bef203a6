"""Runs an async handler's plain functions in threads, off the event loop."""

import asyncio
import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import Any

# A plain function keeps its thread until it returns, so there must be enough for many at once.
_THREADS = 1024
_THREADS_OF_A_HANDLER = 32  # the most that asyncio's default executor has on any machine


class OwnThreads(ThreadPoolExecutor):
    """A pool of worklane's own. What is submitted to it brings its context along."""


def threads() -> ThreadPoolExecutor:
    return _threads(os.getpid())


@cache
def _threads(pid: int) -> ThreadPoolExecutor:
    """One pool for each process, because a forked child has none of its parent's threads."""
    return OwnThreads(_THREADS, "worklane-step")


class ThreadShare:
    """One handler's part of the pool. It takes the place of the loop's default executor.

    That one has only a few threads, so one handler's slow or waiting jobs would hold up all others.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queued: deque[tuple[Future[Any], Callable[[], Any]]] = deque()
        self._running = 0

    def submit(self, job: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            self._queued.append((future, partial(copy_context().run, job, *arguments)))
            if self._running < _THREADS_OF_A_HANDLER:
                threads().submit(self._run_queued)
                self._running += 1
        return future

    def _run_queued(self) -> None:
        while True:
            with self._lock:
                if not self._queued:
                    self._running -= 1
                    return
                future, job = self._queued.popleft()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except BaseException as error:
                    future.set_exception(error)


thread_share: ContextVar[ThreadShare | None] = ContextVar("thread_share", default=None)


def widen_default_executor() -> None:
    """Call this on a loop that a plain handler runs. Each of its steps and waits blocks a thread.

    An executor that the user has set stays.
    """
    loop = asyncio.get_running_loop()
    executor = getattr(loop, "_default_executor", None)
    if executor is None or executor._thread_name_prefix == "asyncio":
        loop.set_default_executor(ThreadPoolExecutor(_THREADS, "worklane-branch"))
