"""Makes the steps that read the inbox: `ctx.receive` and `ctx.poll`."""

import math
from typing import Any

from worklane.durable.inbox.read_marks import POLL, RECEIVE
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.ended_waits import Ended
from worklane.durable.replay.execution import Execution
from worklane.durable.steps.waits import TimedWait, with_on_timeout
from worklane.durable.values import results
from worklane.ledger.rules import waits
from worklane.model import typed
from worklane.model.agent.messages import inbox_ref
from worklane.model.errors import UnreadableValue
from worklane.model.input import values
from worklane.model.run_events import StepEventType
from worklane.model.status import WaitKind, WaitPurpose
from worklane.model.times import Duration, parse_wait
from worklane.model.work import Event, OpenWait
from worklane.store import Tx
from worklane.store.work import messages


class ReceiveWait(TimedWait):
    """Waits for the next message. Its entry has the `value`, and in `messages` the message's id."""

    reads_inbox = True
    _name = RECEIVE

    def __init__(
        self,
        execution: Execution,
        topic: str | None,
        timeout: Duration | None = None,
        on_timeout: str | None = None,
    ) -> None:
        self._topic = topic = values.optional_name(topic, "topic")
        # A chat may rest for any time, so the policy's timeout and escalation do not apply.
        seconds = waits.NEVER if timeout is None else parse_wait(timeout, "timeout")
        ref = inbox_ref(execution.work.work_id, topic)
        asked = waits.Wait(WaitKind.EXTERNAL, ref, seconds, waits.NEVER, None, WaitPurpose.MESSAGE)
        asked = with_on_timeout(asked, on_timeout)
        step = execution.identify(self._name if topic is None else f"{self._name}:{topic}")
        super().__init__(execution, step, asked)
        self._unread = execution.sequencer.waiting.unread

    def ended(self, stored: Step | None, now: float) -> Ended | None:
        return None

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        return self._begin(tx, StepEventType.RECEIVE_STARTED, {})

    def has_message(self, tx: Tx) -> bool:
        return self._topic in messages.unread_topics(tx, self._execution.work.work_id)

    def offer(self, *, may_lose: bool) -> Ended | None:
        if may_lose or not (unread := self._unread.on(self._topic)):
            return None
        first = unread[0]
        entry = self._entry(first.value, [first.event_id], [first.types])
        return Ended((first.sent_at, first.event_id), entry)

    def _entry(self, value: Any, event_ids: list[int], types: list[Any]) -> Entry:
        data = {"value": value, "messages": event_ids}
        if any(each is not None for each in types):
            data["message_types"] = types
        return Entry(self.step, StepEventType.WAIT_ENDED, data)

    def accept(self, offered: Entry) -> None:
        assert offered.data
        self._unread.take(self.step.id, self._topic, len(offered.data["messages"]))
        self.begun = True  # so that a cancel from now on is recorded, and replaces the outcome

    def result(self, finished: Step) -> Any:
        return self._load(finished, [super().result(finished)])[0]

    def _load(self, finished: Step, plain: list[Any]) -> list[Any]:
        with self._execution.sequencer.lock:
            self._unread.taken.pop(self.step.id, None)
        types = finished.get("message_types") or [None] * len(plain)
        what = f"the message of {self.step.id}"
        # Copy each value, or a handler that changed it would change the entry before its commit.
        try:
            return [
                typed.load(values.json_value(value, what), its_types, what)
                for value, its_types in zip(plain, types, strict=True)
            ]
        except UnreadableValue as problem:
            results.stop_for_unreadable(self._execution, problem)


class PollCall(ReceiveWait):
    """Takes all the messages that have come. It ends after one read, so it is never stored open."""

    polls_first = True
    _name = POLL

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        # With `lock`, the caller asks only whether the wait needs to be opened.
        return Ended((math.inf, 0), self._entry([], [], [])) if lock else None

    def offer(self, *, may_lose: bool) -> Ended | None:
        unread = self._unread.on(self._topic)
        entry = self._entry(
            [each.value for each in unread],
            [each.event_id for each in unread],
            [each.types for each in unread],
        )
        return Ended((math.inf, 0), entry)  # after every wait that has ended

    def result(self, finished: Step) -> list[Any]:
        return self._load(finished, finished.get("value"))
