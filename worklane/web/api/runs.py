"""Serves the routes for an item's run: its events, its effects and its checkpoints."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from worklane.durable.runs.api import Runs
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.model.errors import InvalidInput
from worklane.model.run_events import EffectKind, RunEventType
from worklane.web.api import pages
from worklane.web.api.bodies import Body, Held, MaybeHeld, Name, WorkId, word
from worklane.web.api.history import EventsQuery
from worklane.web.api.openapi import shapes
from worklane.web.callers import Holder, HolderOrOperator, Operator, Reader
from worklane.web.errors import json_response

router = APIRouter(prefix="/work/{work_id}")


class NewRunEvent(Held):
    event_type: Annotated[RunEventType, word(RunEventType)]
    step: Name | None = None
    kind: Annotated[EffectKind, word(EffectKind)] = EffectKind.NONE
    key: Name | None = Field(None, description="Names one side effect within the item.")
    payload: Any = None
    input_hash: Name | None = None
    output_hash: Name | None = None


class Verdict(Body):
    step: Name
    happened: bool
    value: Any = Field(None, description="What the step is to return, if it happened.")


class GoOn(Body):
    step: Name


class NewCheckpoint(MaybeHeld):
    reason: Name = "manual"
    event_id: int | None = Field(None, ge=1)
    suggested_next_action: str | None = None


@router.get("/run", response_model=shapes.Run)
def get_run(caller: Reader, work_id: WorkId) -> Response:
    """Where the run stands, with its resume packet. Scope: `read`."""
    return json_response(Runs(caller.ledger).summary(work_id).to_json())


@router.get("/run/events", response_model=shapes.RunEventPage)
def list_run_events(
    caller: Reader, work_id: WorkId, query: Annotated[EventsQuery, Query()]
) -> Response:
    """The run's own events, oldest first. Scope: `read`."""
    found = [entry for entry in Runs(caller.ledger).events(work_id) if entry.event_id > query.after]
    return pages.page(found, query.limit, lambda entry: entry.event_id)


@router.post("/run/events", status_code=201, response_model=shapes.RunEvent)
def record(caller: Holder, work_id: WorkId, body: NewRunEvent) -> Response:
    """Record an event. If it comes back `skipped`, do not perform its effect. Scope: `work`."""
    return json_response(Runs(caller.ledger).record(work_id, **dict(body)).to_json(), 201)


@router.get("/effects", response_model=shapes.EffectList)
def list_effects(caller: Reader, work_id: WorkId) -> Response:
    """A handler's steps or a run's effects, and what became of each. Scope: `read`."""
    return pages.whole(Runs(caller.ledger).effects(work_id))


@router.post("/resolve", response_model=shapes.Work)
def resolve(caller: Operator, work_id: WorkId, body: Verdict) -> Response:
    """Say whether an unknown effect happened. Scope: `operate`."""
    if not body.happened and body.value is not None:
        raise InvalidInput("an effect that did not happen has no value: leave it out")
    verdict = Happened(body.value) if body.happened else NotHappened()
    return json_response(Runs(caller.ledger).resolve(work_id, body.step, verdict).to_json())


@router.post("/go-on", response_model=shapes.Work)
def go_on(caller: Operator, work_id: WorkId, body: GoOn) -> Response:
    """After a `replay_mismatch`, let replays go on without reaching a step. Scope: `operate`."""
    return json_response(Runs(caller.ledger).go_on(work_id, body.step).to_json())


@router.get("/checkpoints", response_model=shapes.CheckpointList)
def list_checkpoints(caller: Reader, work_id: WorkId) -> Response:
    """Oldest first. Scope: `read`."""
    return pages.whole(Runs(caller.ledger).summary(work_id).checkpoints)


@router.post("/checkpoints", status_code=201, response_model=shapes.Checkpoint)
def checkpoint(caller: HolderOrOperator, work_id: WorkId, body: NewCheckpoint) -> Response:
    """Seal the events so far. Scope: `work`, or `operate` with no `token`."""
    sealed = Runs(caller.ledger).checkpoint(work_id, **body.arguments(caller))
    return json_response(sealed.to_json(), 201)


@router.get("/verify", response_model=shapes.Verification)
def verify(caller: Reader, work_id: WorkId) -> Response:
    """Whether the history is what was sealed: see `valid`. Scope: `read`."""
    return json_response(Runs(caller.ledger).verify(work_id).to_json())


@router.post("/accept", status_code=201, response_model=shapes.Checkpoint)
def accept(caller: Operator, work_id: WorkId) -> Response:
    """End a manual review: take the history as it stands, and seal it anew. Scope: `operate`."""
    return json_response(Runs(caller.ledger).accept(work_id).to_json(), 201)
