"""Defines `worklane.step`, which makes a function a step in a handler, and a plain call outside."""

import inspect
import sys
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial, wraps
from types import MethodType
from typing import Any, TypeVar, cast, overload

from worklane.durable.replay.running import RunningStep, enclosing_step
from worklane.durable.steps import functions
from worklane.durable.steps.async_context import AsyncContext, blocks_the_loop
from worklane.durable.steps.context import has_run_handlers, running_handler
from worklane.durable.steps.declaring import Declared, Function, declare
from worklane.model.errors import InvalidInput
from worklane.model.input import doubts
from worklane.model.run_events import EffectKind
from worklane.model.times import Duration
from worklane.model.typed.signatures import code_of

F = TypeVar("F", bound=Callable[..., Any])

_MARK = "_worklane_step"


@overload
def step(
    function: F,
    /,
    *,
    name: str | None = None,
    kind: str = EffectKind.EXTERNAL_MUTATION,
    idempotent: bool = False,
    reconcile: Function | None = None,
    was: str | Iterable[str] = (),
    retry: Mapping[str, Any] | None = None,
    timeout: Duration | None = None,
    check_arguments: bool = True,
) -> F: ...


@overload
def step(
    *,
    name: str | None = None,
    kind: str = EffectKind.EXTERNAL_MUTATION,
    idempotent: bool = False,
    reconcile: Function | None = None,
    was: str | Iterable[str] = (),
    retry: Mapping[str, Any] | None = None,
    timeout: Duration | None = None,
    check_arguments: bool = True,
) -> Callable[[F], F]: ...


def step(
    function: Any = None,
    /,
    *,
    name: str | None = None,
    kind: str = EffectKind.EXTERNAL_MUTATION,
    idempotent: bool = False,
    reconcile: Function | None = None,
    was: str | Iterable[str] = (),
    retry: Mapping[str, Any] | None = None,
    timeout: Duration | None = None,
    check_arguments: bool = True,
) -> Any:
    """Make `function` a step, named after it unless `name` is given.

    - `kind`, `idempotent` and `reconcile` are as for `ctx.effect`.
    - `was` gives the step's former names, so that items which made it under one of those do not
      make it again.
    - `retry` has the keys of a task's `retry`. The tries are counted for this step alone.
    - `timeout` is for each try. It fails a read, and leaves an effect unknown.
    - `check_arguments=False` lets a finished read replay although its arguments have changed.
    """
    former = [was] if isinstance(was, str) else list(was or ())

    def decorate(function: F) -> F:
        if not callable(function):
            raise InvalidInput('worklane.step takes a function, and its name as name="..."')
        if (called := name or getattr(function, "__name__", "<")).startswith("<") and not name:
            raise InvalidInput('this function has no name of its own: give the step name="..."')
        declared = declare(
            called, function, kind=kind, idempotent=idempotent, reconcile=reconcile, was=former,
            retry=retry, timeout=timeout, check_arguments=check_arguments,
        )  # fmt: skip
        return cast(F, as_step(declared))

    return decorate if function is None else decorate(function)


def is_step(function: Function) -> bool:
    """Whether `worklane.step` made this function, also behind a decorator or a partial."""
    if isinstance(function, partial):
        return is_step(function.func)
    return hasattr(function, _MARK)


def declaration_of(function: Function) -> Declared | None:
    """How the step was declared. None if something else wraps it, or if it is no step."""
    plain: Any = getattr(function, "__func__", function)
    declared: Declared | None = getattr(plain, _MARK, None)
    if declared is None or getattr(plain, "__wrapped__", None) is not declared.function:
        return None
    return _bound(declared, function.__self__) if isinstance(function, MethodType) else declared


def as_step(declared: Declared) -> Function:
    function = declared.function
    is_async, is_stream = functions.is_async(function), functions.is_async_generator(function)
    is_method, may_be_async = _takes_self(function), functions.may_return_awaitable(function)

    @wraps(function)
    def journaled(*arguments: Any, **options: Any) -> Any:
        ctx, outer = running_handler.get(), enclosing_step()
        if outer:
            _check_nesting(declared, outer)
            if ctx and not declared.kind.replayable:
                ctx._execution.flush()  # the effect may use a `ctx.uuid()` that is not on disk yet
        elif ctx is None:
            _warn_if_context_was_lost(declared)
        if ctx is None:
            return function(*arguments, **options)
        if outer:
            inner = partial(function, *arguments, **options)
            request = arguments, options
            return ctx._execution.meter.call_inner(outer, inner, request, declared.kind)
        on_loop = isinstance(ctx, AsyncContext) and ctx._tasks.on_loop
        if on_loop and not (is_async or is_stream or may_be_async):
            raise InvalidInput(blocks_the_loop(declared.name))
        this = declared
        if is_method and arguments:  # bind `self`, so that it is not hashed as an argument
            this, arguments = _bound(declared, arguments[0]), arguments[1:]
        call = ctx._function_call(this, arguments, options)
        if is_stream:
            return _yield_each(ctx._make_async(call))
        if is_async:
            return ctx._make_async(call)
        if on_loop:
            return cast(AsyncContext, ctx)._make_if_awaited(call, declared.name)
        return ctx._make_blocking(call)

    setattr(journaled, _MARK, declared)
    return _marked_async(journaled) if is_async else journaled


def _takes_self(function: Function) -> bool:
    code = inspect.isfunction(function) and code_of(function)
    return bool(code and code.co_argcount and code.co_varnames[0] in ("self", "cls"))


def _bound(declared: Declared, instance: object) -> Declared:
    """Bind a method's step to its instance, and its `reconcile` too if that is a method."""
    reconcile = declared.reconcile
    if reconcile and _takes_self(reconcile):
        reconcile = MethodType(reconcile, instance)
    return replace(declared, function=MethodType(declared.function, instance), reconcile=reconcile)


def _warn_if_context_was_lost(declared: Declared) -> None:
    """Python does not say who started a thread, so this may also be an intended plain call."""
    if has_run_handlers.is_set() and threading.current_thread() is not threading.main_thread():
        doubts.warn(
            f"the step {declared.name} was called in a thread that knows no handler, so it is not "
            "stored. If a handler started that thread, every replay runs the step again: use "
            "a ThreadPoolExecutor, or start the thread with contextvars.copy_context().run"
        )


def _check_nesting(inner: Declared, outer: RunningStep) -> None:
    """Refuse an effect that a rerun of the outer step would repeat.

    A step inside a step is a plain call, so only the outer step is in the journal.
    """
    if inner.kind.replayable:
        return
    if outer.step.may_rerun and not inner.idempotent:
        raise InvalidInput(
            f"the {inner.kind} {inner.name} cannot be made inside {outer.step.id}, which may run "
            "again: call it from the handler, or declare it idempotent"
        )
    outer.partly_done = True


async def _yield_each(items: Awaitable[list[Any]]) -> AsyncIterator[Any]:
    for item in await items:
        yield item


def _marked_async(function: Function) -> Function:
    """Mark a plain wrapper as a coroutine function.

    The wrapper cannot be an `async def`: the step must get its id when it is called, not later when
    it is awaited.
    """
    if sys.version_info >= (3, 12):
        return inspect.markcoroutinefunction(function)
    # In 3.11, `inspect` knows only this flag. It does not change how the function runs.
    code = function.__code__
    function.__code__ = code.replace(co_flags=code.co_flags | inspect.CO_COROUTINE)
    return function
