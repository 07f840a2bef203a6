"""Finds out what an asyncio task waits for: another part of its handler, or the outside world.

This reads two private attributes of asyncio. If a Python release removes them, every task seems to
wait for the world, and the sequencer falls back on its `STALL_TIMEOUT`.
"""

import asyncio
import gc
import inspect
from collections.abc import Container
from enum import Enum, auto
from typing import Any


class Awaits(Enum):
    HANDLER = auto()  # a step, or other tasks of the handler
    NEXT_DONE = auto()  # other tasks of the handler, through `as_completed`
    LOCK = auto()  # a lock, a semaphore, an event or a queue
    THREAD = auto()  # `asyncio.to_thread`, whose thread may be making a step
    WORLD = auto()


_ANYIO = "anyio._backends"
_GENERATOR_CALLS = ("async_generator_asend", "async_generator_athrow")


def what_it_awaits(task: "asyncio.Task[Any]", own: Container[object], step: type) -> Awaits:
    """`own` are the handler's tasks, and `step` is the class of a blocked step's future."""
    future = getattr(task, "_fut_waiter", None)
    if future is None or future.done():
        return Awaits.WORLD  # it is about to run
    future = _behind_shield(future)
    gathered = getattr(future, "_children", [future])
    if isinstance(future, step) or all(each in own or each.done() for each in gathered):
        return Awaits.HANDLER
    frames = _frames(task)
    module, function = frames[-1]
    if in_mcp := [n for n, (caller, _) in enumerate(frames) if caller.startswith("mcp.")]:
        # An MCP client's own tasks listen for as long as it is connected, and make no step. Any
        # other task in there waits for a server's answer.
        listens = all(caller.startswith("anyio.") for caller, _ in frames[1 : in_mcp[0]])
        return Awaits.HANDLER if listens else Awaits.WORLD
    if module == "asyncio.threads":
        return Awaits.THREAD
    if module in ("asyncio.locks", "asyncio.queues", "langgraph._internal._queue"):
        if any(name == "_wait_for_one" or "as_completed" in name for _, name in frames):
            return Awaits.NEXT_DONE
        # anyio, and so httpx, waits for a socket on an asyncio.Event.
        sockets = any(
            caller.startswith("httpcore") or (caller.startswith(_ANYIO) and name != "wait")
            for caller, name in frames
        )
        return Awaits.WORLD if sockets else Awaits.LOCK
    joins = module in ("asyncio.tasks", "asyncio.taskgroups") and function != "sleep"
    joins = joins or (module.startswith(_ANYIO) and function == "__aexit__")  # a task group
    return Awaits.HANDLER if joins else Awaits.WORLD


def _behind_shield(future: Any) -> Any:
    """What `asyncio.shield` protects, if it made this future. Else the future itself."""
    for callback, _ in getattr(future, "_callbacks", None) or ():
        if getattr(callback, "__qualname__", "").startswith("shield."):
            return inspect.getclosurevars(callback).nonlocals.get("inner", future)
    return future


def _frames(task: "asyncio.Task[Any]") -> list[tuple[str, str]]:
    """The module and function of each coroutine that the task is inside, outermost first."""
    found = [("", "")]
    inner: Any = task.get_coro()
    while frame := getattr(inner, "cr_frame", None) or getattr(inner, "ag_frame", None):
        found.append((frame.f_globals.get("__name__", ""), frame.f_code.co_name))
        inner = getattr(inner, "cr_await", None) or getattr(inner, "ag_await", None)
        if type(inner).__name__ in _GENERATOR_CALLS:  # it has no attribute for its generator
            inner = next(iter(gc.get_referents(inner)), None)
    return found
