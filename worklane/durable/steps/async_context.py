"""Defines the `ctx` of an `async def` handler, whose calls are awaited."""

import asyncio
from collections.abc import Awaitable, Coroutine, Iterable
from functools import partial
from itertools import takewhile
from typing import Any

from worklane.durable.replay import endings
from worklane.durable.replay.call import Call, Signal
from worklane.durable.replay.concurrency.async_tasks import AsyncBranches
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import draws, maps
from worklane.durable.steps.context import _Steps
from worklane.durable.steps.streamed import Done
from worklane.ledger.rules import waits
from worklane.model.errors import InvalidInput
from worklane.model.run_events import StepState
from worklane.model.status import OnTimeout

_ROUNDS_TO_START = 10  # of the loop: enough for tasks that were just created, even nested, to start


def blocks_the_loop(name: str) -> str:
    return (
        f"the step {name} is a plain function, and would block the event loop: "
        f"use `await asyncio.to_thread({name}, ...)`"
    )


class _PendingApproval(Coroutine[Any, Any, Any]):
    """A coroutine that refuses `if`. Any other is true, so a missing `await` would approve."""

    def __init__(self, asking: Any) -> None:
        self._asking = asking

    def __bool__(self) -> bool:
        raise InvalidInput("ctx.approve has no answer until it is awaited: add `await`")

    def __await__(self) -> Any:
        return self._asking.__await__()

    def send(self, value: Any) -> Any:
        return self._asking.send(value)

    def throw(self, *error: Any) -> Any:
        return self._asking.throw(*error)

    def close(self) -> None:
        self._asking.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._asking, name)


class AsyncContext(_Steps[Awaitable[Any]]):
    """What an `async def` handler is given: the same calls, to be awaited."""

    def __init__(self, execution: Execution, tasks: AsyncBranches) -> None:
        super().__init__(execution)
        self._tasks = tasks
        # The calls of plain steps that must be awaited, and their names. See `_make_if_awaited`.
        self._to_await: dict[Call, str] = {}
        tasks.on_finish = partial(self._refuse_unawaited, self._to_await)

    def approve(
        self, ref: str, *, on_timeout: str = OnTimeout.END, **options: Any
    ) -> Awaitable[Any]:
        """Ask a person for a yes or a no: True or False. It takes the options of `wait_user`."""
        return _PendingApproval(super().approve(ref, on_timeout=on_timeout, **options))

    def emit(self, value: Any) -> Any:
        """Add a token or a sign of progress to the item's stream. It needs no `await`."""
        super().emit(value)
        return Done()

    def patched(self, name: str) -> Any:
        """False for an item that got past this point under older code. It needs no `await`."""
        return draws.ReadyBool(super().patched(name))

    def now(self) -> draws.ReadyDatetime:
        """The time in UTC, as it was when the handler first got here. It needs no `await`."""
        now = super().now()
        return draws.ReadyDatetime.combine(now.date(), now.timetz())

    def random(self) -> draws.ReadyFloat:
        """A random number from 0 up to 1, the same on every replay. It needs no `await`."""
        return draws.ReadyFloat(super().random())

    def uuid(self) -> draws.ReadyUUID:
        """A random UUID, the same on every replay. It needs no `await`."""
        return draws.ReadyUUID(int=super().uuid().int)

    def _map(self, spawn: Call | None, wait: waits.Wait) -> Awaitable[Any]:
        async def in_turn(spawn: Call) -> Any:
            spawned = await self._await(spawn)
            await self._await(maps.JoinAll(self._execution, spawned, wait))
            return await self._await(maps.read_results(self._execution, spawned))

        return self._to_be_awaited(spawn, in_turn(spawn)) if spawn else asyncio.sleep(0, [])

    def _make_if_awaited(self, call: Call, name: str) -> Coroutine[Any, Any, Any]:
        """Make a step whose function is plain, but may return an awaitable.

        If the handler goes on without awaiting it, it took the step for a plain call.
        """
        self._to_await[call] = name
        return self._make_async(call)

    async def _check_awaited_before(self, call: Call) -> None:
        """Do not let `call` begin if the handler has passed over an earlier step of that sort."""
        earlier = [*takewhile(lambda each: each is not call, self._to_await)]
        self._to_await.pop(call, None)
        for _ in range(_ROUNDS_TO_START if earlier else 0):
            await asyncio.sleep(0)
        self._refuse_unawaited(earlier)

    def _refuse_unawaited(self, calls: Iterable[Call]) -> None:
        for name in filter(None, map(self._to_await.get, calls)):
            problem = blocks_the_loop(name)
            self._execution.stop(endings.failing(self._execution, "validation", problem))

    def _make(self, call: Call) -> Awaitable[Any]:
        return self._make_async(call)

    def _make_async(self, call: Call) -> Coroutine[Any, Any, Any]:
        return self._to_be_awaited(call, self._await(call))

    async def _await(self, call: Call) -> Any:
        execution, sequencer = self._execution, self._execution.sequencer
        execution.unawaited.pop(call.step.id, None)
        if self._to_await:
            await self._check_awaited_before(call)
        sequencer.enter(call, alone=self._tasks.alone)
        try:
            while await self._next_signal(call) is Signal.RUN:
                execution.loop.jobs.start(self._perform(call))
        except asyncio.CancelledError as error:
            sequencer.cancel(call)
            execution.note_error(call, error)
            stored = execution.journal.steps.get(call.step.id)
            if stored and stored.changes and stored.state is StepState.CANCELLED:
                call.replay_changes(stored)
            raise
        return call.result(execution.journal.steps[call.step.id])

    async def _next_signal(self, call: Call) -> Signal:
        sequencer = self._execution.sequencer
        with sequencer.lock:
            blocked = None if call.signal else self._tasks.block(call)
        if blocked is not None:
            await blocked
        return sequencer.take_signal(call)
