"""Calling one handler, plain or async, and learning how its turn ends."""

import asyncio
import inspect
import logging
import threading
import traceback
from collections.abc import Awaitable
from contextlib import suppress
from contextvars import Context as Variables
from typing import Any

from worklane.durable.replay.execution import Ending, Execution, Suspended
from worklane.durable.steps.context import AsyncContext, Context
from worklane.durable.worker.app import Task

log = logging.getLogger("worklane.worker")

Outcome = tuple[Any, BaseException | None]


class Handlers:
    """Async handlers share one event loop, so that they can share clients."""

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._starting = threading.Lock()

    def call(self, task: Task, run: Execution) -> Ending:
        """Blocks until the handler has stopped. Whatever it raises, even SystemExit, is its own."""
        ctx = AsyncContext(run) if task._is_async else Context(run)
        try:
            # A context of its own, so that nothing it sets is left for the thread's next item.
            result, error = Variables().run(task._handler, ctx, run.work.payload), None
            if result is not None and inspect.isawaitable(result):
                result, error = asyncio.run_coroutine_threadsafe(
                    _outcome(result), self._running_loop()
                ).result()
        except BaseException as raised:
            result, error = None, raised
        if run.lease.lost:
            run.stop(run.hand_back)  # if it was only cut off from the ledger, it has not failed
        elif error is not None and not _is_suspension(error):
            *_, last = traceback.extract_tb(error.__traceback__)
            where = f"{last.filename}:{last.lineno}"
            log.warning("%s %s raised at %s", task.name, run.work.work_id, where, exc_info=error)
        return run.ending(result, error)

    def close(self) -> None:
        if loop := self._loop:
            self._loop = None
            loop.call_soon_threadsafe(loop.stop)

    def _running_loop(self) -> asyncio.AbstractEventLoop:
        with self._starting:
            if self._loop is None:
                self._loop = loop = asyncio.new_event_loop()
                threading.Thread(None, self._turn, "worklane-loop", (loop,), daemon=True).start()
            return self._loop

    def _turn(self, loop: asyncio.AbstractEventLoop) -> None:
        with asyncio.Runner(loop_factory=lambda: loop) as runner:
            while self._loop is loop:
                # asyncio lets these two out of the loop, whichever task raised them.
                with suppress(SystemExit, KeyboardInterrupt):
                    runner.get_loop().run_forever()


def _is_suspension(error: BaseException) -> bool:
    return BaseExceptionGroup("", [error]).subgroup(Suspended) is not None


async def _outcome(handler: Awaitable[Any]) -> Outcome:
    try:
        return await handler, None
    except BaseException as error:
        return None, error
