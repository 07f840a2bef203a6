"""The steps of a handler, as its item's events tell them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from worklane.durable import entries
from worklane.durable.entries import EffectKind, RunEventType, StepEventType
from worklane.model.status import EventType
from worklane.model.work import Event
from worklane.store import Tx, events, intents


class StepState(StrEnum):
    STARTED = "started"  # an intent or a wait, with no outcome yet
    DONE = "done"
    FAILED = "failed"  # it raised, and is known not to have happened
    UNKNOWN = "unknown"
    CLEARED = "cleared"


@dataclass(frozen=True)
class Step:
    """`id` is the step's name and its occurrence in the item, as in `pay#1`."""

    id: str
    kind: EffectKind = EffectKind.NONE
    key: str | None = None
    args: str | None = None  # a hash
    idempotent: bool = False
    state: StepState = StepState.STARTED
    data: Any = None

    @property
    def name(self) -> str:
        return self.id.rpartition("#")[0]

    @property
    def may_rerun(self) -> bool:
        return self.kind.replayable or self.idempotent

    @property
    def finished(self) -> bool:
        return self.state in (StepState.DONE, StepState.FAILED)

    @property
    def unsettled(self) -> bool:
        """It may have happened, and running it again would not be safe."""
        return self.state in (StepState.STARTED, StepState.UNKNOWN) and not self.may_rerun

    def get(self, name: str) -> Any:
        return self.data.get(name) if isinstance(self.data, dict) else None

    def to_json(self) -> dict[str, Any]:
        told = {"step": self.id, "kind": self.kind, "state": self.state, "key": self.key}
        return {**told, "value": self.get("value"), "error": self.get("error")}


_STATE_AFTER: dict[str, StepState] = {
    RunEventType.EXECUTION_REQUESTED: StepState.STARTED,
    RunEventType.APPROVAL_REQUESTED: StepState.STARTED,
    RunEventType.EXECUTION_SUCCEEDED: StepState.DONE,
    RunEventType.DELEGATION_STARTED: StepState.DONE,
    RunEventType.DELEGATION_FINISHED: StepState.DONE,
    RunEventType.ARTIFACT_CREATED: StepState.DONE,
    StepEventType.SLEEP_STARTED: StepState.DONE,
    StepEventType.NOTE: StepState.DONE,
    StepEventType.EFFECT_FAILED: StepState.FAILED,
    StepEventType.EFFECT_UNKNOWN: StepState.UNKNOWN,
    StepEventType.EFFECT_CLEARED: StepState.CLEARED,
}


def write(
    tx: Tx,
    work_id: str,
    actor: str,
    step: Step,
    event_type: RunEventType | StepEventType,
    data: dict[str, Any] | None = None,
    message: str | None = None,
) -> Step:
    """Returns the step as it now stands."""
    state = _STATE_AFTER[event_type]
    after = Step(step.id, step.kind, step.key, step.args, step.idempotent, state, data)
    if after.unsettled:
        intents.add(tx, work_id, step.id)
    elif not step.may_rerun:
        intents.remove(tx, intents.ref(work_id, step.id))
    fields = {
        "journal": work_id,
        "id": step.id,
        "step": step.name,
        "class": step.kind,
        "key": step.key,
        "args": step.args,
        "idempotent": step.idempotent or None,
        "data": data,
    }
    entries.append(tx, work_id, event_type, actor, fields, message)
    return after


def read(tx: Tx, work_id: str) -> dict[str, Step]:
    return fold(events.of_work(tx, work_id))


def fold(history: Iterable[Event]) -> dict[str, Step]:
    steps: dict[str, Step] = {}
    asking: dict[str, str] = {}  # the step that waits on each reference
    for event in history:
        told = event.payload if isinstance(event.payload, dict) else {}
        if event.event_type == EventType.REPLIED and told.get("ref") in asking:
            asked = steps[asking.pop(told["ref"])]
            steps[asked.id] = replace(asked, state=StepState.DONE, data={"value": told["value"]})
        # Anyone may append an event of the same type, or a copy of another item's.
        elif event.event_type in _STATE_AFTER and told.get("journal") == event.work_id:
            steps[told["id"]] = step = Step(
                told["id"],
                _KINDS.get(str(told.get("class")), EffectKind.NONE),
                told.get("key"),
                told.get("args"),
                bool(told.get("idempotent")),
                _STATE_AFTER[event.event_type],
                told.get("data"),
            )
            if event.event_type == RunEventType.APPROVAL_REQUESTED:
                asking[str(step.get("ref"))] = step.id
    return steps


_KINDS = {kind.value: kind for kind in EffectKind}
