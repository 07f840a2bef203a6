"""Computes a plan's snapshot from the entries of its journal.

Nothing here reads a clock, a setting or a table, so the same entries always give the same plan.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from worklane.model.status import PlanEventType
from worklane.model.work import Event
from worklane.plans.snapshot import (
    Action,
    Plan,
    PlanStatus,
    PlanStep,
    StepStatus,
    load_criterion,
    load_step,
    load_validator,
)

EVENT_TYPES = frozenset(PlanEventType)

_NOT_PAUSED: dict[str, Any] = dict.fromkeys(("reason", "paused_at", "escalated_step"))
_NEW_STEP_STATUS = {
    PlanEventType.STEP_STARTED: StepStatus.IN_PROGRESS,
    PlanEventType.STEP_RESULT_PROPOSED: StepStatus.VERIFY_PENDING,
    PlanEventType.STEP_VALIDATION_PASSED: StepStatus.COMPLETED,
    PlanEventType.STEP_VALIDATION_FAILED: StepStatus.FAILED,
    PlanEventType.STEP_INTERRUPTED: StepStatus.INTERRUPTED,
}
# An entry about a step copies these fields from its payload to the step, if they are present.
_STEP_FIELDS = (
    "completed_by",
    "result",
    "evidence",
    "output",
    "base",
    "worktree",
    "patch",
    "max_retries",
)


def rebuild(journal: Sequence[Event]) -> Plan:
    first = journal[0]
    times: dict[str, Any] = {"created_at": first.created_at, "updated_at": first.created_at}
    plan = Plan(plan_id=first.work_id, position=first.event_id, **times, **first.payload)
    return advance(plan, journal[1:])


def advance(plan: Plan, events: Iterable[Event]) -> Plan:
    for event in events:
        plan = replace(_apply(plan, event), position=event.event_id, updated_at=event.created_at)
    return plan


def _apply(plan: Plan, event: Event) -> Plan:
    payload = event.payload or {}
    match event_type := PlanEventType(event.event_type):
        case PlanEventType.PLAN_ATTACHED:
            return replace(
                plan,
                status=PlanStatus.RUNNING,
                steps=tuple(map(load_step, payload["steps"])),
                acceptance_criteria=tuple(map(load_criterion, payload["acceptance_criteria"])),
            )
        case PlanEventType.POLICY_DECISION_APPLIED:
            return _apply_decision(plan, plan.step(payload["step_id"]), payload, event.message)
        case PlanEventType.NOTE_WRITTEN:
            return replace(plan, notes={**plan.notes, payload["key"]: event.message or ""})
        case PlanEventType.CRITERION_MET:
            criteria = list(plan.acceptance_criteria)
            criteria[payload["index"]] = replace(criteria[payload["index"]], met=True)
            return replace(plan, acceptance_criteria=tuple(criteria))
        case PlanEventType.RUN_PAUSED:
            return replace(
                plan, status=PlanStatus.PAUSED, reason=event.message, paused_at=event.created_at,
                escalated_step=payload.get("step_id"), answer=None,
            )  # fmt: skip
        case PlanEventType.RUN_RESUMED:
            return replace(
                plan, status=PlanStatus.RUNNING, answer=payload.get("answer"), **_NOT_PAUSED
            )
        case PlanEventType.RUN_COMPLETED:
            return replace(plan, status=PlanStatus.COMPLETED)._with_outputs(payload.get("outputs"))
        case PlanEventType.RUN_FAILED:
            why = {**_NOT_PAUSED, "reason": event.message, "output": payload.get("output")}
            return replace(plan, status=PlanStatus.FAILED, **why)
        case PlanEventType.TEAMMATE_APPROVAL_BLOCKED:
            return replace(
                plan,
                teammate_runtime_condition="blocked_waiting_approval",
                teammate_blocked_reason=event.message,
                teammate_grant_request_id=payload["grant_request_id"],
                teammate_grant_attempt=payload["grant_attempt"],
                teammate_grant_state="pending",
            )
        case PlanEventType.TEAMMATE_APPROVAL_UNBLOCKED:
            return replace(
                plan,
                teammate_runtime_condition=None,
                teammate_blocked_reason=None,
                teammate_grant_state=payload["grant_state"],
            )
        case _:
            changes = {name: payload[name] for name in _STEP_FIELDS if name in payload}
            if event_type in _NEW_STEP_STATUS:
                changes |= {"status": _NEW_STEP_STATUS[event_type], "reason": event.message}
                changes["conflicts"] = tuple(payload.get("conflicts", ()))
            if "depends_on" in payload:
                changes["depends_on"] = tuple(payload["depends_on"])
            return plan._with_step(payload["step_id"], **changes)


def _apply_decision(
    plan: Plan, step: PlanStep, payload: dict[str, Any], reason: str | None
) -> Plan:
    changes: dict[str, Any] = {"status": StepStatus.PENDING}
    match action := Action(payload["action"]):
        case Action.RETRY:
            changes["retry_count"] = step.retry_count + 1
        case Action.CHANGE_AGENT:
            changes["owner_agent"] = payload["new_agent"]
        case Action.CHANGE_VALIDATOR:
            changes["validator"] = load_validator(payload["new_validator"])
        case Action.SKIP | Action.DECOMPOSE:
            changes = {"status": StepStatus.COMPLETED, "completed_by": action, "reason": reason}
            changes["conflicts"] = ()
            plan = _with_parts(plan, step, tuple(map(load_step, payload.get("new_steps", ()))))
        case Action.ABORT | Action.ESCALATE:
            return plan  # the next entry fails or pauses the plan
    return plan._with_step(step.id, **changes)


def _with_parts(plan: Plan, whole: PlanStep, parts: tuple[PlanStep, ...]) -> Plan:
    """Insert `parts` after the step `whole`, and make its dependents depend on them too."""
    steps: list[PlanStep] = []
    for step in plan.steps:
        more = tuple(part.id for part in parts if whole.id in step.depends_on)
        steps.append(replace(step, depends_on=step.depends_on + more))
        steps += parts if step.id == whole.id else ()
    return replace(plan, steps=tuple(steps))
