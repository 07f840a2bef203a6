"""`ctx`: how a handler makes steps that a replay will not repeat."""

import asyncio
import inspect
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import cache, partial
from typing import Any, Generic, TypeVar

from worklane.durable.entries import EffectKind
from worklane.durable.replay.execution import Execution, Suspended, running_step
from worklane.durable.steps import calls
from worklane.durable.steps import waits as steps
from worklane.ledger import waits
from worklane.model import values
from worklane.model.errors import InvalidInput
from worklane.model.status import WaitKind
from worklane.model.times import Duration, parse_duration
from worklane.model.work import NewWork, Work

R = TypeVar("R")

Function = Callable[..., Any]


class _Steps(ABC, Generic[R]):
    """The calls, written once. `R` is what each returns: a value, or something to await."""

    def __init__(self, run: Execution) -> None:
        self._run = run
        self._branches: dict[tuple[str, str | None], object] = {}

    @property
    def work(self) -> Work:
        """The item, as it was claimed."""
        return self._run.work

    @property
    def idempotency_key(self) -> str:
        """Inside an effect or its `reconcile`: the same on every run of that step, and no other."""
        step = running_step.get()
        if step is None or step.key is None:
            raise InvalidInput("idempotency_key belongs to a step: read it inside the effect")
        return step.key

    def effect(
        self,
        name: str,
        function: Function,
        /,
        *arguments: Any,
        kind: str = EffectKind.EXTERNAL_MUTATION,
        idempotent: bool = False,
        reconcile: Function | None = None,
        **options: Any,
    ) -> R:
        """`function(*arguments, **options)`, or its stored value if it has already run.

        An effect of any `kind` but `none` and `read` runs at most once, unless `idempotent`.
        If its outcome is unknown, `reconcile` is called with the same arguments. It returns
        `Happened(value)`, `NotHappened()`, or None to leave the question to a person.
        """
        run = self._run
        made = calls.describe(run, name, function, arguments, options, kind, idempotent, reconcile)
        step = made.step
        if not step.kind.replayable:
            # Branches may come in another order on replay, and each take the other's outcome.
            branch = self._branch()
            if self._branches.setdefault((step.name, step.args), branch) is not branch:
                problem = (
                    f"two concurrent branches make the step {step.name} with the same arguments, "
                    "so a replay could not tell them apart: give each its own name"
                )
                run.suspend(run.fail_with("misconfigured", problem))
        return self._perform(made)

    def llm(self, name: str, function: Function, /, *arguments: Any, **options: Any) -> R:
        """A model call: a `read`, so only one that was cut off is paid for again."""
        return self.effect(name, function, *arguments, **{"kind": EffectKind.READ, **options})

    def tool(self, name: str, function: Function, /, *arguments: Any, **options: Any) -> R:
        """A tool call. It is taken to change the world unless its `kind` says otherwise."""
        return self.effect(name, function, *arguments, **options)

    def wait_user(self, ref: str, **options: Any) -> R:
        """The value of a person's reply to `ref`. It takes the options of `Lease.wait`.

        The worker is free meanwhile. With no reply by the deadline, the item ends as `timeout`.
        """
        return self._wait(waits.checked(WaitKind.USER, ref, **options))

    def wait_external(self, ref: str, **options: Any) -> R:
        """`wait_user`, for a reply from another system."""
        return self._wait(waits.checked(WaitKind.EXTERNAL, ref, **options))

    def sleep(self, duration: Duration) -> R:
        """Free the worker, and carry on after `duration`."""
        return self._step("sleep", steps.sleep, parse_duration(duration, "sleep", allow_zero=True))

    def spawn(self, task: Any, payload: Any = None, **options: Any) -> R:
        """Queue a child, and return its id. `options`: `priority`, `key`, `delay`, `policy`."""
        name = calls.step_name(getattr(task, "name", task))
        if unknown := options.keys() - {"priority", "key", "delay", "policy"}:
            raise InvalidInput(f"spawn takes priority, key, delay and policy, not {min(unknown)}")
        return self._step(
            f"spawn:{name}", steps.spawn, NewWork(task=name, payload=payload, **options)
        )

    def join(self, child_id: str) -> R:
        """The child's result, once it has ended. Raises `ChildFailed` unless it is done."""
        child_id = values.name(child_id, "the child's id")
        return self._step(f"join:{child_id}", steps.join, child_id)

    def artifact(self, ref: str, **metadata: Any) -> R:
        """Record something that the run made, by its path or URL. It joins the item's outputs."""
        data = {"ref": values.name(ref, "ref"), "metadata": values.json_value(metadata, "metadata")}
        return self._step(f"artifact:{ref}", steps.artifact, data)

    def note(self, text: str) -> R:
        """Add a line to the item's timeline, once however often the handler is replayed."""
        return self._step("note", steps.note, values.prose(text))

    def _wait(self, asked: waits.Wait) -> R:
        return self._step(f"wait:{asked.ref}", steps.wait, asked)

    def _step(self, name: str, step: Function, argument: Any) -> R:
        # The @ keeps these apart from the names that a handler gives its effects.
        step_id = self._run.next_step(f"@{name}")
        return self._do(step_id, partial(step, self._run, step_id, argument))

    def _branch(self) -> object:
        return threading.current_thread()

    @abstractmethod
    def _do(self, step_id: str, step: Callable[[], Any]) -> R: ...

    @abstractmethod
    def _perform(self, effect: calls.Effect) -> R: ...


