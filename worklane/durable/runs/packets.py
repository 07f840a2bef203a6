"""Builds a run's resume packet from its events: all that a runtime needs to continue the run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from worklane.durable.checkpoints import sealing
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.durable.runs import log
from worklane.durable.runs.log import RunEvent
from worklane.model import outside_runs
from worklane.model.agent import run_requests
from worklane.model.run_events import (
    BEGUN,
    GUARDED,
    HAPPENED,
    PROGRESS,
    EffectKind,
    RunEventType,
    StepEventType,
    is_entry,
    own_type,
)
from worklane.model.work import Event, Work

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
    declined_approvals: tuple[RunEvent, ...] = ()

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
    effects = _side_effects(counted, {e.event_id for e in history if is_entry(e) and own_type(e)})
    requests = run_requests.requests(event for event in history if event.event_id <= until)
    declined = {event.event_id for event in requests.declined}
    # A declined request stays unresolved. An agent that waits for that list to empty must not act.
    unresolved = declined | {event.event_id for event in requests.open}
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
        tuple(entry for entry in seen if entry.event_id in unresolved),
        tuple(effects.values()),
        tuple(entry for entry in effects.values() if entry.event_type in BEGUN),
        frozenset(effects),
        start.suggested_next_action if start else next(filter(None, reversed(advice)), None),
        tuple(entry for entry in seen if entry.event_id in declined),
    )


def start_details(work: Work) -> dict[str, Any]:
    """What `Runs.start` stored about an outside run. It is empty for any other item."""
    is_outside_run = outside_runs.driven_from_outside(work)
    payload = work._plain().payload
    return payload if is_outside_run and isinstance(payload, dict) else {}


def _side_effects(entries: Sequence[RunEvent], of_own_type: set[int]) -> dict[str, RunEvent]:
    """By key, each effect that must not run again: the event of its success, or else of its start.

    The packet shows events, so it cannot use the record of effects, which keeps only states.

    An event of the agent's own type may mean that the effect happened, so it blocks its key too.
    """
    effects: dict[str, RunEvent] = {}
    for entry in entries:
        of_handler = entry.step_id and entry.kind not in (EffectKind.NONE, EffectKind.READ)
        if entry.key is None or not (of_handler or entry.kind in GUARDED):
            continue
        is_first = entry.key not in effects or effects[entry.key].event_id in of_own_type
        if entry.event_id in of_own_type:
            effects.setdefault(entry.key, entry)
        elif entry.event_type in _DID_NOT_HAPPEN:
            effects.pop(entry.key, None)
        elif entry.event_type in HAPPENED or (entry.event_type in BEGUN and is_first):
            effects[entry.key] = entry
    return effects
