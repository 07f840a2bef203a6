"""Calls a step's function, plain or async, within its timeout, and reads a stream to its end."""

import asyncio
import copy
import inspect
import io
import time
from collections.abc import AsyncIterator, Awaitable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from worklane.durable.replay.call import Suspended
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.loop import thread_jobs, watcher
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.running import RunningStep, running_step
from worklane.durable.steps import functions
from worklane.durable.steps.streamed import Streamed
from worklane.durable.streams import model_replies
from worklane.model.errors import InvalidInput
from worklane.model.input.values import MAX_JSON_BYTES
from worklane.model.times import format_duration
from worklane.model.typed import records

_MAX_ITEMS = MAX_JSON_BYTES // 2  # more could not be stored, and a generator may never end
_JSON_TYPES = frozenset({dict, list, str, int, float, bool, type(None)})
_UNWIND = 1.0  # the seconds that async code gets to clean up, once its timeout has cancelled it


class Outcome(NamedTuple):
    """How users' code ended. A future or a coroutine would change some errors that pass through."""

    value: Any = None
    error: BaseException | None = None

    def get(self) -> Any:
        if self.error is not None:
            raise self.error
        return self.value


class Overrun(NamedTuple):
    """What is left of a try that passed its timeout."""

    step: RunningStep
    text: str
    outcome: Future[Outcome]  # the function's own
    running: list[Future[Any]]  # the function, or the jobs that it gave to threads, if still going

    @property
    def in_flight(self) -> bool:
        return not all(each.done() for each in self.running)


class Invoker:
    """Makes one try. Async code runs on the worker's shared loop."""

    def __init__(self, execution: Execution, running: RunningStep, timeout: float | None) -> None:
        self.running = running
        self.overrun: Overrun | None = None  # set if the try timed out
        self._execution, self._timeout = execution, timeout
        self._deadline: float | None = None
        self._interrupted = self._is_async = self._expired = False
        self._awaiting: Future[Outcome] | None = None

    def interrupt(self) -> None:
        self._interrupted = True
        self._execution.stream.end_try(self.running)
        if awaiting := self._awaiting:
            awaiting.cancel()

    async def call(self, function: partial[Any]) -> Outcome:
        self._execution.stream.begin_try(self.running)
        if self._timeout is None:
            return await self._call(function)
        threads: list[Future[Any]] = []

        async def within_timeout() -> Outcome:
            thread_jobs.set(threads)
            return await self._call(function)

        self._deadline = time.monotonic() + self._timeout
        # Only from another job can we leave a function that hangs.
        ending = self._execution.loop.jobs.start_unbounded(within_timeout())
        if not await jobs.finished(ending, self._timeout) and self._is_async:
            await jobs.finished(ending, _UNWIND)
        if ending.done() and not (self._expired and ending.result().error is not None):
            return ending.result()
        length = format_duration(self._timeout)
        text = f"the step {self.running.step.id} passed its timeout of {length}"
        self.overrun = Overrun(self.running, text, ending, [ending, *threads])
        if not self.running.step.is_effect:
            self._execution.stream.end_try(self.running)
        return Outcome(error=TimeoutError(text))

    async def _call(self, function: partial[Any]) -> Outcome:
        inside, watched = running_step.set(self.running), watcher.set(None)
        stream = self._execution.stream
        try:
            if not functions.returns_at_once(function.func):
                await jobs.may_block()
                if self._interrupted:  # while it waited for a thread
                    raise Suspended
            value = function()
            if type(value) in _JSON_TYPES:  # the usual case: nothing to await or to read
                return Outcome(value)
            if inspect.isawaitable(value):
                value = await self._await(value)
            chunks = model_replies.as_generator(value, partial(stream.emit, running=self.running))
            if isinstance(value, io.IOBase):
                return Outcome(value)
            if isinstance(chunks, AsyncIterator):
                return Outcome(Streamed(await self._await(self._collect_async(chunks))))
            if not isinstance(chunks, Iterator):
                return Outcome(value)
            await jobs.may_block()
            items = self._collect(chunks)
            return Outcome(items if chunks is value else Streamed(items))
        except asyncio.CancelledError as error:
            return Outcome(error=_leaked_cancel(self.running, error))
        except BaseException as error:
            return Outcome(error=error)
        finally:
            stream.end_try(self.running)
            watcher.reset(watched)
            running_step.reset(inside)

    async def _await(self, awaitable: Awaitable[Any]) -> Any:
        loop = self._execution.loop.get()
        if asyncio._get_running_loop() is loop:
            raise InvalidInput("this handler runs on the event loop: define it with `async def`")
        self._is_async = True
        self._awaiting = awaiting = asyncio.run_coroutine_threadsafe(self._outcome(awaitable), loop)
        if self._interrupted:  # `interrupt` came before there was a future to cancel
            awaiting.cancel()
        await jobs.finished(awaiting)
        self._awaiting = None
        if awaiting.cancelled():
            raise Suspended  # interrupted: as after a crash, no outcome is recorded
        if awaiting.result().error is not None and self._execution.abandoned:
            raise Suspended  # the worker closed the loop while the step ran
        return awaiting.result().get()

    async def _outcome(self, awaitable: Awaitable[Any]) -> Outcome:
        limit = asyncio.timeout(self._deadline and self._deadline - time.monotonic())
        try:
            async with limit:
                return Outcome(await awaitable)
        except BaseException as error:
            return Outcome(error=error)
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


def _leaked_cancel(running: RunningStep, cancel: BaseException) -> RuntimeError:
    """Replaces a stray CancelledError, which would look like a cancel of the handler itself.

    A TaskGroup would swallow the original.
    """
    error = RuntimeError(
        f"the step {running.step.id} raised CancelledError, though nobody cancelled it"
    )
    error.__cause__ = cancel
    return error