class Context(_Steps[Any]):
    """What a plain handler is given."""

    def _do(self, step_id: str, step: Callable[[], Any]) -> Any:
        return step()

    def _perform(self, effect: calls.Effect) -> Any:
        before = calls.replayed(self._run, effect.step)
        if before and before.finished:
            return calls.outcome_of(self._run, before)
        self._run.begin_effect()
        return calls.perform(self._run, effect, before, _finish_here)


def _finish_here(returned: Any) -> Any:
    return asyncio.run(_awaited(returned)) if inspect.isawaitable(returned) else returned


class AsyncContext(_Steps[Awaitable[Any]]):
    """What an `async def` handler is given: the same calls, to be awaited."""

    def _branch(self) -> object:
        return asyncio.current_task()

    def _do(self, step_id: str, step: Callable[[], Any]) -> Awaitable[Any]:
        return self._when_awaited(step_id, partial(_in_thread, step))

    def _perform(self, effect: calls.Effect) -> Awaitable[Any]:
        if effect.step.kind.replayable:
            return self._effect(effect)
        return self._when_awaited(effect.step.id, partial(self._effect, effect))

    def _when_awaited(self, step_id: str, begin: Callable[[], Awaitable[Any]]) -> Awaitable[Any]:
        async def step() -> Any:
            self._run.unawaited.discard(step_id)
            return await begin()

        self._run.unawaited.add(step_id)
        return step()

    async def _effect(self, effect: calls.Effect) -> Any:
        run, loop = self._run, asyncio.get_running_loop()
        # With no await before it returns, a stored outcome cannot be lost to a cancellation.
        before = calls.replayed(run, effect.step)
        if before and before.finished:
            return calls.outcome_of(run, before)

        # The cancellation may come before the step's thread has handed its coroutine to the loop.
        called_off = loop.create_future()

        async def until_called_off(returned: Awaitable[Any]) -> Any:
            running = asyncio.ensure_future(returned)
            called_off.add_done_callback(lambda _: running.cancel())
            return await running

        def finish(returned: Any) -> Any:
            if not inspect.isawaitable(returned):
                return returned
            try:
                return asyncio.run_coroutine_threadsafe(until_called_off(returned), loop).result()
            except CancelledError:
                raise Suspended from None  # cut off, as by a crash: there is no outcome to record

        run.begin_effect()
        try:
            return await _in_thread(partial(calls.perform, run, effect, before, finish))
        except asyncio.CancelledError:
            if effect.step.kind.replayable:
                called_off.set_result(None)
            else:
                # It cannot be called back. Let it finish, and replay the handler with its outcome.
                run.stop(run.hand_back)
            raise


@cache
def _threads(pid: int) -> ThreadPoolExecutor:
    """One for each process, as a forked child has none of its parent's threads."""
    # Each step of an async handler blocks one, so there must be enough for all that run at once.
    return ThreadPoolExecutor(1024, "worklane-step")


def _in_thread(step: Callable[[], Any]) -> Awaitable[Any]:
    """The step runs to its end, even if what awaits it is cancelled before it has a thread."""
    outcome: Future[Any] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(step())
        except StopIteration as error:  # asyncio will not carry it, and the await would never end
            carried = RuntimeError(f"a step raised {error!r}")
            carried.__cause__ = error
            outcome.set_exception(carried)
        except BaseException as error:
            outcome.set_exception(error)

    _threads(os.getpid()).submit(copy_context().run, run)
    return asyncio.wrap_future(outcome)


async def _awaited(awaitable: Awaitable[Any]) -> Any:
    return await awaitable
