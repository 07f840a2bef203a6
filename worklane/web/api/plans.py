"""Plans. The token gives the agent its name, and its role: `operate` leads, `work` executes."""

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
    HolderOrOperator,
    Limit,
    Name,
    Parameters,
    Spelt,
    or_empty,
)
from worklane.web.api.history import EventsAfter
from worklane.web.api.openapi import shapes
from worklane.web.api.openapi.plan_format import WrittenPlan, WrittenSteps, WrittenValidator
from worklane.web.callers import Caller, Holder, Needs, Operator
from worklane.web.errors import json_response
from worklane.web.plan_calls import apart, executor, plans_of

router = APIRouter(prefix="/plans")

PlanId = Annotated[str, Path(description="The plan's `plan_id`, which is also its `work_id`.")]
Onlooker = Annotated[Caller, Depends(Needs(Scope.READ, Scope.WORK, Scope.OPERATE))]


class NewPlan(Body):
    plan: WrittenPlan
    session_key: Name
    original_request: Name
    workspace: Name | None = Field(None, description="A folder on the server.")


class PlanListing(Parameters):
    status: list[str] = Field(default_factory=list, description="Repeat it, or use commas.")
    session_key: Name | None = None
    limit: Limit = 50
    before: Cursor = None


class Candidates(Parameters):
    session_key: Name
    message: str | None = Field(None, description="There are none unless it asks to go on.")


class NoteKey(Parameters):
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
    action: Annotated[Action, Spelt]
    reason: Name
    new_steps: WrittenSteps = None
    new_agent: Name | None = None
    new_validator: WrittenValidator = None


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
@apart
def create_plan(caller: Operator, body: NewPlan) -> Response:
    """If the plan is refused, the error's `faults` has all that is wrong. Scope: `operate`."""
    return json_response(plans_of(caller).create(**dict(body)).to_json(), 201)


@router.get("", response_model=shapes.PlanPage)
def list_plans(caller: Onlooker, query: Annotated[PlanListing, Query()]) -> Response:
    """Newest first. Scope: `read`, `work` or `operate`."""
    found = plans_of(caller).list_plans(
        status=comma_separated(query.status),
        session_key=query.session_key,
        limit=query.limit + 1,
        before=query.before,
    )
    return pages.page(found, query.limit, lambda plan: plan.plan_id)


@router.get("/resumable", response_model=shapes.PlanList)
def list_resumable_plans(caller: Onlooker, query: Annotated[Candidates, Query()]) -> Response:
    """The session's plans that `resume` would take. Scope: `read`, `work` or `operate`."""
    return pages.whole(plans_of(caller).resumable(**dict(query)))


@router.get("/{plan_id}", response_model=shapes.Plan)
@apart
def get_plan(caller: Onlooker, plan_id: PlanId) -> Response:
    """Scope: `read`, `work` or `operate`."""
    return json_response(plans_of(caller).get(plan_id).to_json())


@router.get("/{plan_id}/journal", response_model=shapes.EventPage)
@apart
def list_journal(
    caller: Onlooker, plan_id: PlanId, query: Annotated[EventsAfter, Query()]
) -> Response:
    """The plan's own events, oldest first. Scope: `read`, `work` or `operate`."""
    found = [event for event in plans_of(caller).journal(plan_id) if event.event_id > query.after]
    return pages.page(found, query.limit, lambda event: event.event_id)


@router.get("/{plan_id}/active", response_model=shapes.ActiveStep)
@apart
def get_active_step(caller: HolderOrOperator, plan_id: PlanId) -> Response:
    """The step to attend to, or null. An executor sees only its own. Scope: `work` or `operate`."""
    step = plans_of(caller).active(plan_id)
    return json_response({"step": step and step.to_json()})


@router.post("/{plan_id}/start", response_model=shapes.Assignment)
@apart
def start_step(caller: Holder, plan_id: PlanId, body: OnStep) -> Response:
    """Lease a step whose `owner_agent` is the token's name. Scope: `work`."""
    return json_response(executor(caller).start(plan_id, body.step_id).to_json())


@router.post("/{plan_id}/propose", response_model=shapes.Plan)
@apart
def propose_result(caller: Holder, plan_id: PlanId, body: Proposal) -> Response:
    """Answers once the validator has run. The step's `status` is the verdict. Scope: `work`."""
    return json_response(executor(caller).propose(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/approve", response_model=shapes.Plan)
@apart
def approve_step(caller: Operator, plan_id: PlanId, body: Approval) -> Response:
    """Complete a step that awaits approval. Scope: `operate`."""
    return json_response(plans_of(caller).approve(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/reject", response_model=shapes.Plan)
@apart
def reject_step(caller: Operator, plan_id: PlanId, body: Rejection) -> Response:
    """Fail a step that awaits approval. Scope: `operate`."""
    return json_response(plans_of(caller).reject(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/policy", response_model=shapes.Plan)
@apart
def apply_policy(caller: Operator, plan_id: PlanId, body: Decision) -> Response:
    """Decide what becomes of a step that failed or was interrupted. Scope: `operate`."""
    return json_response(plans_of(caller).apply_policy(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/pause", response_model=shapes.Plan)
@apart
def pause_plan(
    caller: Operator, plan_id: PlanId, body: Annotated[Pause, or_empty(Pause)]
) -> Response:
    """No step starts until the plan is resumed. Scope: `operate`."""
    return json_response(plans_of(caller).pause(plan_id, body.reason).to_json())


@router.post("/{plan_id}/resume", response_model=shapes.Plan)
@apart
def resume_plan(caller: Operator, plan_id: PlanId, body: Resumption) -> Response:
    """Only with the plan's `session_key`, and within `plans.stale_ttl`. Scope: `operate`."""
    return json_response(plans_of(caller).resume(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/block", response_model=shapes.Plan)
@apart
def block_plan(caller: HolderOrOperator, plan_id: PlanId, body: Block) -> Response:
    """Record that a teammate awaits a permission. Scope: `work` or `operate`."""
    return json_response(plans_of(caller).block(plan_id, **dict(body)).to_json())


@router.post("/{plan_id}/unblock", response_model=shapes.Plan)
@apart
def unblock_plan(caller: HolderOrOperator, plan_id: PlanId, body: Unblock) -> Response:
    """Record how that request ended. It grants nothing. Scope: `work` or `operate`."""
    return json_response(plans_of(caller).unblock(plan_id, **dict(body)).to_json())


@router.get("/{plan_id}/notes", response_model=shapes.Note)
@apart
def get_note(caller: Onlooker, plan_id: PlanId, query: Annotated[NoteKey, Query()]) -> Response:
    """`value` is null if there is no such note. Scope: `read`, `work` or `operate`."""
    return json_response({"key": query.key, "value": plans_of(caller).note(plan_id, query.key)})


@router.post("/{plan_id}/notes", response_model=shapes.Note)
@apart
def write_note(caller: HolderOrOperator, plan_id: PlanId, body: NewNote) -> Response:
    """It replaces the note under that key. Scope: `work` or `operate`."""
    return json_response({"key": body.key, "value": plans_of(caller).note(plan_id, **dict(body))})
