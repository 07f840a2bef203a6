"""Serves the routes that close out, fail, cancel and requeue an item."""

from typing import Annotated, Any

from fastapi import APIRouter, Response
from pydantic import FailFast, Field, WithJsonSchema

from worklane.model.status import TERMINAL, Status
from worklane.web.api.bodies import (
    Body,
    Duration,
    MaybeHeld,
    Name,
    WorkId,
    or_empty,
)
from worklane.web.api.openapi import shapes
from worklane.web.callers import HolderOrOperator, Operator
from worklane.web.errors import json_response

router = APIRouter(prefix="/work/{work_id}")

# The schema lists the statuses, and the ledger reads them, because it knows their other spellings.
_Ending = Annotated[str, WithJsonSchema({"type": "string", "enum": list(TERMINAL)})]


class CloseOut(MaybeHeld):
    status: _Ending = Status.DONE
    summary: str | None = None
    error_class: Name | None = None
    outputs: Annotated[list[Name], FailFast()] = Field(default_factory=list)
    result: Any = None


class Failure(MaybeHeld):
    error_class: Name = "unclassified"
    summary: str | None = None
    retry_after: Duration | None = Field(None, description="A duration, or an HTTP date.")


class Cancel(Body):
    summary: str | None = None


class Nothing(Body):
    pass


@router.post("/close-out", response_model=shapes.Work)
def close_out(caller: HolderOrOperator, work_id: WorkId, body: CloseOut) -> Response:
    """End the item for good. A repeat is harmless. Scope: `work`, or `operate` with no `token`."""
    return json_response(caller.ledger.close_out(work_id, **body.arguments(caller)).to_json())


@router.post("/fail", response_model=shapes.Work)
def fail(caller: HolderOrOperator, work_id: WorkId, body: Failure) -> Response:
    """Record a failure, which the policy may retry. Scope: `work`, or `operate` with no `token`."""
    return json_response(caller.ledger.fail(work_id, **body.arguments(caller)).to_json())


@router.post("/cancel", response_model=shapes.Work)
def cancel(
    caller: Operator, work_id: WorkId, body: Annotated[Cancel, or_empty(Cancel)]
) -> Response:
    """End the item and its descendants now, whoever holds them. Scope: `operate`."""
    return json_response(caller.ledger.cancel(work_id, summary=body.summary).to_json())


@router.post("/requeue", response_model=shapes.Work)
def requeue(
    caller: Operator, work_id: WorkId, body: Annotated[Nothing, or_empty(Nothing)]
) -> Response:
    """Give a finished item a new attempt. Scope: `operate`."""
    return json_response(caller.ledger.requeue(work_id).to_json())
