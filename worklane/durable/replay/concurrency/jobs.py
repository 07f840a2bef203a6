"""Runs a step, or a call of a handler, so that it holds no thread while it waits.

A *job* is a coroutine that is not run on an event loop. Its code runs in a thread, so it may read
and commit. It awaits only `finished`, `sleep` and `may_block`. A plain handler runs its jobs with
`run_here`. The jobs of async handlers share the few threads of a `JobPool`, and give theirs back at
each `await`. Those that write at the same time share a commit.
"""

import asyncio
import os
import threading
from collections.abc import Callable, Coroutine, Generator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from contextvars import copy_context
from functools import cache
from types import coroutine
from typing import Any, Generic, NamedTuple, TypeVar

from worklane.durable.replay.concurrency.pool import OwnThreads, threads

T = TypeVar("T")
Job = Coroutine[Any, Any, T]

_THREADS = 16


class _Wait(NamedTuple):
    future: Future[Any]
    timeout: float | None


@coroutine
def finished(future: Future[Any], timeout: float | None = None) -> Generator[_Wait, None, bool]:
    """Wait until `future` is done or cancelled. False if `timeout` ran out first."""
    if not future.done():
        yield _Wait(future, timeout)
    return future.done()


async def sleep(seconds: float) -> None:
    await finished(Future(), seconds)


@coroutine
def may_block() -> Generator[None, None, None]:
    """Await this before calling users' plain code, which may keep its thread for a long time."""
    yield None


def run_here(job: Job[T]) -> T:
    """Run all of `job` in this thread."""
    while True:
        try:
            wait = job.send(None)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
        if wait:
            with suppress(CancelledError, TimeoutError):
                wait.future.exception(wait.timeout)


class JobPool:
    """Each worker has its own, so that an outage of one ledger does not hold up another's work."""

    def __init__(self) -> None:
        self._threads: Executor = OwnThreads(_THREADS, "worklane-job")

    def start(self, job: Job[T]) -> Future[T]:
        """Run `job` in the background, in a copy of the current context."""
        run = _Run(job, self._submit, threads().submit)
        self._submit(run.advance)
        return run.outcome

    def start_unbounded(self, job: Job[T]) -> Future[T]:
        """Start a job that may never end. It begins in this thread, and may block in a new one."""
        run = _Run(job, self._submit, _in_new_thread)
        run.advance()
        return run.outcome

    def close(self) -> None:
        """Let the threads end. A job that is left, such as an effect in flight, still finishes."""
        self._threads = threads()

    def _submit(self, part: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the process is exiting
            self._threads.submit(part)


class _Run(Generic[T]):
    """One job. `submit` runs its next part, and `submit_blocking` one that may block."""

    def __init__(
        self,
        job: Job[T],
        submit: Callable[[Callable[[], None]], object],
        submit_blocking: Callable[[Callable[[], None]], object],
    ) -> None:
        self.outcome: Future[T] = Future()
        self._job, self._context = job, copy_context()
        self._submit, self._submit_blocking = submit, submit_blocking

    def advance(self) -> None:
        """Run the job up to its next `await`, and arrange for the rest."""
        try:
            wait = self._context.run(self._job.send, None)
        except StopIteration as end:
            self.outcome.set_result(end.value)
        except BaseException as error:
            self.outcome.set_exception(error)
        else:
            if wait is None:
                self._submit_blocking(self.advance)
            else:
                _first_of(*wait).add_done_callback(lambda _: self._submit(self.advance))


def _first_of(future: Future[Any], timeout: float | None) -> Future[Any]:
    if timeout is None:
        return future
    timer = asyncio.run_coroutine_threadsafe(asyncio.sleep(timeout), _timer_loop(os.getpid()))
    future.add_done_callback(lambda _: timer.cancel())
    return timer


@cache
def _timer_loop(pid: int) -> asyncio.AbstractEventLoop:
    """A loop of its own, so that a step's timeout fires even if the step blocks the worker's."""
    loop = asyncio.new_event_loop()
    _in_new_thread(loop.run_forever, "worklane-timers")
    return loop


def _in_new_thread(target: Callable[[], None], name: str = "worklane-try") -> None:
    threading.Thread(target=target, name=name, daemon=True).start()
