"""Keeps the queue of outcomes: first the journal's, in their original order, then new ones.

The queue also holds each call that was made while another call was under way, or after a timer.
Later outcomes wait until the replay has made that call. So a timeout that cancelled nothing, such
as that of `asyncio.wait`, runs out again on replay.
"""

import heapq
from collections import deque
from itertools import count

from worklane.durable.journal import Journal
from worklane.durable.replay.call import Call
from worklane.model.run_events import StepState


class OutcomeQueue:
    """An `order` is an outcome's number in the queue. The sequencer's lock guards this."""

    def __init__(self, journal: Journal) -> None:
        stored = sorted(
            (step.order, step.id)
            for step in journal.steps.values()
            if step.order and not step.skip_reason and step.is_ordered
        )
        calls = sorted(
            (step.after, step.id)
            for step in journal.steps.values()
            if step.after is not None
            and not (step.skip_reason or step.withdrawn or step.state is StepState.CLEARED)
        )
        self.last_stored = journal.last_order
        self.last_given = 0  # the order of the last outcome that was handed out
        self.highest_given = 0  # the highest order that was handed out
        self._calls, self._uncalled = deque(calls), {step_id for _, step_id in calls}
        self._next = count(journal.last_order + 1).__next__
        self._outcomes = deque(stored)
        self._pending = {step_id: order for order, step_id in stored}
        self._asked: list[tuple[int, int, Call]] = []  # a heap of the calls that wait, by order

    def append(self, step_id: str) -> int:
        """Reserve the next order for an outcome that is about to be stored."""
        order = self._pending[step_id] = self._next()
        self._outcomes.append((order, step_id))
        return order

    def ask(self, call: Call, order: int) -> None:
        """Note that `call` waits for the outcome with this order."""
        heapq.heappush(self._asked, (order, id(call), call))

    def remove(self, step_id: str) -> None:
        self._pending.pop(step_id, None)

    def mark_called(self, step_id: str) -> None:
        self._uncalled.discard(step_id)

    def first(self) -> tuple[int, str] | None:
        """The order and step id of the next outcome to hand out, or of the next call to expect."""
        call, outcome = self._first_call(), self._first_outcome()
        return call if call and (not outcome or call[0] < outcome[0]) else outcome

    def _first_call(self) -> tuple[int, str] | None:
        while self._calls and self._calls[0][1] not in self._uncalled:
            self._calls.popleft()
        return self._calls[0] if self._calls else None

    def _first_outcome(self) -> tuple[int, str] | None:
        while self._outcomes and self._pending.get(self._outcomes[0][1]) != self._outcomes[0][0]:
            self._outcomes.popleft()
        return self._outcomes[0] if self._outcomes else None

    def first_asked(self) -> tuple[int, Call] | None:
        """The earliest outcome that a call waits for: its order, and that call."""
        while self._asked and self._asked[0][2].cancelled:
            heapq.heappop(self._asked)
        return (self._asked[0][0], self._asked[0][2]) if self._asked else None

    def take(self) -> Call:
        """Remove the call that `first_asked` gives, and count its outcome as handed out."""
        order, _, call = heapq.heappop(self._asked)
        self.remove(call.step.id)
        self.last_given, self.highest_given = order, max(self.highest_given, order)
        return call

    def skip_to(self, order: int) -> None:
        """Stop waiting for the stored outcomes and calls before `order`.

        The handler still gets such an outcome if it asks for it later.
        """
        while (first := self._first_outcome()) and first[0] < min(order, self.last_stored + 1):
            self.remove(first[1])
        while (first := self._first_call()) and first[0] < order:
            self.mark_called(first[1])

    def clear(self) -> None:
        self._asked.clear()
