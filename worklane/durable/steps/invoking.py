"""Calls a step's function, plain or async, within its timeout, and reads a stream to its end."""

import asyncio
import copy
import inspect
import io
import threading
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextvars import copy_context
from functools import partial
from typing import Any, NamedTuple

from worklane.durable.replay.call import Suspended
from worklane.durable.replay.concurrency.loop import thread_jobs, watcher
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.running import RunningStep, running_step
from worklane.durable.steps.streamed import Streamed
from worklane.durable.streams import model_replies
from worklane.model.errors import InvalidInput
from worklane.model.input.values import MAX_JSON_BYTES
from worklane.model.times import format_duration
from worklane.model.typed import records

_MAX_ITEMS = MAX_JSON_BYTES // 2  # more could not be stored, and a generator may never end
_UNWIND = 1.0  # the seconds that async code gets to clean up, once its timeout has cancelled it


class Overrun(NamedTuple):
    """What is left of a try that passed its timeout."""

    step: RunningStep
    text: str
    outcome: Future[Any]  # the function's own
    running: list[Future[Any]]  # the function, or the jobs that it gave to threads, if still going

    @property
    def in_flight(self) -> bool:
        return not all(each.done() for each in self.running)


class Invoker:
    """Makes one try, and blocks until it ends. Async code runs on the worker's shared loop."""

    def __init__(self, execution: Execution, running: RunningStep, timeout: float | None) -> None:
        self.running = running
        self.overrun: Overrun | None = None  # set if the try timed out
        self._execution, self._timeout = execution, timeout
        self._deadline: float | None = None
        self._interrupted = self._is_async = self._expired = False
        self._awaiting: Future[Any] | None = None

    def interrupt(self) -> None:
        self._interrupted = True
        self._execution.stream.end_try(self.running)
        if awaiting := self._awaiting:
            awaiting.cancel()

    def call(self, function: Callable[[], Any]) -> Any:
        self._execution.stream.begin_try(self.running)
        if self._timeout is None:
            return self._call(function)
        # Only from another thread can we leave a plain function that hangs.
        outcome: Future[Any] = Future()
        jobs: list[Future[Any]] = []

        def run() -> None:
            thread_jobs.set(jobs)
            try:
                outcome.set_result(self._call(function))
            except BaseException as error:
                outcome.set_exception(error)

        self._deadline = time.monotonic() + self._timeout
        threading.Thread(None, copy_context().run, "worklane-try", (run,), daemon=True).start()
        if wait([outcome], self._timeout).not_done and self._is_async:
            wait([outcome], _UNWIND)
        if not outcome.done() or (self._expired and outcome.exception() is not None):
            length = format_duration(self._timeout)
            text = f"the step {self.running.step.id} passed its timeout of {length}"
            self.overrun = Overrun(self.running, text, outcome, [outcome, *jobs])
            if not self.running.step.is_effect:
                self._execution.stream.end_try(self.running)
            raise TimeoutError(text)
        if (error := outcome.exception()) is not None:
            raise error
        return outcome.result()

    def _call(self, function: Callable[[], Any]) -> Any:
        inside, watched = running_step.set(self.running), watcher.set(None)
        stream = self._execution.stream
        try:
            value = function()
            if inspect.isawaitable(value):
                value = self._await(value)
            chunks = model_replies.as_generator(value, partial(stream.emit, running=self.running))
            if isinstance(value, io.IOBase):
                return value
            if isinstance(chunks, AsyncIterator):
                return Streamed(self._await(self._collect_async(chunks)))
            if chunks is not value:
                return Streamed(self._collect(chunks))
            return self._collect(value) if isinstance(value, Iterator) else value
        except asyncio.CancelledError as error:
            raise _leaked_cancel(self.running) from error
        finally:
            stream.end_try(self.running)
            watcher.reset(watched)
            running_step.reset(inside)

    def _await(self, awaitable: Awaitable[Any]) -> Any:
        loop = self._execution.loop.get()
        if asyncio._get_running_loop() is loop:
            raise InvalidInput("this handler runs on the event loop: define it with `async def`")
        self._is_async = True
        self._awaiting = asyncio.run_coroutine_threadsafe(self._outcome(awaitable), loop)
        if self._interrupted:  # `interrupt` came before there was a future to cancel
            self._awaiting.cancel()
        try:
            value, error = self._awaiting.result()
        except CancelledError:
            raise Suspended from None  # interrupted: as after a crash, no outcome is recorded
        finally:
            self._awaiting = None
        if error is None:
            return value
        if self._execution.abandoned:
            raise Suspended  # the worker closed the loop while the step ran
        raise error

    async def _outcome(self, awaitable: Awaitable[Any]) -> tuple[Any, BaseException | None]:
        """Return the error as a value. A future would change or drop some between threads."""
        limit = asyncio.timeout(self._deadline and self._deadline - time.monotonic())
        try:
            async with limit:
                return await awaitable, None
        except BaseException as error:
            return None, error
        finally:
            self._expired |= limit.expired()

    def _collect(self, stream: Iterator[Any]) -> list[Any]:
        items: list[Any] = []
        for item in stream:
            self._add_item(items, item)
            if self.overrun and not self.running.step.is_effect:
                break  # nobody will read the rest
        return items

    async def _collect_async(self, stream: AsyncIterator[Any]) -> list[Any]:
        items: list[Any] = []
        async for item in stream:
            self._add_item(items, item)
        return items

    def _add_item(self, items: list[Any], item: Any) -> None:
        self.running.partly_done = True
        if len(items) == _MAX_ITEMS:
            raise InvalidInput(f"the step {self.running.step.id} yields over {_MAX_ITEMS} items")
        # Copy it, because a generator may change one object and yield it again.
        mutable = isinstance(item, list | dict | set | bytearray) or records.layout(type(item))
        items.append(copy.copy(item) if mutable else item)


def _leaked_cancel(running: RunningStep) -> RuntimeError:
    """Replaces a stray CancelledError, which would look like a cancel of the handler itself.

    A TaskGroup would swallow the original.
    """
    return RuntimeError(
        f"the step {running.step.id} raised CancelledError, though nobody cancelled it"
    )
