"""Serves `/internal/runs/*`, by translating Zehrava Gate's run API into calls on `Runs`."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel

from worklane.durable.checkpoints import review
from worklane.durable.runs.api import Runs
from worklane.model import outside_runs
from worklane.model.access import Scope
from worklane.model.errors import InvalidInput, NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.run_events import EffectKind
from worklane.model.work import Work
from worklane.web import errors
from worklane.web.callers import Caller, Holder, RequiresScope
from worklane.web.errors import ErrorReport, Forbidden, json_response
from worklane.web.gate import responses

router = APIRouter(prefix="/internal/runs", include_in_schema=False)

# The scope `work` may read too, because Gate's client uses one key both to write and to read.
RunReader = Annotated[Caller, Depends(RequiresScope(Scope.WORK, Scope.READ))]


def install(app: FastAPI) -> None:
    app.include_router(router)
    errors.render_under(app, "/internal", _error_response)


class _Body(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, coerce_numbers_to_str=True)


class _Start(_Body):
    agent_id: str
    intent_summary: str | None = None
    runtime: str | None = None
    parent_run_id: str | None = None
    permissions: Any = None


class _Event(_Body):
    event_type: str
    actor_id: str | None = None
    step_name: str | None = None
    payload: Any = None
    side_effect_class: str | None = None
    side_effect_key: str | None = None
    input_hash: str | None = None
    output_hash: str | None = None


class _Checkpoint(_Body):
    event_id: str | None = None
    reason: str | None = None
    suggested_next_action: str | None = None


class _Resume(_Body):
    from_checkpoint_id: str | None = None


@router.post("/start")
def start(caller: Holder, body: _Start) -> Response:
    run = _runs(caller).start(
        body.agent_id,
        body.intent_summary,
        runtime=body.runtime or responses.DEFAULT_RUNTIME,
        parent_id=_find_run(caller, body.parent_run_id).work_id if body.parent_run_id else None,
        permissions=body.permissions,
    )
    return json_response(responses.started(run))


@router.post("/{run_id}/events")
def record(caller: Holder, run_id: str, body: _Event) -> Response:
    event = _runs(caller).record(
        _find_run(caller, run_id).work_id,
        body.event_type,
        step=body.step_name or None,
        actor=body.actor_id or None,
        payload=body.payload,
        kind=body.side_effect_class or EffectKind.NONE,
        key=body.side_effect_key or None,
        input_hash=body.input_hash or None,
        output_hash=body.output_hash or None,
    )
    return json_response(responses.recorded(event))


@router.post("/{run_id}/checkpoint")
def checkpoint(caller: Holder, run_id: str, body: _Checkpoint | None = None) -> Response:
    work, body = _find_run(caller, run_id), body or _Checkpoint()
    sealed = _runs(caller).checkpoint(
        work.work_id,
        body.reason or "manual",
        event_id=_event_number(body.event_id) if body.event_id else None,
        suggested_next_action=body.suggested_next_action,
    )
    return json_response(responses.checkpoint(sealed, _runs(caller)._is_resumable(work)))


@router.post("/{run_id}/resume")
def resume(caller: Holder, run_id: str, body: _Resume | None = None) -> Response:
    def admit(work: Work) -> None:
        awaits_reply = work.waiting and not (
            outside_runs.is_interrupted(work)
            or outside_runs.is_paused(work)
            or review.pending(work)
        )
        if awaits_reply and not caller.may(Scope.OPERATE):
            raise Forbidden(f"{run_id} waits for a reply: resume it once that has come")

    checkpoint_id = (body or _Resume()).from_checkpoint_id or None
    run = _runs(caller)._resume(_find_run(caller, run_id).work_id, None, checkpoint_id, None, admit)
    return json_response(responses.resumed(run))


@router.get("/{run_id}")
def inspect(caller: RunReader, run_id: str) -> Response:
    runs, work_id = _runs(caller), _find_run(caller, run_id).work_id
    run = runs.summary(work_id)
    return json_response(responses.details(run, runs.events(work_id), runs._is_resumable(run.work)))


@router.get("/{run_id}/events")
def events(caller: RunReader, run_id: str) -> Response:
    found = _runs(caller).events(_find_run(caller, run_id).work_id)
    return json_response({"runId": run_id, "events": list(map(responses.event, found))})


@router.post("/{run_id}/verify")
def verify(caller: RunReader, run_id: str) -> Response:
    work = _find_run(caller, run_id)
    return json_response(responses.verified(_runs(caller).verify(work.work_id), work))


def _runs(caller: Caller) -> Runs:
    return Runs._relayed(caller.ledger)


def _find_run(caller: Caller, run_id: str) -> Work:
    """Find an outside run by its full id. These calls have no lease, so no other item may match."""
    work = caller.ledger._get_exactly(values.name(run_id, "runId"))
    if work is None or not outside_runs.driven_from_outside(work):
        raise NotFound(f"no run has the id {quoted(run_id)}: give the runId that start returned")
    return work


def _event_number(event_id: str) -> int:
    if match := re.fullmatch(f"{responses.EVENT_PREFIX}([0-9]{{1,18}})", event_id):
        return int(match[1])
    raise InvalidInput(f"eventId cannot be {quoted(event_id)}: give one from the run's events")


def _error_response(request: Request, report: ErrorReport) -> Response:
    return json_response({"error": report.message}, report.status)
