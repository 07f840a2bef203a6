"""Serves the routes that take, renew and release a lease."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import Field, WithJsonSchema
from starlette.background import BackgroundTask

from worklane.durable.runs.api import Runs
from worklane.ledger import remote
from worklane.ledger.remote import Claimer
from worklane.model import outside_runs
from worklane.model.access import Scope
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.times import format_duration, parse_duration
from worklane.model.work import Work, describe
from worklane.web import long_polling
from worklane.web.api.bodies import Body, Duration, Held, Name, WorkId, or_empty, word
from worklane.web.api.openapi import shapes
from worklane.web.callers import Caller, Holder, recheck_token
from worklane.web.errors import Forbidden, json_response

router = APIRouter()

MAX_WAIT = 600.0
MAX_TASKS = 100

_Tasks = Annotated[
    Any,
    WithJsonSchema(
        {"type": ["string", "array"], "items": {"type": "string"}, "maxItems": MAX_TASKS}
    ),
]


class Owner(Body):
    owner: Name | None = Field(
        None, description="Which of this token's workers. It is recorded as `TOKEN_NAME/OWNER`."
    )
    incarnation: Name | None = None

    def claimer(self, caller: Caller, source: Source | None = None, task: Any = None) -> Claimer:
        """Prefix the owner with the token's name, so that it cannot renew or end others' leases."""
        name = caller.token.name
        owner = name if self.owner is None else values.name(self.owner, "owner")
        if owner != name and not owner.startswith(f"{name}/"):
            owner = f"{name}/{owner}"
        return remote.claimer(owner, self.incarnation, source, task)


class Claim(Owner):
    source: Annotated[Source, word(Source)] | None = None
    task: _Tasks | None = None
    wait: Duration = 0


class Resume(Owner):
    checkpoint_id: Name | None = None


@router.post(
    "/claim",
    response_model=shapes.Lease,
    responses={204: {"description": "Nothing was ready in time"}},
)
async def claim(
    caller: Holder, request: Request, body: Annotated[Claim, or_empty(Claim)]
) -> Response:
    """Lease the next ready item, waiting up to `wait` (at most 10m) for one. Scope: `work`."""
    tasks = [body.task] if isinstance(body.task, str) else body.task
    if tasks is not None and not (isinstance(tasks, list) and 0 < len(tasks) <= MAX_TASKS):
        raise InvalidInput(f"task must be a name, or a list of 1 to {MAX_TASKS} names")
    if (timeout := parse_duration(body.wait, "wait", allow_zero=True)) > MAX_WAIT:
        raise InvalidInput(f"wait is over the limit of {format_duration(MAX_WAIT)}")
    who = body.claimer(caller, body.source, tasks)
    next_item = remote.next_item(caller.ledger, who, partial(recheck_token, request))
    grant = await long_polling.wait_for(request, next_item, timeout)
    if grant is not None:
        return _lease_response(*grant)
    consumers = caller.ledger._consumers
    record = BackgroundTask(consumers.record, who) if consumers.is_due(who) else None
    return Response(status_code=204, background=record)


@router.post("/work/{work_id}/claim", response_model=shapes.Lease)
def claim_by_id(
    caller: Holder, work_id: WorkId, body: Annotated[Owner, or_empty(Owner)]
) -> Response:
    """Lease this item, if ready. Scope: `work`, and `operate` unless `claim_mode` is `open`."""

    def admit(work: Work) -> None:
        if work.claim_mode is not ClaimMode.OPEN:
            _require_operate(caller, f"{work.work_id} is {work.claim_mode}")

    return _lease_response(*remote.claim_by_id(caller.ledger, body.claimer(caller), work_id, admit))


@router.post("/work/{work_id}/resume", response_model=shapes.Resumed)
def resume(caller: Holder, work_id: WorkId, body: Annotated[Resume, or_empty(Resume)]) -> Response:
    """Verify and lease an item whose wait was answered, or an interrupted run. Scope: `work`.

    To cut a wait short, or to take a run from its holder, the token also needs `operate`.
    """
    who = body.claimer(caller)
    run = Runs(caller.ledger)._resume(
        work_id, who.owner, body.checkpoint_id, who.incarnation, partial(_check_may_resume, caller)
    )
    packet = {"packet": run.packet.to_json()} if run.event_count else {}
    return _lease_response(run.work, run.token, **packet)


@router.post("/work/{work_id}/renew", response_model=shapes.Work)
def renew(caller: Holder, work_id: WorkId, body: Held) -> Response:
    """Extend the lease. Do so every `policy.renew_every` seconds. Scope: `work`."""
    return json_response(caller.ledger.renew(work_id, token=body.token).to_json())


@router.post("/work/{work_id}/release", response_model=shapes.Work)
def release(caller: Holder, work_id: WorkId, body: Held) -> Response:
    """Hand the item back to the queue, at no cost in attempts. Scope: `work`."""
    return json_response(caller.ledger.release(work_id, token=body.token).to_json())


@router.post("/activity", response_model=shapes.Activity)
def activity(caller: Holder, body: Annotated[Owner, or_empty(Owner)]) -> Response:
    """Say that an owner is alive, so that the monitor renews its leases. Scope: `work`."""
    who = body.claimer(caller)
    caller.ledger.activity(who.owner, incarnation=who.incarnation)
    return json_response({"owner": who.owner, "incarnation": who.incarnation})


def _check_may_resume(caller: Caller, work: Work) -> None:
    unanswered = work.waiting and not outside_runs.is_interrupted(work)
    if unanswered or work.status is Status.RUNNING:
        _require_operate(caller, describe(work))
    elif work.claim_mode is not ClaimMode.OPEN and not outside_runs.driven_from_outside(work):
        _require_operate(caller, f"{work.work_id} is {work.claim_mode}")


def _require_operate(caller: Caller, why: str) -> None:
    if not caller.may(Scope.OPERATE):
        raise Forbidden(f"{why}, so only a token that also has the scope operate may take it")


def _lease_response(work: Work, token: str | None, **more: Any) -> Response:
    return json_response({**work.to_json(), "lease_token": token, **more})
