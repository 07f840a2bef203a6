"""Tracks an async handler's tasks and timers, to know when to give it its next outcome.

The handler gets one outcome, runs until all its tasks are blocked, and only then gets the next. The
first execution and a replay both work this way, so they see the same tasks done at each point.
"""

import asyncio
import math
import sys
from collections.abc import Callable, Coroutine
from contextlib import suppress
from contextvars import Context, ContextVar, copy_context
from dataclasses import dataclass
from functools import partial
from types import FrameType
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

from worklane.durable.journal import Step
from worklane.durable.replay.call import Call
from worklane.durable.replay.concurrency.branches import THREADS_QUIET_AFTER, Branch, Branches
from worklane.durable.replay.concurrency.idleness import Awaits, what_it_awaits

if TYPE_CHECKING:
    from worklane.durable.replay.sequencer import Sequencer

# A task that loops on `sleep(0)` is never idle. It may delay an outcome for this many loop rounds.
_MAX_ROUNDS = 200

# The names of the callbacks with which asyncio and anyio end a timeout.
_TIMEOUT_CALLBACKS = ("_on_timeout", "_release_waiter", "_handle_timeout", "_timeout")

# Set in each task: the branch for the steps that it makes through `asyncio.to_thread`.
_thread_branch: ContextVar[Branch | None] = ContextVar("thread_branch", default=None)


class SignalFuture(asyncio.Future[None]):
    """The future that a task awaits until its call gets a signal.

    It reports a cancel at once, so that the cancel is recorded before the canceller's next step.
    """

    on_cancel: Callable[[], None]

    def cancel(self, msg: Any = None) -> bool:
        if cancelled := super().cancel(msg):
            self.on_cancel()
        return cancelled


class _WatchedTask(asyncio.Task[Any]):
    """A task that counts its waiters, to tell when it has lost a race and been left behind."""

    branch: Branch
    watchers = 0
    raced = False

    def add_done_callback(self, fn: Any, /, *, context: Any = None) -> None:
        name = getattr(fn, "__qualname__", "")
        # `as_completed` leaves its callbacks after the race, so do not count them.
        if name.startswith(("as_completed", "_AsCompleted")):
            self.raced = True
        else:
            self.watchers += 1
        super().add_done_callback(fn, context=context or copy_context())

    def remove_done_callback(self, fn: Any, /) -> int:
        removed = super().remove_done_callback(fn)
        self.watchers, self.raced = self.watchers - removed, True
        return removed


@dataclass(eq=False)
class Timer:
    """An asyncio timer that the handler's own code has set. `length` is in seconds."""

    length: float
    callback: Callable[..., Any]
    args: tuple[Any, ...]
    context: Context
    branch: Branch
    handle: asyncio.TimerHandle | None = None

    @property
    def pending(self) -> bool:
        return self.handle is not None and not self.handle.cancelled()


