"""Defines the events of a run, which a handler's steps or an agent's own loop may write.

The payload of each is an object: `step`, `class`, `key` (of the effect), `status` (`recorded` or
`skipped`) and `data`. An agent's events add `seq`. A handler's steps add `journal`, which holds the
id of the item, and the fields that `durable/journal.py` describes. Nulls are left out.

An event of a type that the agent made up is stored as a `note`, with its name in `type`. So it can
never be taken for one of worklane's own.
"""

from enum import StrEnum
from functools import cached_property
from itertools import islice

from worklane.model.input.values import dump_json
from worklane.model.status import Word
from worklane.model.work import Event


class EffectKind(Word):
    NONE = "none"
    READ = "read"
    WRITE = "write"
    EXTERNAL_MUTATION = "external_mutation"
    PAYMENT = "payment"
    NOTIFICATION = "notification"
    DELEGATION = "delegation"

    @cached_property
    def replayable(self) -> bool:
        """Whether it is always safe to repeat. For a write or a delegation, its author must say."""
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
    STEPS_EXCUSED = "steps_excused"  # a replay may skip these steps
    ARGUMENTS_CHANGED = "arguments_changed"  # by another branch, after the outcome was stored
    ERROR_COMPENSATED = "error_compensated"
    STEP_CANCELLED = "step_cancelled"
    STEP_RETRYING = "step_retrying"  # a try failed, and the step's own policy allows another
    VALUE_DRAWN = "value_drawn"  # the time, a random number or an id
    SLEEP_STARTED = "sleep_started"
    JOIN_STARTED = "join_started"
    RECEIVE_STARTED = "receive_started"
    WAIT_ENDED = "wait_ended"  # the handler got a reply or messages, or woke from a sleep
    PATCH_CHECKED = "patch_checked"
    PAYLOAD_BUILT = "payload_built"  # from plain JSON, by the handler's annotation
    NOTE = "note"
    SPEND_RECORDED = "spend_recorded"  # by `ctx.spend` in handler code, where it is a step
    USAGE_RECORDED = "usage_recorded"  # spending inside a step


class StepState(StrEnum):
    STARTED = "started"  # an effect or a wait has begun, and has no outcome yet
    DONE = "done"
    FAILED = "failed"  # it raised an error
    RETRYING = "retrying"  # a try failed, and the step waits for the next
    UNKNOWN = "unknown"
    CLEARED = "cleared"
    CANCELLED = "cancelled"  # a read or a wait that the handler gave up


# The state in which each entry of a handler's journal leaves its step.
STATE_AFTER: dict[str, StepState] = {
    RunEventType.EXECUTION_REQUESTED: StepState.STARTED,
    RunEventType.APPROVAL_REQUESTED: StepState.STARTED,
    StepEventType.SLEEP_STARTED: StepState.STARTED,
    StepEventType.JOIN_STARTED: StepState.STARTED,
    StepEventType.RECEIVE_STARTED: StepState.STARTED,
    RunEventType.EXECUTION_SUCCEEDED: StepState.DONE,
    RunEventType.DELEGATION_STARTED: StepState.DONE,
    RunEventType.DELEGATION_FINISHED: StepState.DONE,
    RunEventType.ARTIFACT_CREATED: StepState.DONE,
    StepEventType.WAIT_ENDED: StepState.DONE,
    StepEventType.PATCH_CHECKED: StepState.DONE,
    StepEventType.NOTE: StepState.DONE,
    StepEventType.SPEND_RECORDED: StepState.DONE,
    StepEventType.VALUE_DRAWN: StepState.DONE,
    StepEventType.STEP_RETRYING: StepState.RETRYING,
    StepEventType.EFFECT_FAILED: StepState.FAILED,
    StepEventType.EFFECT_UNKNOWN: StepState.UNKNOWN,
    StepEventType.EFFECT_CLEARED: StepState.CLEARED,
    StepEventType.STEP_CANCELLED: StepState.CANCELLED,
}

TYPES = frozenset({*RunEventType, *StepEventType})

# The events that add to what an item has spent.
SPENDING = frozenset({StepEventType.SPEND_RECORDED, StepEventType.USAGE_RECORDED})

# How the payload of a run's event begins: today, and twice in format 1.
ENTRY_STARTS = ('{"format":2,"status":', '{"status":"recorded",', '{"status":"skipped","seq":')

# The events that count as progress.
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

# These apply to an agent's own events. GUARDED has the kinds of effect whose keys may not repeat.
# BEGUN and HAPPENED have the events which say that such an effect began, or happened.
GUARDED = frozenset({EffectKind.EXTERNAL_MUTATION, EffectKind.PAYMENT, EffectKind.NOTIFICATION})
BEGUN = frozenset(
    {
        RunEventType.TOOL_CALL_STARTED,
        RunEventType.EXECUTION_REQUESTED,
        RunEventType.DELEGATION_STARTED,
    }
)
HAPPENED = frozenset(
    {
        RunEventType.TOOL_CALL_FINISHED,
        RunEventType.EXECUTION_SUCCEEDED,
        RunEventType.DELEGATION_FINISHED,
        RunEventType.ARTIFACT_CREATED,
    }
)
ENDINGS = frozenset({RunEventType.RUN_COMPLETED, RunEventType.RUN_FAILED})


def is_entry(event: Event) -> bool:
    """Whether the event belongs to a run. One from `append_event` may have the same type."""
    if event.event_type not in TYPES or not isinstance(event.payload, dict):
        return False
    first = list(islice(event.payload.items(), 2))
    if first == [("format", 2), ("status", "recorded")]:  # the usual case, and the fastest
        return True
    return dump_json(dict(first)).startswith(ENTRY_STARTS)


def own_type(event: Event) -> str | None:
    """The type that the agent made up for this entry, if it did."""
    name = event.payload.get("type") if event.event_type == StepEventType.NOTE else None
    return name if isinstance(name, str) and "seq" in event.payload else None
