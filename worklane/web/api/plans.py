"""Serves the routes for plans.

The token's name is the agent's name. The scope `operate` makes the agent an orchestrator, and the
scope `work` makes it an executor.
"""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Response
from pydantic import Field

from worklane.model.access import Scope
from worklane.model.output.text import comma_separated
from worklane.plans.snapshot import Action
from worklane.web.api import pages
from worklane.web.api.bodies import (
    Body,
    Cursor,
    Limit,
    Name,
    Parameters,
    or_empty,
    word,
)
from worklane.web.api.history import EventsQuery
from worklane.web.api.openapi import shapes
from worklane.web.api.openapi.plan_format import PlanInput, StepsInput, ValidatorInput
from worklane.web.callers import Caller, Holder, HolderOrOperator, Operator, RequiresScope
from worklane.web.errors import json_response
from worklane.web.plan_calls import executor_plans_of, in_plan_thread, plans_of

router = APIRouter(prefix="/plans")

PlanId = Annotated[str, Path(description="The plan's `plan_id`, which is also its `work_id`.")]
PlanReader = Annotated[Caller, Depends(RequiresScope(Scope.READ, Scope.WORK, Scope.OPERATE))]


class NewPlan(Body):
    plan: PlanInput
    session_key: Name
    original_request: Name
    workspace: Name | None = Field(None, description="A folder on the server.")


class PlanQuery(Parameters):
    status: list[str] = Field(default_factory=list, description="Repeat it, or use commas.")
    session_key: Name | None = None
    limit: Limit = 50
    before: Cursor = None


class ResumableQuery(Parameters):
    session_key: Name
    message: str | None = Field(
        None, description="If given, no plan is listed unless this message asks to go on."
    )


class NoteQuery(Parameters):
    key: Name


class OnStep(Body):
    step_id: Name


class Proposal(OnStep):
    token: Name = Field(description="The `lease_token` of the start.")
    result: Name
    evidence: Any = None


class Approval(OnStep):
    reason: str | None = None


class Rejection(OnStep):
    reason: Name


class Decision(OnStep):
    action: Annotated[Action, word(Action)]
    reason: Name
    new_steps: StepsInput = None
    new_agent: Name | None = None
    new_validator: ValidatorInput = None


class Pause(Body):
    reason: str | None = None


class Resumption(Body):
    session_key: Name


class Block(Body):
    request_id: Name
    reason: Name


class Unblock(Body):
    request_id: Name
    granted: bool = True


class NewNote(Body):
    key: Name
    value: Name


@router.post("", status_code=201, response_model=shapes.Plan)
@in_plan_thread
def create_plan(caller: Operator, body: NewPlan) -> Response:
    """Create a plan. If it is refused, the error lists all its `faults`. Scope: `operate`."""
    return json_response(plans_of(caller).create(**dict(body)).to_json(), 201)


@router.get("", response_model=shapes.PlanPage)
def list_plans(caller: PlanReader, query: Annotated[PlanQuery, Query()]) -> Response:
    """Newest first. Scope: `read`, `work` or `operate`."""
    found = plans_of(caller).list_plans(
        status=comma_separated(query.status),
        session_key=query.session_key,
        limit=query.limit + 1,
        before=query.before,
    )
    return pages.page(found, query.limit, lambda plan: plan.plan_id)


@router.get("/resumable", response_model=shapes.PlanList)
def list_resumable_plans(caller: PlanReader, query: Annotated[ResumableQuery, Query()]) -> Response:
    """The session's plans that `resume` would take. Scope: `read`, `work` or `operate`."""
    return pages.whole(plans_of(caller).resumable(**dict(query)))


@router.get("/{plan_id}", response_model=shapes.Plan)
@in_plan_thread
def get_plan(caller: PlanReader, plan_id: PlanId) -> Response:
    """Scope: `read`, `work` or `operate`."""
    return json_response(plans_of(caller).get(plan_id).to_json())


@router.get("/{plan_id}/journal", response_model=shapes.EventPage)
@in_plan_thread
def list_journal(
    caller: PlanReader, plan_id: PlanId, query: Annotated[EventsQuery, Query()]
) -> Response:
    """The plan's own events, oldest first. Scope: `read`, `work` or `operate`."""
    found = [event for event in plans_of(caller).journal(plan_id) if event.event_id > query.after]
    return pages.page(found, query.limit, lambda event: event.event_id)


