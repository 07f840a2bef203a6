"""Decides when each of a handler's calls runs, and when it returns.

- Outcomes are handed out one at a time, in the order of the `Line`.
- A new effect starts only once the replay has reached every effect that may have happened.
- When only waits are left, the handler is unwound and its item waits.

The last two need to know that the handler can go no further. Often that can be seen. While it
sleeps or calls out by itself it cannot, and `PATIENCE` is the limit.
"""

import threading
import time
from dataclasses import replace
from typing import TYPE_CHECKING

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Call, Signal, Suspended
from worklane.durable.replay.concurrency.branches import Branch, Branches
from worklane.durable.replay.order import Line
from worklane.durable.replay.waiting import WaitCall, Waiting
from worklane.model.run_events import StepEventType, StepState

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution

PATIENCE = 5.0
_SHORT_PATIENCE = 0.25  # once the long one has run out in this turn
_LOOK_AGAIN = 0.02
# In a replay, a thread gets this long to act on its outcome before another thread gets the next.
_THREAD_HEAD_START = 0.02


class Sequencer:
    """`advance` is called whenever the handler has come to rest. `lock` guards the whole turn."""

    def __init__(self, run: "Execution", branches: Branches) -> None:
        self.lock = threading.Condition()
        self.line = Line(run.journal)
        self.waiting = Waiting(run)
        self.in_flight: set[Call] = set()
        self.halted = False  # no further step starts, and no outcome is handed out
        self.outcome_withheld = False  # one has come since then
        self._run, self._branches, self._steps = run, branches, run.journal.steps
        self._blocked: set[Call] = set()
        self._gated: list[Call] = []
        self._patience = PATIENCE
        self._moved_at = time.monotonic()
        self._idle_since: float | None = None  # with open waits, and no step in flight
        self._idled = 0.0
        self._last_served: Branch | None = None

    @property
    def has_outcomes(self) -> bool:
        with self.lock:
            return not self.halted and self.line.first_asked() is not None

    @property
    def has_calls(self) -> bool:
        return bool(self._blocked)

    # A call's life.

    def enter(self, call: Call, *, alone: bool = False) -> None:
        """`alone`: the handler has no other branch, so there is nothing to come to rest."""
        with self.lock:
            self._check()
            call.branch = self._branches.current()
            self._blocked.add(call)
            self._moved()
            if call.branch is self._last_served:
                self._last_served = None
            stored = self._steps.get(call.step.id)
            if stored and stored.finished and not stored.order:
                self.signal(call, Signal.RETURN)
            elif stored and stored.order and stored.has_place:
                self.line.ask(call, stored.order)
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
                self._check()
                call.begun = True
                self.in_flight.add(call)
            return signal

    def block(self, call: Call) -> Signal:
        """Wait in this thread for the call's next signal."""
        with self.lock:
            while call.signal is None:
                self._branches.poke()
                again_in = self.advance() if self._branches.driven_by_threads else None
                if call.signal is None and again_in != 0:
                    self.lock.wait(again_in)
            return self.take_signal(call)

    def place(self, call: Call, outcome: Entry) -> Entry:
        """Give an outcome its place. Raises `Suspended` if nobody wants it any more."""
        with self.lock:
            if call not in self.in_flight:
                raise Suspended
            return outcome.at(self.line.extend(call.step.id))

    def landed(self, call: Call, error: BaseException | None) -> None:
        """`call.run` has returned, or has raised `error`."""
        with self.lock:
            was_in_flight = call in self.in_flight
            self.in_flight.discard(call)
            self._moved()
            stored = self._steps.get(call.step.id)
            if stored and stored.unsettled:
                # Whatever cut it short, the handler must not go on as though it had not happened.
                self._run.stop_for_unknown()
            if self.halted and was_in_flight and not error:
                self.outcome_withheld = True
            if error or self.halted or call.cancelled:
                self.line.leave(call.step.id)
                self.signal(call, error or Suspended())
            else:
                assert stored and stored.order
                self.line.ask(call, stored.order)
            self.poke()

    def cancel(self, call: Call) -> None:
        """The task that awaits the call is cancelled."""
        with self.lock:
            if call.cancelled or call not in self._blocked:
                return
            call.cancelled, call.ended_at = True, self._branches.moment()
            self._blocked.discard(call)
            self.line.leave(call.step.id)
            call.interrupt()
            if self.halted:
                return  # a cancel that worklane caused is not history
            self.waiting.drop(call)
            if call.can_be_dropped:
                self.in_flight.discard(call)
                self._record_cancel(call)
            elif call.begun:
                # It cannot be called back. Let it finish, and replay the handler with its outcome.
                self._run.hand_back_soon()
            self.poke()

    def _record_cancel(self, call: Call) -> None:
        stored = self._steps.get(call.step.id)
        if stored and stored.has_place and not call.begun:
            return  # the journal has the cancel, or an outcome that the next replay may want
        order = self.line.extend(call.step.id)
        self.line.leave(call.step.id)
        step = replace(call.step, timer=self._branches.timer)
        more = {"changes": call.changes()}
        self._run.defer(Entry(step, StepEventType.STEP_CANCELLED, more=more).at(order))

    def halt(self, *, interrupt: bool = False) -> None:
        with self.lock:
            if not self.halted:
                self.halted = True
                self._moved()
            for call in list(self.in_flight) if interrupt else ():
                if call.can_be_dropped:
                    call.interrupt()
                    self.in_flight.discard(call)
            self.poke()

    def unwind_calls(self) -> bool:
        """Raise `Suspended` in each blocked call, unless its step is in flight."""
        with self.lock:
            idle = [call for call in self._blocked - self.in_flight if call.signal is None]
            for call in idle:
                self.signal(call, Suspended())
            self.line.clear()
            return bool(idle)

    def never_begun(self) -> list[str]:
        """The effects that were still held back when the handler ended."""
        return [call.step.id for call in self._gated if not call.cancelled]

    def signal(self, call: Call, signal: Signal | BaseException) -> None:
        call.signal, wake, call.wake = signal, call.wake, None
        if wake:
            wake()
        self.lock.notify_all()

    def poke(self) -> None:
        with self.lock:
            self.lock.notify_all()
        self._branches.poke()

    def _check(self) -> None:
        if self.halted or not self._run.lease.held:
            raise Suspended  # again, for a handler that swallowed it

    def _begin(self, call: Call) -> None:
        if isinstance(call, WaitCall):
            self.waiting.add(call)
        elif call.step.is_effect and self._run.naming.unreached:
            self._gated.append(call)
        else:
            self.signal(call, Signal.RUN)

    def _moved(self) -> None:
        self._moved_at = time.monotonic()

    # Deciding what comes next.

    def advance(self) -> float | None:
        """Returns the seconds until it should be called again, or None for "when poked"."""
        with self.lock:
            if self.halted:
                return self._unwind()
            if (again_in := self._hand_out()) is not None:
                return again_in
            self._gated = [call for call in self._gated if not call.cancelled]
            if self._gated and not self._run.naming.unreached:
                return self._admit(self._gated)
            if asked := self.line.first_asked():
                return self._get_past_gap(*asked)
            if self.waiting.is_looking():
                return None
            if ended := self.waiting.take_ended():
                return self._end_wait(*ended)
            if self._gated and not self.in_flight:
                return self._get_past_gate()
            if self.waiting.calls:
                return self._wait()
            self._idled, self._idle_since = 0, None
            self.waiting.keep_up()
            return None

    def _hand_out(self) -> float | None:
        if not (asked := self.line.first_asked()):
            return None
        (order, call), first = asked, self.line.first()
        stored = self._steps[call.step.id]
        if (first and first[0] < order) or stored.state is StepState.CANCELLED:
            return None
        early = self._moved_at + _THREAD_HEAD_START - time.monotonic()
        if self._last_served and order <= self.line.last_stored and early > 0:
            return early
        self._last_served = call.branch if call.branch and call.branch.threaded else None
        self._branches.timer = None
        self._moved()
        self.signal(self.line.take(), Signal.RETURN)
        return 0

    def _get_past_gap(self, order: int, call: Call) -> float | None:
        """The next outcome is not asked for, or is of a read that the first run cancelled."""
        first = self.line.first()
        if first and self.line.last_stored < first[0] < order:
            return None  # it is being committed
        skips = first is not None and first[0] < order
        stored = self._steps[call.step.id]
        awaited = self._steps[first[1]] if first and skips else stored
        times_out = stored.state is StepState.CANCELLED and awaited.timer == stored.timer
        if (again_in := self._hold_for(awaited, call.branch if times_out else None)) is not None:
            return again_in
        if skips:
            self.line.skip_to(order)
        else:
            self._begin(self.line.take())  # this code does not cancel it, so it needs an outcome
        return 0

    def _get_past_gate(self) -> float | None:
        unreached = [self._steps[step_id] for step_id in self._run.naming.unreached]
        first = self.line.first()
        awaited = self._steps[first[1]] if first else unreached[0]
        if (again_in := self._hold_for(awaited, None)) is not None:
            return again_in
        if safe := [call for call in self._gated if self._may_pass(call, unreached)]:
            return self._admit(safe)
        self._run.stop_for_mismatch(unreached[0], self._gated[0].step)
        return 0

    def _may_pass(self, call: Call, unreached: list[Step]) -> bool:
        """A failed branch let others through a semaphore. On the retry they queue behind it."""
        assert call.branch
        differs = call.step.id in self._steps or all(s.args != call.step.args for s in unreached)
        return (
            differs and all(s.overtook for s in unreached) and self._branches.has_queue(call.branch)
        )

    def _admit(self, calls: list[Call]) -> float:
        for call in calls:
            self.signal(call, Signal.RUN)
        self._gated = [call for call in self._gated if call.signal is None]
        return 0

    def _hold_for(self, awaited: Step, waiter: Branch | None) -> float | None:
        """How long to give the handler to come to `awaited`. None if it will not."""
        if self._branches.hurry(awaited, waiter):
            return 0
        blocked = [call.branch for call in self._blocked if call.branch and call.signal is None]
        if not self._branches.may_reach(awaited, blocked):
            return None
        if time.monotonic() - self._moved_at < self._patience:
            return _LOOK_AGAIN
        self._patience = _SHORT_PATIENCE
        return None

    def _end_wait(self, call: WaitCall, outcome: Entry | Exception) -> float:
        self._idled, self._idle_since = 0, None
        if isinstance(outcome, Exception):
            self.signal(call, outcome)
        else:
            entry = outcome.at(self.line.extend(call.step.id))
            self._run.defer(entry)
            self.line.ask(call, entry.more["order"])
        return 0

    def _wait(self) -> float | None:
        """Waits are open. Free the worker once the other branches have done what they can."""
        now = time.monotonic()
        self._idled += now - (self._idle_since or now)
        self._idle_since = None if self.in_flight else now
        quiet_for = now - self._moved_at
        if self.in_flight:
            done = quiet_for >= PATIENCE and all(call.can_be_dropped for call in self.in_flight)
        else:
            done = self._idled >= PATIENCE or not self._branches.may_go_on(quiet_for)
        if done and not self._gated:
            self.waiting.leave_behind(self._branches.left_behind())
            self._run.stop_for_waits()
            return 0
        self.waiting.keep_up()
        return _LOOK_AGAIN

    def _unwind(self) -> float | None:
        if self.unwind_calls():
            return 0
        if self.in_flight:
            return None
        quiet_for = time.monotonic() - self._moved_at
        if quiet_for < PATIENCE and self._branches.may_go_on(quiet_for):
            return _LOOK_AGAIN
        self._branches.unwind()
        return None
