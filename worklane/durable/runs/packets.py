"""Builds a run's resume packet from its events: all that a runtime needs to continue the run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from worklane.durable.checkpoints import sealing
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.durable.runs import log
from worklane.durable.runs.log import RunEvent
from worklane.model import outside_runs
from worklane.model.run_events import (
    BEGUN,
    GUARDED,
    HAPPENED,
    PROGRESS,
    EffectKind,
    RunEventType,
    StepEventType,
)
from worklane.model.status import EventType
from worklane.model.work import Event, Work

_APPROVAL_IDS = ("intentId", "requestId", "intent_id", "request_id", "ref")
_DID_NOT_HAPPEN = (StepEventType.EFFECT_FAILED, StepEventType.EFFECT_CLEARED)


@dataclass(frozen=True)
class Packet:
    """A resume packet. Its JSON is described in docs/reference/python.md."""

    version: int
    work_id: str
    ledger_id: str
    parent_id: str | None
    agent: str | None
    intent: str | None
    runtime: str | None
    permissions: Any
    checkpoint_id: str | None
    current_step: str | None
    last_safe_event_id: int | None
    receipts: tuple[RunEvent, ...]
    artifacts: tuple[RunEvent, ...]
    unresolved_approvals: tuple[RunEvent, ...]
    side_effects: tuple[RunEvent, ...]
    unknown_effects: tuple[RunEvent, ...]
    blocked_keys: frozenset[str]
    suggested_next_action: str | None

    def to_json(self) -> dict[str, Any]:
        lists = {k: [e.to_json() for e in v] for k, v in vars(self).items() if isinstance(v, tuple)}
        return {**vars(self), **lists, "blocked_keys": sorted(self.blocked_keys)}


@dataclass(frozen=True)
class Run:
    """A run as it stands. Only `start` and `resume` give a `token`."""

    work: Work
    packet: Packet
    checkpoints: tuple[Checkpoint, ...]
    event_count: int
    token: str | None = field(default=None, repr=False)

    @property
    def work_id(self) -> str:
        return self.work.work_id

    def to_json(self) -> dict[str, Any]:
        return {
            "work": self.work.to_json(),
            "packet": self.packet.to_json(),
            "checkpoints": [checkpoint.to_json() for checkpoint in self.checkpoints],
            "event_count": self.event_count,
        }


def build(
    work: Work, history: Sequence[Event], sealed: Sequence[Checkpoint], start: Checkpoint | None
) -> Packet:
    """Build the packet as of the checkpoint `start`, or as of now.

    Side effects are always listed as of now, because going back to a checkpoint does not undo them.
    """
    whole = log.read(history)
    counted = [entry for entry in whole if not entry.skipped]
    until = start.event_id if start else float("inf")
    seen = [entry for entry in counted if entry.event_id <= until]
    receipts = tuple(entry for entry in seen if entry.event_type in PROGRESS)
    last_safe = receipts[-1].event_id if receipts else None
    latest = start or (sealed[-1] if sealed else None)
    # A checkpoint's suggested action applies only until the run makes further progress.
    advice = [c.suggested_next_action for c in sealed if c.event_id >= (last_safe or 0)]
    effects = _side_effects(counted)
    about = start_details(work)
    return Packet(
        sealing.VERSION,
        work.work_id,
        work.source_id,
        work.parent_id,
        about.get("agent", work.owner),
        about.get("intent", work.task),
        about.get("runtime"),
        about.get("permissions"),
        latest.checkpoint_id if latest else None,
        next((entry.step for entry in reversed(seen) if entry.step), None),
        last_safe,
        receipts,
        tuple(entry for entry in receipts if entry.event_type == RunEventType.ARTIFACT_CREATED),
        _unresolved(seen, [event for event in history if event.event_id <= until]),
        tuple(effects.values()),
        tuple(entry for entry in effects.values() if entry.event_type not in HAPPENED),
        frozenset(effects),
        start.suggested_next_action if start else next(filter(None, reversed(advice)), None),
    )


def start_details(work: Work) -> dict[str, Any]:
    """What `Runs.start` stored about an outside run. It is empty for any other item."""
    is_outside_run = outside_runs.driven_from_outside(work)
    return work.payload if is_outside_run and isinstance(work.payload, dict) else {}


def _side_effects(entries: Sequence[RunEvent]) -> dict[str, RunEvent]:
    """By key, each effect that must not run again: the event of its success, or else of its start.

    The packet shows events, so it cannot use the record of effects, which keeps only states.
    """
    effects: dict[str, RunEvent] = {}
    for entry in entries:
        of_handler = entry.step_id and entry.kind not in (EffectKind.NONE, EffectKind.READ)
        if entry.key is None or not (of_handler or entry.kind in GUARDED):
            continue
        if entry.event_type in _DID_NOT_HAPPEN:
            effects.pop(entry.key, None)
        elif entry.event_type in HAPPENED:
            effects[entry.key] = entry
        elif entry.event_type in BEGUN:
            effects.setdefault(entry.key, entry)
    return effects


def _unresolved(entries: Sequence[RunEvent], history: Sequence[Event]) -> tuple[RunEvent, ...]:
    """The approval requests that no `approval_received`, reply or cancel has settled."""
    by_id = {entry.event_id: entry for entry in entries}
    asked: dict[str | None, RunEvent] = {}
    for event in history:
        entry = by_id.get(event.event_id)
        if event.event_type == EventType.REPLIED:
            asked.pop(_approval_id(event.payload), None)
        elif entry and entry.event_type == RunEventType.APPROVAL_REQUESTED:
            asked[_approval_id(entry.payload) or f"step:{entry.step}"] = entry
        elif entry and entry.event_type == StepEventType.STEP_CANCELLED:
            asked = {name: one for name, one in asked.items() if one.step_id != entry.step_id}
        elif entry and entry.event_type == RunEventType.APPROVAL_RECEIVED:
            asked.pop(_approval_id(entry.payload) or f"step:{entry.step}", None)
    return tuple(asked.values())


def _approval_id(payload: Any) -> str | None:
    fields = payload if isinstance(payload, dict) else {}
    return next(
        (f"id:{fields[name]}" for name in _APPROVAL_IDS if fields.get(name) is not None), None
    )