class AsyncBranches(Branches):
    """The branches of an async handler.

    Only `current`, `run_for_thread` and `request_advance` run off the loop.
    """

    sequencer: "Sequencer"

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__()
        self.loop = loop
        self.callbacks = 0  # how many callbacks the handler's code has scheduled
        self.jobs: WeakSet[asyncio.Future[Any]] = WeakSet()  # the futures of `run_in_executor`
        self.over = False
        self.on_finish: Callable[[], None] | None = None
        self._main: _WatchedTask | None = None
        self._live: dict[_WatchedTask, None] = {}
        self._lent: list[Branch | None] = []  # tasks whose thread is in `run_for_thread`
        self._unseen: list[_WatchedTask] = []  # ended with an error that nobody has retrieved
        self._timers: dict[Timer, None] = {}
        self._sweep_timers_at = 64
        self._held_back: list[Timer] = []
        self._stopped: list[Timer] = []  # they came due after `stop_timers`
        self._restarted_at = -math.inf  # infinity while the timers are stopped
        # For `fire_timer_for`: the id of the awaited step, and the timers that are left to try.
        self._timers_to_try: tuple[str, list[Timer]] = "", []
        self._watching = self._unwound = False
        self._alarm: asyncio.TimerHandle | None = None

    @property
    def on_loop(self) -> bool:
        return asyncio._get_running_loop() is self.loop

    @property
    def alone(self) -> bool:
        return len(self._live) == 1

    def current(self) -> Branch:
        if not self.on_loop:
            return _thread_branch.get() or self._of_thread()
        if self._unseen:
            self._note_joins()
        return getattr(asyncio.current_task(), "branch", self.root)

    def _first_frame(self) -> FrameType:
        task = asyncio.current_task() if self.on_loop else None
        return getattr(task and task.get_coro(), "cr_frame", None) or super()._first_frame()

    def block(self, call: Call) -> SignalFuture:
        """A future that is done once the call has a signal."""
        blocked = SignalFuture(loop=self.loop)

        def release() -> None:
            if not blocked.done():
                blocked.set_result(None)

        blocked.on_cancel = partial(self.sequencer.cancel, call)
        call.wake = partial(self._on_the_loop, release)
        self._watch()
        return blocked

    def add_task(self, coro: Any, options: dict[str, Any]) -> "asyncio.Task[Any]":
        branch = Branch(self.current(), self.moment()) if self._main else self.root
        if options.get("context") is None:
            options["context"] = context = copy_context()
            # The task's threads know all that the task knows, so they count as begun last.
            context.run(_thread_branch.set, Branch(branch, sys.maxsize, threaded=True))
        task = _WatchedTask(coro, loop=self.loop, **options)
        task.branch, self._live[task], self._main = branch, None, self._main or task
        asyncio.Task.add_done_callback(task, self._on_done)
        return task

    def context_for_job(self) -> Context:
        """The current context, for a job in a thread pool, which is a branch of its own."""
        context = copy_context()
        context.run(_thread_branch.set, None)
        return context

    def run_for_thread(self, coro: Coroutine[Any, Any, Any]) -> Any:
        """Run `coro` as a task of the handler. The calling thread counts as idle meanwhile."""
        self._lent.append(starter := self.current().parent)
        try:
            return asyncio.run_coroutine_threadsafe(coro, self.loop).result()
        finally:
            self._lent.remove(starter)

    def _on_done(self, task: Any) -> None:
        self._live.pop(task, None)
        task.branch.raised = getattr(task, "_exception", None) is not None
        self._unseen.append(task)
        self._note_joins()

    def _note_joins(self) -> None:
        # asyncio keeps `_log_traceback` set until someone retrieves the task's error.
        for task in [t for t in self._unseen if not getattr(t, "_log_traceback", False)]:
            task.branch.joined_at = self.moment()
            self._unseen.remove(task)

    def finish(self) -> None:
        """Stop watching, as the handler has ended. Tasks that it left behind run on unwatched."""
        if self.on_finish:
            self.on_finish()
        self.over, self._main, self.on_finish = True, None, None
        self._release_timers()
        self._live.clear()
        self._unseen.clear()
        self._timers.clear()
        self._timers_to_try = "", []
        if self._alarm:
            self._alarm.cancel()

    # Timers.

    def add_timer(
        self,
        length: float,
        callback: Callable[..., Any],
        args: tuple[Any, ...],
        context: Context | None,
    ) -> Timer:
        if len(self._timers) > self._sweep_timers_at:
            self._timers = {timer: None for timer in self._timers if timer.pending}
            self._sweep_timers_at = 64 + 2 * len(self._timers)
        timer = Timer(round(length, 3), callback, args, context or copy_context(), self.current())
        self._timers[timer] = None
        return timer

    def on_timer(self, timer: Timer) -> None:
        """Fire a due timer, but after any ready outcome: a slow replay must not cause a timeout."""
        if not timer.pending:
            return
        left = self._restarted_at + timer.length - self.loop.time()
        if left == math.inf:
            self._stopped.append(timer)
            with self.sequencer.lock:
                # Any other timer may serve other handlers too, as that of a rate limiter does.
                if not self._is_timeout_of_a_wait(timer):
                    self.sequencer.halt_if_warm()
        elif left > 0:
            self.loop.call_later(left, self.on_timer, timer, context=Context())
        elif self.over or not self.sequencer.has_outcomes:
            self._fire(timer)
        else:
            self._held_back.append(timer)
            self.request_advance()

    def _is_timeout_of_a_wait(self, timer: Timer) -> bool:
        return getattr(timer.callback, "__name__", None) in _TIMEOUT_CALLBACKS and any(
            timer.branch in waiter.self_and_ancestors()
            for waiter in self.sequencer.blocked_branches()
        )

    def stop_timers(self) -> None:
        self._restarted_at = math.inf

    def restart_timers(self) -> None:
        def look_again() -> None:
            stopped, self._stopped = self._stopped, []
            for timer in stopped:
                self.on_timer(timer)

        self._restarted_at = self.loop.time()
        with suppress(RuntimeError):  # the worker has closed the loop
            self.loop.call_soon_threadsafe(look_again, context=Context())

    def _release_timers(self) -> bool:
        held, self._held_back = self._held_back, []
        for timer in held:
            if timer.pending:
                self._fire(timer)
        return bool(held)

    def _fire(self, timer: Timer) -> None:
        handle, timer.handle, self.timer = timer.handle, None, timer.length
        self._timers.pop(timer, None)
        assert handle
        handle.cancel()
        timer.context.run(timer.callback, *timer.args)

    def fire_timer_for(self, awaited: Step, waiter: Branch | None) -> bool:
        if self._release_timers():
            return True
        if awaited.timer is None:
            return False
        # Try only the timers that existed at the first try, or a loop of sleeps would never end.
        timers = (
            self._timers_to_try[1] if self._timers_to_try[0] == awaited.id else list(self._timers)
        )
        pending = [timer for timer in timers if timer.pending]
        same = [
            t for t in pending if math.isclose(t.length, awaited.timer, rel_tol=0.01, abs_tol=0.002)
        ]
        # The timeout around a cancelled read may have another length now, if it is computed or a
        # deploy changed it. So also accept any timer of the waiter or its ancestors.
        around = [
            timer for timer in pending if waiter and timer.branch in waiter.self_and_ancestors()
        ]
        if found := [timer for timer in same if timer in around] or same or around:
            self._timers_to_try = awaited.id, pending
            self._fire(min(found, key=lambda timer: timer.handle.when() if timer.handle else 0))
        return bool(found)

    # What the handler may do next.

    def _awaited(self) -> set[Awaits]:
        return set(map(self._awaited_by, self._live))

    def _awaited_by(self, task: _WatchedTask) -> Awaits:
        future = getattr(task, "_fut_waiter", None)
        if future and future in self.jobs and not future.done():
            return Awaits.THREAD
        return what_it_awaits(task, self._live, SignalFuture)

    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        timed = awaited.timer is not None and any(timer.pending for timer in self._timers)
        return timed or self.may_go_on(0)

    def may_go_on(self, quiet_for: float) -> bool:
        # A task in `to_thread` is idle once its thread has been blocked in a call for a while.
        quiet = quiet_for >= THREADS_QUIET_AFTER
        blocked = self.sequencer.blocked_branches() if quiet else ()
        idle = {each.parent for each in blocked if each.threaded}.union(self._lent)
        return any(
            (awaits := self._awaited_by(task)) is Awaits.WORLD
            or (awaits is Awaits.THREAD and task.branch not in idle)
            for task in self._live
        )

    def may_block_others(self, asker: Branch) -> bool:
        return asker.threaded or Awaits.LOCK in self._awaited()

    def left_behind(self) -> set[Branch]:
        losers = {task.branch for task in self._live if task.raced and task.watchers <= 0}
        return losers if losers and Awaits.NEXT_DONE not in self._awaited() else set()

    def unwind(self) -> None:
        if self._main and not self._unwound:
            self._unwound = self._main.cancel()

    # Calling the sequencer.

    def request_advance(self) -> None:
        self._on_the_loop(self._watch)

    def _on_the_loop(self, action: Callable[[], None]) -> None:
        if self.on_loop:
            action()
        else:
            with suppress(RuntimeError):  # the worker has closed the loop
                self.loop.call_soon_threadsafe(action, context=Context())

    def _watch(self) -> None:
        if not (self._watching or self.over):
            self._watching = True
            self.loop.call_soon(self._advance_when_idle, self.callbacks, 0, context=Context())

    def _advance_when_idle(self, callbacks: int, rounds: int) -> None:
        """Call `Sequencer.advance` once the handler has no callback left to run.

        Callbacks run in order. So if the handler has scheduled none since this one, all have run.
        """
        if callbacks != self.callbacks and rounds < _MAX_ROUNDS:
            self.loop.call_soon(self._advance_when_idle, self.callbacks, rounds + 1)
            return
        self._watching = False
        if self._alarm:
            self._alarm.cancel()
        if self.over:
            return
        again_in = self.sequencer.advance()
        if again_in == 0 or self._release_timers():
            self._watch()
        elif again_in is not None:
            self._alarm = self.loop.call_later(again_in, self._watch)
