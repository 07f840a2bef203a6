"""Keeps one execution's copy of its item's unread messages."""

from collections import defaultdict, deque
from collections.abc import Sequence
from operator import attrgetter

from worklane.model.agent.messages import Message
from worklane.store import Tx
from worklane.store.work import messages


class UnreadMessages:
    """The sequencer's lock guards all but `fetch`."""

    def __init__(self, work_id: str) -> None:
        # By step id: the messages that a call has taken, and has not returned to the handler yet.
        self.taken: dict[str, list[Message]] = {}
        self._work_id = work_id
        self._by_topic: dict[str | None, deque[Message]] = defaultdict(deque)
        self._newest = 0

    def fetch(self, tx: Tx) -> list[Message]:
        """Read the messages that are newer than the copy. Pass them to `extend`."""
        return messages.unread(tx, self._work_id, self._newest)

    def extend(self, fetched: Sequence[Message]) -> None:
        for message in fetched:
            self._by_topic[message.topic].append(message)
            self._newest = message.event_id

    def on(self, topic: str | None) -> Sequence[Message]:
        """The topic's messages, oldest first."""
        return self._by_topic[topic]

    def take(self, step_id: str, topic: str | None, count: int) -> None:
        self.taken[step_id] = [self._by_topic[topic].popleft() for _ in range(count)]

    def put_back(self, step_id: str) -> None:
        """Undo `take`, for a call that was cancelled before it could return."""
        if taken := self.taken.pop(step_id, None):
            topic = taken[0].topic
            merged = sorted([*taken, *self._by_topic[topic]], key=attrgetter("event_id"))
            self._by_topic[topic] = deque(merged)
