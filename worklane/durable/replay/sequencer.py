"""Decides when each of a handler's calls runs, and when it returns.

- Outcomes are handed out one at a time, in the order of the `OutcomeQueue`.
- A new effect is held back until the replay has reached every effect that may have happened.
- When only waits are left, the handler is unwound and its item waits.

The last two rules need to know that the handler can go no further. `Branches` can often tell. It
cannot while the handler sleeps or does its own I/O, so `STALL_TIMEOUT` limits the wait.
"""

import threading
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.backoff import Backoff, BackoffWait
from worklane.durable.replay.call import Call, Signal, Suspended
from worklane.durable.replay.concurrency.branches import Branch, Branches
from worklane.durable.replay.order import OutcomeQueue
from worklane.durable.replay.waiting import PendingWaits, WaitCall
from worklane.model.run_events import StepEventType, StepState

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

STALL_TIMEOUT = 5.0
_SHORT_STALL_TIMEOUT = 0.25  # used after STALL_TIMEOUT has run out once in this execution
_POLL_INTERVAL = 0.02
# In a replay, a thread gets this long to act on its outcome before another thread gets the next.
_THREAD_HEAD_START = 0.02


class Sequencer:
    """`advance` is called whenever the handler is idle. `lock` guards the whole execution."""

    def __init__(self, execution: "Execution", branches: Branches) -> None:
        self.lock = threading.RLock()
        self.changed = threading.Condition(self.lock)
        self.queue = OutcomeQueue(execution.journal)
        self.waiting = PendingWaits(execution)
        self.in_flight: set[Call] = set()
        self.halted = False  # no further step starts, and no outcome is handed out
        self.outcome_withheld = False  # a step finished after the halt
        self._execution, self._branches, self._steps = execution, branches, execution.journal.steps
        self._blocked: set[Call] = set()
        self._held_back: list[Call] = []
        self._stall_timeout = STALL_TIMEOUT
        self._progress_at = time.monotonic()
        self._idle_since: float | None = None  # idle here: waits are open, and no step runs
        self._idle_for = 0.0
        self._last_served: Branch | None = None

    @property
    def has_outcomes(self) -> bool:
        with self.lock:
            return not self.halted and self.queue.first_asked() is not None

    @property
    def has_calls(self) -> bool:
        return bool(self._blocked)

    def blocked_branches(self) -> list[Branch]:
        return [call.branch for call in self._blocked if call.branch and call.signal is None]

    # The stages of a call: enter, block, (run, assign_order, finish, block,) return.

    def enter(self, call: Call, *, alone: bool = False) -> None:
        """Register a call. If the handler has no other branch (`alone`), it may return at once."""
        with self.lock:
            self._raise_if_stopped()
            call.branch = self._branches.current()
            self._blocked.add(call)
            self._note_progress()
            if call.branch is self._last_served:
                self._last_served = None
            stored = self._steps.get(call.step.id)
            if stored and not stored.order and stored.finished:
                self.signal(call, Signal.RETURN)
            elif stored and stored.order and stored.is_ordered:
                self.queue.ask(call, stored.order)
                if alone:
                    self._hand_out()
            else:
                self._begin(call)

    def take_signal(self, call: Call) -> Signal:
        with self.lock:
            signal, call.signal = call.signal, None
            if signal is not Signal.RUN or self.halted:
                self._blocked.discard(call)
                call.ended_at = self._branches.moment()
            if not isinstance(signal, Signal):
                assert signal
                raise signal
            if signal is Signal.RUN:
                self._raise_if_stopped()
                call.begun = True
                self.in_flight.add(call)
            return signal

    def block(self, call: Call) -> Signal:
        """Wait in this thread for the call's next signal."""
        with self.lock:
            while call.signal is None:
                self._branches.request_advance()
                again_in = self.advance() if self._branches.driven_by_threads else None
                if call.signal is None and again_in != 0:
                    self.changed.wait(again_in)
            return self.take_signal(call)

    def assign_order(self, call: Call, outcome: Entry) -> Entry:
        """Give an outcome the next place in the order. Raises `Suspended` if it was dropped."""
        with self.lock:
            if call not in self.in_flight:
                raise Suspended
            return outcome.at(self.queue.append(call.step.id))

    def finish(self, call: Call, error: BaseException | None) -> None:
        """Note that `call.run` has returned, or has raised `error`."""
        with self.lock:
            was_in_flight = call in self.in_flight
            self.in_flight.discard(call)
            self._note_progress()
            stored = self._steps.get(call.step.id)
            if stored and stored.unsettled:
                # The effect may have happened, so the handler must not go on as if it had not.
                self._execution.stop_for_unknown()
            if self.halted and was_in_flight and not error:
                self.outcome_withheld = True
            if isinstance(error, Backoff):
                if was_in_flight:  # even after a halt, so that the item wakes for the next try
                    call.backoff = error.wait
                    self.waiting.add(error.wait)
                if self.halted or not was_in_flight:
                    self.signal(call, Suspended())
            elif error or self.halted or call.cancelled:
                self.queue.remove(call.step.id)
                self.signal(call, error or Suspended())
            else:
                assert stored and stored.order
                self.queue.ask(call, stored.order)
            self.notify()

    def cancel(self, call: Call) -> None:
        """Handle the cancel of the task that awaits the call."""
        with self.lock:
            if call.cancelled or call not in self._blocked:
                return
            call.cancelled, call.ended_at = True, self._branches.moment()
            self._blocked.discard(call)
            self.queue.remove(call.step.id)
            call.interrupt()
            call.end_backoff()
            if self.halted:
                return  # worklane caused this cancel, so the journal does not record it
            self.waiting.drop(call.backoff or call)
            if call.can_be_dropped:
                self.in_flight.discard(call)
                self._record_cancel(call)
            elif call.begun:
                # An effect cannot be undone. Let it finish, then replay with its outcome.
                self._execution.hand_back_soon()
            self.notify()

    def _record_cancel(self, call: Call) -> None:
        stored = self._steps.get(call.step.id)
        if stored and stored.is_ordered and not call.begun:
            # The journal already has this cancel, or has the step's outcome. A new entry would
            # replace that outcome, which the next replay may still ask for.
            return
        order = self.queue.append(call.step.id)
        self.queue.remove(call.step.id)
        step = replace(call.step, timer=self._branches.timer)
        more = {"changes": call.changes()}
        self._execution.defer(Entry(step, StepEventType.STEP_CANCELLED, more=more).at(order))

    def halt(self, *, interrupt: bool = False) -> None:
        with self.lock:
            if not self.halted:
                self.halted = True
                self._note_progress()
            for call in list(self.in_flight):
                call.end_backoff()
                if interrupt and call.can_be_dropped:
                    call.interrupt()
                    self.in_flight.discard(call)
            self.notify()

    def halt_if_warm(self) -> None:
        """Call this under the lock, before anything that must not happen during a pause."""
        if self._execution.is_warm:
            self._execution.hand_back_soon()

    def resume(self) -> None:
        """Go on after a pause that kept the handler in memory."""
        self._idle_for, self._idle_since = 0, None
        self._note_progress()
        self.waiting.resume()
        self.notify()

    def unwind_calls(self) -> bool:
        """Raise `Suspended` in each blocked call, unless its step is in flight."""
        with self.lock:
            idle = [call for call in self._blocked - self.in_flight if call.signal is None]
            for call in idle:
                self.signal(call, Suspended())
            self.queue.clear()
            return bool(idle)

    def held_back_effects(self) -> list[str]:
        """The ids of the effects that are still held back, and so have not run."""
        return [call.step.id for call in self._held_back if not call.cancelled]

    def signal(self, call: Call, signal: Signal | BaseException) -> None:
        call.signal, wake, call.wake = signal, call.wake, None
        if wake:
            wake()
        self.changed.notify_all()

    def notify(self) -> None:
        with self.lock:
            self.changed.notify_all()
        self._branches.request_advance()

    def _raise_if_stopped(self) -> None:
        if self.halted or not self._execution.lease.held:
            raise Suspended  # raised on every call, in case the handler swallowed it

    def _begin(self, call: Call) -> None:
        if isinstance(call, WaitCall):
            self.waiting.add(call)
        elif call.step.is_effect and self._execution.naming.unreached:
            self._held_back.append(call)
        else:
            self.signal(call, Signal.RUN)

    def _note_progress(self) -> None:
        self._progress_at = time.monotonic()

    # Deciding what comes next.

    def advance(self) -> float | None:
        """Make one decision. Returns the seconds until the next call, or None to await `notify`."""
        with self.lock:
            if self.halted:
                return self._unwind()
            if (again_in := self._hand_out()) is not None:
                return again_in
            self._held_back = [call for call in self._held_back if not call.cancelled]
            if self._held_back and not self._execution.naming.unreached:
                return self._release(self._held_back)
            if asked := self.queue.first_asked():
                return self._resolve_gap(*asked)
            if self.waiting.start_first_poll():
                return None
            if ended := self.waiting.take_ended():
                return self._end_wait(*ended)
            if self._held_back and not self.in_flight:
                return self._resolve_held_back()
            if self.waiting.calls:
                return self._suspend_if_idle()
            self._idle_for, self._idle_since = 0, None
            self.waiting.sync()
            return None

    def _hand_out(self) -> float | None:
        """Hand out the next outcome. Returns 0 if done, a delay if too early, or else None."""
        if not (asked := self.queue.first_asked()):
            return None
        (order, call), first = asked, self.queue.first()
        stored = self._steps[call.step.id]
        if (first and first[0] < order) or stored.state is StepState.CANCELLED:
            return None
        if self._last_served and order <= self.queue.last_stored:
            early = self._progress_at + _THREAD_HEAD_START - time.monotonic()
            if early > 0:
                return early
        self._last_served = call.branch if call.branch and call.branch.threaded else None
        self._branches.timer = None
        self._note_progress()
        self.signal(self.queue.take(), Signal.RETURN)
        return 0

    def _resolve_gap(self, order: int, call: Call) -> float | None:
        """Unblock `call`, whose outcome cannot be handed out yet.

        Either the handler has not asked for something earlier in the queue, or an earlier execution
        cancelled this step. Give the handler time to ask or to cancel, then go on without that.
        """
        first = self.queue.first()
        if first and self.queue.last_stored < first[0] < order:
            return None  # the earlier outcome is new, and is still being committed
        skips = first is not None and first[0] < order
        stored = self._steps[call.step.id]
        awaited = self._steps[first[1]] if first and skips else stored
        times_out = stored.state is StepState.CANCELLED and awaited.timer == stored.timer
        if (
            again_in := self._time_to_reach(awaited, call.branch if times_out else None)
        ) is not None:
            return again_in
        if skips:
            self.queue.skip_to(order)
        else:
            self._begin(self.queue.take())  # not cancelled this time, so it must run
        return 0

    def _resolve_held_back(self) -> float | None:
        """Give the replay time to reach the old effects. If it does not, stop as a mismatch."""
        unreached = [self._steps[step_id] for step_id in self._execution.naming.unreached]
        first = self.queue.first()
        awaited = self._steps[first[1]] if first else unreached[0]
        if (again_in := self._time_to_reach(awaited, None)) is not None:
            return again_in
        if safe := [call for call in self._held_back if self._may_pass(call, unreached)]:
            return self._release(safe)
        self._execution.stop_for_mismatch(unreached[0], self._held_back[0].step)
        return 0

    def _may_pass(self, call: Call, unreached: list[Step]) -> bool:
        """Whether a held-back effect may run although old effects are unreached.

        Say a branch failed and freed a semaphore, and other branches then made their effects. On
        the retry they queue behind the failed branch, so it must run before they can be reached.
        """
        assert call.branch
        differs = call.step.id in self._steps or all(s.args != call.step.args for s in unreached)
        return (
            differs
            and all(s.overtook for s in unreached)
            and self._branches.may_block_others(call.branch)
        )

    def _release(self, calls: list[Call]) -> float:
        for call in calls:
            self.signal(call, Signal.RUN)
        self._held_back = [call for call in self._held_back if call.signal is None]
        return 0

    def _time_to_reach(self, awaited: Step, waiter: Branch | None) -> float | None:
        """The seconds to wait for the handler to reach `awaited`, or None to give up."""
        if self._branches.fire_timer_for(awaited, waiter):
            return 0
        if not self._branches.may_reach(awaited, self.blocked_branches()):
            return None
        if time.monotonic() - self._progress_at < self._stall_timeout:
            return _POLL_INTERVAL
        self._stall_timeout = _SHORT_STALL_TIMEOUT
        return None

    def _end_wait(self, call: WaitCall, outcome: Entry | Exception) -> float:
        self._idle_for, self._idle_since = 0, None
        if isinstance(outcome, Exception):
            self.signal(call, outcome)
        elif isinstance(call, BackoffWait):
            self.signal(call.call, Signal.RUN)
        else:
            entry = outcome.at(self.queue.append(call.step.id))
            self._execution.defer(entry)
            self.queue.ask(call, entry.more["order"])
        return 0

    def _suspend_if_idle(self) -> float | None:
        """While waits are open, stop the execution once no other branch can go on."""
        now = time.monotonic()
        self._idle_for += now - (self._idle_since or now)
        self._idle_since = None if self.in_flight else now
        quiet_for = now - self._progress_at
        if self.in_flight:
            done = quiet_for >= STALL_TIMEOUT and all(
                call.can_be_dropped for call in self.in_flight
            )
        else:
            done = self._idle_for >= STALL_TIMEOUT or not self._branches.may_go_on(quiet_for)
        if done and not self._held_back:
            if not self.in_flight and (ended := self.waiting.take_ended(last_chance=True)):
                return self._end_wait(*ended)
            self.waiting.leave_behind()
            self._execution.stop_for_waits()
            return 0
        self.waiting.sync()
        return _POLL_INTERVAL

    def _unwind(self) -> float | None:
        """After a halt, raise `Suspended` in blocked calls. Cancel a handler that still runs on."""
        if self.unwind_calls():
            return 0
        if self.in_flight:
            return None
        quiet_for = time.monotonic() - self._progress_at
        if quiet_for < STALL_TIMEOUT and self._branches.may_go_on(quiet_for):
            return _POLL_INTERVAL
        self._branches.unwind()
        return None
