"""Calls a step's function, plain or async, and runs a generator to its end."""

import asyncio
import copy
import inspect
from collections.abc import Awaitable, Callable, Mapping
from concurrent.futures import CancelledError, Future
from typing import Any

from worklane.durable.replay.call import Suspended
from worklane.durable.replay.concurrency.loop import watcher
from worklane.durable.replay.execution import Execution, RunningStep, running_step
from worklane.model.errors import InvalidInput
from worklane.model.input.values import MAX_JSON_BYTES
from worklane.model.typed import records

_MAX_ITEMS = MAX_JSON_BYTES // 2  # more could not be stored, and a generator may never end


class Invoker:
    """Calls a function and blocks until it ends. Async code runs on the worker's shared loop."""

    def __init__(self, execution: Execution) -> None:
        self._execution = execution
        self._interrupted = False
        self._awaiting: Future[Any] | None = None

    def interrupt(self) -> None:
        self._interrupted = True
        if self._awaiting:
            self._awaiting.cancel()

    def call(
        self,
        running: RunningStep,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        options: Mapping[str, Any],
    ) -> Any:
        inside, watched = running_step.set(running), watcher.set(None)
        try:
            value = function(*arguments, **options)
            if inspect.isawaitable(value):
                value = self._await(value)
            if inspect.isasyncgen(value):
                return self._await(_collect_async(value, running))
            if inspect.isgenerator(value):
                items: list[Any] = []
                for item in value:
                    _add_item(items, item, running)
                return items
            return value
        except asyncio.CancelledError as error:
            raise _leaked_cancel(running) from error
        finally:
            watcher.reset(watched)
            running_step.reset(inside)

    def _await(self, awaitable: Awaitable[Any]) -> Any:
        loop = self._execution.loop.get()
        if asyncio._get_running_loop() is loop:
            raise InvalidInput("this handler runs on the event loop: define it with `async def`")
        self._awaiting = asyncio.run_coroutine_threadsafe(_outcome(awaitable), loop)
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


async def _outcome(awaitable: Awaitable[Any]) -> tuple[Any, BaseException | None]:
    """Return the error as a value. A future would change or drop some errors between threads."""
    try:
        return await awaitable, None
    except BaseException as error:
        return None, error


async def _collect_async(generator: Any, running: RunningStep) -> list[Any]:
    items: list[Any] = []
    async for item in generator:
        _add_item(items, item, running)
    return items


def _add_item(items: list[Any], item: Any, running: RunningStep) -> None:
    running.partly_done = True
    if len(items) == _MAX_ITEMS:
        raise InvalidInput(f"the step {running.step.id} yields more than fits in 1 MiB")
    # Copy it, because a generator may change one object and yield it again.
    items.append(
        copy.copy(item)
        if isinstance(item, list | dict | set | bytearray) or records.layout(type(item))
        else item
    )


def _leaked_cancel(running: RunningStep) -> RuntimeError:
    """Replaces a stray CancelledError, which would look like a cancel of the handler itself.

    A TaskGroup would swallow the original.
    """
    return RuntimeError(
        f"the step {running.step.id} raised CancelledError, though nobody cancelled it"
    )
