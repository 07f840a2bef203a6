"""Defines the messages in an item's inbox, their limits, and the receipt that a sender gets."""

from dataclasses import dataclass, field
from typing import Any, Literal

from worklane.model.times import iso

# The most that one item may have unread. A single message may be as large as any JSON value.
MAX_UNREAD = 10_000
MAX_UNREAD_BYTES = 16 * 1024 * 1024

# These events are not in `EventType`, whose names `append_event` refuses: programs may use them.
SENT_EVENT = "message_sent"
PASSED_EVENT = "messages_passed"


def inbox_ref(work_id: str, topic: str | None) -> str:
    """The reference that an item shows while it waits for a message on `topic`."""
    return f"inbox:{work_id}" if topic is None else f"inbox:{work_id}:{topic}"


@dataclass(frozen=True)
class Message:
    """One row of `runtime_work_message`. `value` is plain JSON, and `types` says what it was."""

    event_id: int  # of its `message_sent` event. Messages are received in this order
    topic: str | None
    message_id: str | None
    actor: str
    sent_at: float
    read_by: str | None  # the step that received it
    value: Any
    types: Any = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if name != "types"}
        return {**shown, "sent_at": iso(self.sent_at)}


@dataclass(frozen=True)
class MessageReceipt:
    """What became of a message, and which item has it. `started` means that the item is new."""

    outcome: Literal["sent", "started", "duplicate"]
    work_id: str

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))
