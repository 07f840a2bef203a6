"""From a plan's journal to its snapshot. Nothing here reads a clock, a setting or a table."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from worklane.model.status import PlanEventType as Entry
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

TYPES = frozenset(Entry)

_NOT_PAUSED: dict[str, Any] = dict.fromkeys(("reason", "paused_at", "escalated_step"))
_STEP_BECOMES = {
    Entry.STEP_STARTED: StepStatus.IN_PROGRESS,
    Entry.STEP_RESULT_PROPOSED: StepStatus.VERIFY_PENDING,
    Entry.STEP_VALIDATION_PASSED: StepStatus.COMPLETED,
    Entry.STEP_VALIDATION_FAILED: StepStatus.FAILED,
    Entry.STEP_INTERRUPTED: StepStatus.INTERRUPTED,
}
# An entry about a step sets those of these fields that its payload has.
_STEP_FIELDS = ("completed_by", "result", "evidence", "output", "base", "worktree", "patch")


def replay(journal: Sequence[Event]) -> Plan:
    first = journal[0]
    times: dict[str, Any] = {"created_at": first.created_at, "updated_at": first.created_at}
    plan = Plan(plan_id=first.work_id, position=first.event_id, **times, **first.payload)
    return advance(plan, journal[1:])


def advance(plan: Plan, tail: Iterable[Event]) -> Plan:
    for event in tail:
        plan = replace(_apply(plan, event), position=event.event_id, updated_at=event.created_at)
    return plan


def _apply(plan: Plan, event: Event) -> Plan:
    told = event.payload or {}
    match entry := Entry(event.event_type):
        case Entry.PLAN_ATTACHED:
            return replace(
                plan,
                status=PlanStatus.RUNNING,
                steps=tuple(map(load_step, told["steps"])),
                acceptance_criteria=tuple(map(load_criterion, told["acceptance_criteria"])),
            )
        case Entry.POLICY_DECISION_APPLIED:
            return _decided(plan, plan.step(told["step_id"]), told, event.message)
        case Entry.NOTE_WRITTEN:
            return replace(plan, notes={**plan.notes, told["key"]: event.message or ""})
        case Entry.CRITERION_MET:
            criteria = list(plan.acceptance_criteria)
            criteria[told["index"]] = replace(criteria[told["index"]], met=True)
            return replace(plan, acceptance_criteria=tuple(criteria))
        case Entry.RUN_PAUSED:
            return replace(
                plan, status=PlanStatus.PAUSED, reason=event.message, paused_at=event.created_at,
                escalated_step=told.get("step_id"), answer=None,
            )  # fmt: skip
        case Entry.RUN_RESUMED:
            return replace(
                plan, status=PlanStatus.RUNNING, answer=told.get("answer"), **_NOT_PAUSED
            )
        case Entry.RUN_COMPLETED:
            return replace(plan, status=PlanStatus.COMPLETED)
        case Entry.RUN_FAILED:
            why = {**_NOT_PAUSED, "reason": event.message, "output": told.get("output")}
            return replace(plan, status=PlanStatus.FAILED, **why)
        case Entry.TEAMMATE_APPROVAL_BLOCKED:
            return replace(
                plan,
                teammate_runtime_condition="blocked_waiting_approval",
                teammate_blocked_reason=event.message,
                teammate_grant_request_id=told["grant_request_id"],
                teammate_grant_attempt=told["grant_attempt"],
                teammate_grant_state="pending",
            )
        case Entry.TEAMMATE_APPROVAL_UNBLOCKED:
            return replace(
                plan,
                teammate_runtime_condition=None,
                teammate_blocked_reason=None,
                teammate_grant_state=told["grant_state"],
            )
        case _:
            changes = {name: told[name] for name in _STEP_FIELDS if name in told}
            if entry in _STEP_BECOMES:
                changes |= {"status": _STEP_BECOMES[entry], "reason": event.message}
            return plan._with_step(told["step_id"], **changes)


def _decided(plan: Plan, step: PlanStep, told: dict[str, Any], reason: str | None) -> Plan:
    changes: dict[str, Any] = {"status": StepStatus.PENDING}
    match action := Action(told["action"]):
        case Action.RETRY:
            changes["retry_count"] = step.retry_count + 1
        case Action.CHANGE_AGENT:
            changes["owner_agent"] = told["new_agent"]
        case Action.CHANGE_VALIDATOR:
            changes["validator"] = load_validator(told["new_validator"])
        case Action.SKIP | Action.DECOMPOSE:
            changes = {"status": StepStatus.COMPLETED, "completed_by": action, "reason": reason}
            plan = _with_parts(plan, step, tuple(map(load_step, told.get("new_steps", ()))))
        case Action.ABORT | Action.ESCALATE:
            return plan  # the next entry fails or pauses it
    return plan._with_step(step.id, **changes)


def _with_parts(plan: Plan, whole: PlanStep, parts: tuple[PlanStep, ...]) -> Plan:
    """The parts follow the step that they replace, and what waited for it waits for them."""
    steps: list[PlanStep] = []
    for step in plan.steps:
        more = tuple(part.id for part in parts if whole.id in step.depends_on)
        steps.append(replace(step, depends_on=step.depends_on + more))
        steps += parts if step.id == whole.id else ()
    return replace(plan, steps=tuple(steps))