@router.get("/{plan_id}/active", response_model=shapes.ActiveStep)
@in_plan_thread
def get_active_step(caller: HolderOrOperator, plan_id: PlanId) -> Response:
    """The step to attend to, or null. An executor sees only its own. Scope: `work` or `operate`."""
    step = plans_of(caller).active(plan_id)
    return json_response({"step": step and step.to_json()})


@router.post("/{plan_id}/start", response_model=shapes.Assignment)
@in_plan_thread
def start_step(caller: Holder, plan_id: PlanId, body: OnStep) -> Response:
    """Lease a step whose `owner_agent` is the token's name. Scope: `work`."""
    return json_response(executor_plans_of(caller).start(plan_id, body.step_id).to_json())


@router.post("/{plan_id}/propose", response_model=shapes.Plan)
@in_plan_thread
def propose_result(caller: Holder, plan_id: PlanId, body: Proposal) -> Response:
    """Answers once the validator has run. The step's `status` is the verdict. Scope: `work`."""
    return json_response(executor_plans_of(caller).propose(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/approve", response_model=shapes.Plan)
@in_plan_thread
def approve_step(caller: Operator, plan_id: PlanId, body: Approval) -> Response:
    """Complete a step that awaits approval. Scope: `operate`."""
    return json_response(plans_of(caller).approve(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/reject", response_model=shapes.Plan)
@in_plan_thread
def reject_step(caller: Operator, plan_id: PlanId, body: Rejection) -> Response:
    """Fail a step that awaits approval. Scope: `operate`."""
    return json_response(plans_of(caller).reject(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/policy", response_model=shapes.Plan)
@in_plan_thread
def apply_policy(caller: Operator, plan_id: PlanId, body: Decision) -> Response:
    """Decide what becomes of a step that failed or was interrupted. Scope: `operate`."""
    return json_response(plans_of(caller).apply_policy(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/pause", response_model=shapes.Plan)
@in_plan_thread
def pause_plan(
    caller: Operator, plan_id: PlanId, body: Annotated[Pause, or_empty(Pause)]
) -> Response:
    """No step starts until the plan is resumed. Scope: `operate`."""
    return json_response(plans_of(caller).pause(plan_id, body.reason).to_json())


@router.post("/{plan_id}/resume", response_model=shapes.Plan)
@in_plan_thread
def resume_plan(caller: Operator, plan_id: PlanId, body: Resumption) -> Response:
    """Only with the plan's `session_key`, and within `plans.stale_ttl`. Scope: `operate`."""
    return json_response(plans_of(caller).resume(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/block", response_model=shapes.Plan)
@in_plan_thread
def block_plan(caller: HolderOrOperator, plan_id: PlanId, body: Block) -> Response:
    """Record that a teammate awaits a permission. Scope: `work` or `operate`."""
    return json_response(plans_of(caller).block(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/unblock", response_model=shapes.Plan)
@in_plan_thread
def unblock_plan(caller: HolderOrOperator, plan_id: PlanId, body: Unblock) -> Response:
    """Record how that request ended. It grants nothing. Scope: `work` or `operate`."""
    return json_response(plans_of(caller).unblock(plan_id, **dict(body)).to_json())


@router.get("/{plan_id}/notes", response_model=shapes.Note)
@in_plan_thread
def get_note(caller: PlanReader, plan_id: PlanId, query: Annotated[NoteQuery, Query()]) -> Response:
    """`value` is null if there is no such note. Scope: `read`, `work` or `operate`."""
    return json_response({"key": query.key, "value": plans_of(caller).note(plan_id, query.key)})


@router.post("/{plan_id}/notes", response_model=shapes.Note)
@in_plan_thread
def write_note(caller: HolderOrOperator, plan_id: PlanId, body: NewNote) -> Response:
    """It replaces the note under that key. Scope: `work` or `operate`."""
    return json_response({"key": body.key, "value": plans_of(caller).note(plan_id, **dict(body))})
