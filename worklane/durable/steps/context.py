"""Defines `ctx`, through which a handler makes steps that a replay will not repeat."""

import asyncio
import threading
from abc import ABC, abstractmethod
from collections.abc import Coroutine, Iterable, Sequence
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar
from uuid import UUID

from worklane.durable.inbox.calls import PollCall, ReceiveWait
from worklane.durable.replay import endings, scopes
from worklane.durable.replay.call import Call, Signal
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.concurrency.branches import Branch
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.late_begin import LateBegin
from worklane.durable.replay.running import enclosing_step
from worklane.durable.steps import draws, maps, records
from worklane.durable.steps.calls import FunctionCall
from worklane.durable.steps.declaring import (
    Declared,
    Function,
    declare,
    step_name,
    warn_if_swallowed,
)
from worklane.durable.steps.waits import (
    ApprovalWait,
    JoinWait,
    ReplyWait,
    SleepUntilWait,
    SleepWait,
    for_children,
    question,
    time_left,
)
from worklane.ledger.rules import waits
from worklane.model.agent import roles
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.run_events import EffectKind
from worklane.model.status import OnParentEnd, OnTimeout, WaitKind
from worklane.model.times import Duration, parse_duration, parse_wait
from worklane.model.work import NewWork, Work

R = TypeVar("R")

# The `ctx` of the handler that is running here.
running_handler: "ContextVar[_Steps[Any] | None]" = ContextVar("ctx", default=None)
has_run_handlers = threading.Event()  # in this process

_SPAWN_OPTIONS = ("priority", "key", "delay", "policy", "on_parent_end")
_MAP_OPTIONS = ("concurrency", "priority", "policy", "on_parent_end", "timeout", "on_timeout")
_EFFECT_OPTIONS = ("kind", "idempotent", "reconcile")


def current() -> Any:
    """The `ctx` of the handler that is running here, also inside its steps. Else None.

    Plain code in a thread of an async handler cannot await. So there its calls block instead.
    """
    ctx = running_handler.get()
    if ctx is None or isinstance(ctx, Context) or asyncio._get_running_loop() or enclosing_step():
        return ctx
    blocking = object.__new__(Context)
    blocking.__dict__ = vars(ctx)
    return blocking


