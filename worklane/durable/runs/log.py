"""Reads and appends a run's log: those of the item's events that are a run's, numbered from 1."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from worklane.durable import entries
from worklane.model.run_events import EffectKind, RunEventType, StepEventType, is_entry, own_type
from worklane.model.times import iso
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.durable import runs


@dataclass(frozen=True)
class RunEvent:
    """One entry of the log. `status` is `recorded`, or `skipped` for a repeated side effect."""

    event_id: int
    seq: int
    event_type: str
    status: str
    step: str | None
    actor: str | None
    kind: str
    key: str | None
    payload: Any
    message: str | None
    input_hash: str | None
    output_hash: str | None
    created_at: float
    step_id: str | None = field(default=None, repr=False)  # only a handler's steps have one

    @property
    def skipped(self) -> bool:
        return self.status == "skipped"

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "created_at": iso(self.created_at)}


def read(history: Iterable[Event]) -> list[RunEvent]:
    found, seq = [], 0
    for event in filter(is_entry, history):
        stored = event.payload.get("seq")  # format 1 also counted a user's events of these types
        seq = stored if isinstance(stored, int) else seq + 1
        found.append(entry_of(event, seq))
    return found


def entry_of(event: Event, seq: int) -> RunEvent:
    fields = event.payload if isinstance(event.payload, dict) else {}

    def text(name: str) -> str | None:
        return None if fields.get(name) is None else str(fields[name])

    event_type = (own_type(event) if fields else None) or event.event_type
    return RunEvent(
        event.event_id, seq, event_type, text("status") or "recorded", text("step"),
        text("actor") or event.actor, text("class") or EffectKind.NONE.value, text("key"),
        fields.get("data"), event.message, text("input_hash"), text("output_hash"),
        event.created_at, text("id") if fields.get("journal") == event.work_id else None,
    )  # fmt: skip


def append(
    tx: Tx,
    work_id: str,
    event_type: RunEventType | StepEventType,
    actor: str,
    fields: dict[str, Any],
    via: str | None = None,
) -> Event:
    """Append an entry. The caller has locked the item.

    The entry stores its number, so that the next append need not count the log.

    `via` is a client that relays the call for `actor`. Only the relay's identity is known for sure,
    so it becomes the event's actor, and `actor` goes in the payload.
    """
    fields = {"seq": runs.next_seq(tx, work_id), **fields, "actor": via and actor}
    return entries.append(tx, work_id, event_type, via or actor, fields)
