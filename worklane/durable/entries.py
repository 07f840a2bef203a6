"""The events of a run, whether a handler's steps wrote them or an agent's own loop did.

The payload of each is an object: `step`, `class`, `key` (of the side effect), `status`
(`recorded` or `skipped`) and `data`. A handler's steps add `id`, `args` and `journal`, the id of
the item. Nulls are left out.
"""

from typing import Any

from worklane.model.status import Word
from worklane.model.work import Event
from worklane.store import Tx, events


class EffectKind(Word):
    NONE = "none"
    READ = "read"
    WRITE = "write"
    EXTERNAL_MUTATION = "external_mutation"
    PAYMENT = "payment"
    NOTIFICATION = "notification"
    DELEGATION = "delegation"

    @property
    def replayable(self) -> bool:
        """A write or a delegation may be too, but only its author can say so."""
        return self in (EffectKind.NONE, EffectKind.READ)


class RunEventType(Word):
    RUN_STARTED = "run_started"
    PLAN_LOCKED = "plan_locked"
    TOOL_CALL_STARTED = "tool_call_started"
    TOOL_CALL_FINISHED = "tool_call_finished"
    ARTIFACT_CREATED = "artifact_created"
    INTENT_PROPOSED = "intent_proposed"
    POLICY_CHECKED = "policy_checked"
    APPROVAL_REQUESTED = "approval_requested"
    APPROVAL_RECEIVED = "approval_received"
    EXECUTION_REQUESTED = "execution_requested"
    EXECUTION_SUCCEEDED = "execution_succeeded"
    DELEGATION_STARTED = "delegation_started"
    DELEGATION_FINISHED = "delegation_finished"
    CHECKPOINT_SEALED = "checkpoint_sealed"
    INTERRUPTION_DETECTED = "interruption_detected"
    RUN_RESUMED = "run_resumed"
    RUN_COMPLETED = "run_completed"
    RUN_FAILED = "run_failed"


class StepEventType(Word):
    """What a handler's steps record beyond the events that every run has."""

    EFFECT_FAILED = "effect_failed"
    EFFECT_UNKNOWN = "effect_unknown"
    EFFECT_CLEARED = "effect_cleared"  # it did not happen, and is to be run again
    SLEEP_STARTED = "sleep_started"
    NOTE = "note"


PROGRESS = frozenset(
    {
        RunEventType.PLAN_LOCKED,
        RunEventType.TOOL_CALL_FINISHED,
        RunEventType.ARTIFACT_CREATED,
        RunEventType.POLICY_CHECKED,
        RunEventType.APPROVAL_RECEIVED,
        RunEventType.EXECUTION_SUCCEEDED,
        RunEventType.DELEGATION_FINISHED,
        RunEventType.RUN_COMPLETED,
    }
)


def append(
    tx: Tx,
    work_id: str,
    event_type: RunEventType | StepEventType,
    actor: str,
    fields: dict[str, Any],
    message: str | None = None,
) -> Event:
    """The caller has locked the item."""
    payload = {name: value for name, value in fields.items() if value is not None}
    return events.append(tx, work_id, event_type, actor, message, {"status": "recorded", **payload})