class _Steps(ABC, Generic[R]):
    """The methods of both contexts. `R` is what they return: a value, or something to await."""

    def __init__(self, execution: Execution, late: LateBegin | None = None) -> None:
        self._own_execution, self._late = execution, late
        if not has_run_handlers.is_set():
            has_run_handlers.set()
        # By name and hash of the arguments: the latest call of each effect, and its branch.
        self._effects: dict[tuple[str, str | None], tuple[Call, Branch]] = {}

    @property
    def _execution(self) -> Execution:
        if late := self._late:
            late.begin(self._own_execution)
            self._late = None
        return self._own_execution

    @property
    def work(self) -> Work:
        """The item, as it was last claimed."""
        return self._own_execution.claimed

    @property
    def idempotency_key(self) -> str:
        """Inside an effect or its `reconcile`: a key unique to the step, the same on every try."""
        inside = enclosing_step()
        if inside is None or inside.step.key is None:
            raise InvalidInput("idempotency_key belongs to a step: read it inside the effect")
        return inside.step.key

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
        # An option left at its default is left out, as it was not meant for `function`.
        own: dict[str, Any] = {}
        if kind is not None and kind is not EffectKind.EXTERNAL_MUTATION:
            own["kind"] = kind
        if idempotent:
            own["idempotent"] = idempotent
        if reconcile is not None:
            own["reconcile"] = reconcile
        return self._effect(declare(name, function, **own), own, arguments, options)

    def llm(self, name: str, function: Function, /, *arguments: Any, **options: Any) -> R:
        """A model call: a `read`, so only one that was cut off is paid for again."""
        own = {key: v for key in _EFFECT_OPTIONS if (v := options.pop(key, None)) is not None}
        declared = declare(name, function, **{"kind": EffectKind.READ, **own})
        with roles.acting_as(roles.current() or roles.ModelCall(None)):
            return self._effect(declared, own, arguments, options)

    def tool(self, name: str, function: Function, /, *arguments: Any, **options: Any) -> R:
        """A tool call. It is taken to change the world unless its `kind` says otherwise."""
        with roles.acting_as(roles.current() or roles.ToolCall(name, "")):
            return self.effect(name, function, *arguments, **options)

    def wait_user(self, ref: str, *, on_timeout: str = OnTimeout.END, **options: Any) -> R:
        """The value of a person's reply to `ref`. It takes the options of `Lease.wait`.

        The worker is free meanwhile. With no reply by the deadline, the item ends as `timeout`.
        With `on_timeout="raise"`, the handler gets `WaitTimedOut` instead.
        """
        asked = question(WaitKind.USER, ref, on_timeout, options)
        return self._make(ReplyWait(self._execution, asked))

    def wait_external(self, ref: str, *, on_timeout: str = OnTimeout.END, **options: Any) -> R:
        """`wait_user`, for a reply from another system."""
        asked = question(WaitKind.EXTERNAL, ref, on_timeout, options)
        return self._make(ReplyWait(self._execution, asked))

    def approve(self, ref: str, *, on_timeout: str = OnTimeout.END, **options: Any) -> R:
        """Ask a person for a yes or a no: True or False. It takes the options of `wait_user`."""
        asked = question(WaitKind.USER, ref, on_timeout, options)
        return self._make(ApprovalWait(self._execution, asked))

    def receive(
        self,
        topic: str | None = None,
        *,
        timeout: Duration | None = None,
        on_timeout: str = OnTimeout.END,
    ) -> R:
        """The value of the next message that was sent with this `topic`, or with none.

        The worker is free until it comes. There is no timeout unless you give one.
        """
        timeout = time_left(timeout, on_timeout)
        return self._make(ReceiveWait(self._execution, topic, timeout, on_timeout))

    def poll(self, topic: str | None = None) -> R:
        """A list of the values that `receive` would give without waiting. It may be empty."""
        return self._make(PollCall(self._execution, topic))

    def sleep(self, duration: Duration) -> R:
        """Free the worker, and carry on after `duration`. One of zero or less returns at once."""
        return self._make(SleepWait(self._execution, _seconds_left(duration)))

    def sleep_until(self, time: datetime | float | str) -> R:
        """`sleep` until a datetime with a zone, its ISO text, or seconds since the epoch."""
        return self._make(SleepUntilWait(self._execution, time))

    def spawn(self, task: Any, payload: Any = None, **options: Any) -> R:
        """Queue a child, and return its id.

        `options`: `priority` (by default this item's), `key`, `delay`, `policy`, and
        `on_parent_end="cancel"` for a child that must not outlive this item.
        """
        new, on_end = self._child("spawn", task, payload, options, _SPAWN_OPTIONS)
        return self._make(records.Spawn(self._execution, new, on_end))

    def map(
        self, task: Any, payloads: Iterable[Any], *, concurrency: int | None = None, **options: Any
    ) -> R:
        """Spawn a child for each payload, and return their results in order once all have ended.

        At most `concurrency` of them are under way at once. Raises `ChildFailed` unless all are
        done. `options`: `priority`, `policy` and `on_parent_end` as for `spawn`, and `timeout` and
        `on_timeout` as for `join`.
        """
        wait = for_children("a map", options.pop("timeout", None), options.pop("on_timeout", None))
        new, on_end = self._child("map", task, None, options, _MAP_OPTIONS)
        limit = None if concurrency is None else values.integer(concurrency, "concurrency", least=1)
        listed = maps.listed(payloads)
        spawn = maps.SpawnAll(self._execution, new, listed, limit, on_end) if listed else None
        return self._map(spawn, wait)

    def join(
        self, child_id: str, *, timeout: Duration | None = None, on_timeout: str = OnTimeout.END
    ) -> R:
        """The child's result, once it has ended. Raises `ChildFailed` unless it is done."""
        child_id = values.name(child_id, "the child's id")
        return self._make(JoinWait(self._execution, child_id, timeout, on_timeout))

    def artifact(self, ref: str, **metadata: Any) -> R:
        """Record something that the handler made, by its path or URL, among the item's outputs."""
        data = {"ref": values.name(ref, "ref"), "metadata": values.json_value(metadata, "metadata")}
        return self._make(records.Artifact(self._execution, data))

    def note(self, text: str) -> R:
        """Add a line to the item's timeline, once however often the handler is replayed."""
        return self._make(records.Note(self._execution, values.prose(text)))

    def spend(
        self, reply: Any = None, /, *, tokens: int | None = None, usd: float | None = None
    ) -> Any:
        """Count a model's `reply`, or `tokens` and `usd`, against the budget. It needs no `await`.

        A reply that a step returns is counted without this. It also works inside a step.
        """
        self._execution.meter.spend(enclosing_step(), reply, tokens, usd, in_context=self._is_here)
        return draws.ReadyBool(False)

    def emit(self, value: Any) -> None:
        """Add a token or a sign of progress to the item's stream. It also works inside a step.

        It returns at once, and the value is written a moment later. A replay does not repeat it.
        """
        self._execution.stream.emit(value, enclosing_step(), in_context=self._is_here)

    def patched(self, name: str) -> bool:
        """False for an item that got past this point under older code, and true for any other."""
        return records.patched(self._execution, step_name(name))

    def scope(self, name: str | int | UUID) -> scopes.Scope:
        """A `with` block whose steps are named apart from all others, as `name/step`."""
        return scopes.Scope(step_name(str(name) if isinstance(name, UUID) else name, "scope"))

    def now(self) -> datetime:
        """The time in UTC, as it was when the handler first got here."""
        return draws.now(self._execution)

    def random(self) -> float:
        """A random number from 0 up to 1, which is the same on every replay."""
        return draws.number(self._execution)

    def uuid(self) -> UUID:
        """A random UUID, which is the same on every replay."""
        return draws.identifier(self._execution)

    @property
    def _is_here(self) -> bool:
        return getattr(running_handler.get(), "_execution", None) is self._execution

    def _effect(
        self,
        declared: Declared,
        own: Iterable[str],
        arguments: tuple[Any, ...],
        options: dict[str, Any],
    ) -> R:
        """`own` names the options that the call gave to the step, and not to its function."""
        warn_if_swallowed(declared, own, len(arguments))
        return self._make(self._function_call(declared, arguments, options))

    def _child(
        self, method: str, task: Any, payload: Any, options: dict[str, Any], known: Sequence[str]
    ) -> tuple[NewWork, OnParentEnd]:
        if callable(task) and not hasattr(task, "name"):
            raise InvalidInput(f"{method} takes a task or its name: give the function @app.task")
        name = step_name(getattr(task, "name", task), "task")
        if unknown := options.keys() - known:
            raise InvalidInput(f"{method} takes {', '.join(known)}, not {min(unknown)}")
        on_end = OnParentEnd.parse(options.pop("on_parent_end", None) or "keep", "on_parent_end")
        options = {"priority": self.work.priority, **options}
        return NewWork(task=name, payload=payload, **options), on_end

    def _function_call(
        self, declared: Declared, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> Call:
        execution = self._execution
        call = FunctionCall(execution, declared, arguments, options)
        if (step := call.step).is_effect:
            # Refuse the same effect from two concurrent branches. On replay they may arrive in
            # another order, and each would get the other's outcome.
            branch, key = execution.branches.current(), (scopes.scoped(declared.name), step.args)
            earlier, self._effects[key] = self._effects.get(key), (call, branch)
            if (
                earlier
                and step.id not in execution.journal.steps
                and _may_overtake(branch, *earlier)
            ):
                problem = (
                    f"two concurrent branches make the step {step.name} with the same arguments, "
                    "so a replay could not tell them apart: "
                    "give each its own name, or its own ctx.scope"
                )
                execution.suspend(endings.failing(execution, "misconfigured", problem))
        return call

    def _make_blocking(self, call: Call) -> Any:
        """Make the call in this thread, and return its result."""
        sequencer = self._execution.sequencer
        sequencer.enter(call)
        while sequencer.block(call) is Signal.RUN:
            jobs.run_here(self._perform(call))
        return call.result(self._execution.journal.steps[call.step.id])

    async def _perform(self, call: Call) -> None:
        try:
            await call.run()
        except BaseException as error:
            self._execution.sequencer.finish(call, error)
        else:
            self._execution.sequencer.finish(call, None)

    def _to_be_awaited(
        self, call: Call, making: Coroutine[Any, Any, Any]
    ) -> Coroutine[Any, Any, Any]:
        """Remember the coroutine, so that a missing `await` fails the item. Reads are exempt."""
        if call.step.waits or not call.can_be_dropped:
            self._execution.unawaited[call.step.id] = making
        return making

    @abstractmethod
    def _make(self, call: Call) -> R: ...

    @abstractmethod
    def _map(self, spawn: Call | None, wait: waits.Wait) -> R: ...

    @abstractmethod
    def _make_async(self, call: Call) -> Coroutine[Any, Any, Any]: ...


def _may_overtake(branch: Branch, earlier: Call, its_branch: Branch) -> bool:
    """Whether, on replay, a call from `branch` could come before the call `earlier`."""
    if branch is its_branch or earlier.ended_at is None:
        return branch is not its_branch
    return branch.began_at < earlier.ended_at and branch not in its_branch.self_and_ancestors()


def _seconds_left(duration: Duration) -> float:
    """Parse a sleep's length. Negative means zero, since "until a date" is negative on replay."""
    if isinstance(duration, str):
        seconds = parse_wait(duration.strip().removeprefix("-"), "sleep", allow_zero=True)
        return 0 if duration.strip().startswith("-") else seconds
    number = duration.total_seconds() if isinstance(duration, timedelta) else duration
    over = isinstance(number, int | float) and number < 0
    return 0 if over else parse_duration(duration, "sleep", allow_zero=True)


class Context(_Steps[Any]):
    """What a plain handler is given."""

    def _make(self, call: Call) -> Any:
        return self._make_blocking(call)

    def _map(self, spawn: Call | None, wait: waits.Wait) -> Any:
        if spawn is None:
            return []
        spawned = self._make(spawn)
        self._make(maps.JoinAll(self._execution, spawned, wait))
        return self._make(maps.read_results(self._execution, spawned))

    def _make_async(self, call: Call) -> Coroutine[Any, Any, Any]:
        return self._to_be_awaited(call, asyncio.to_thread(self._make_blocking, call))
