"""Serves the routes that begin a wait for a person or another system, list waits, and reply."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import Field

from worklane.model.status import WaitKind
from worklane.web.api.bodies import Body, Duration, Limit, MaybeHeld, Name, Parameters, WorkId, word
from worklane.web.api.openapi import shapes
from worklane.web.callers import HolderOrOperator, Operator, Reader
from worklane.web.errors import json_response

router = APIRouter()

_ReplyId = Annotated[Name | None, Field(description="A repeat with the same id changes nothing.")]


class Wait(MaybeHeld):
    kind: Annotated[WaitKind, word(WaitKind)]
    ref: Name
    timeout: Duration | None = None
    escalate_after: Duration | None = None
    message: str | None = None


class WaitRef(Body):
    ref: Name
    reply_id: _ReplyId = None


class Answer(Body):
    ref: Name
    value: Any = None
    reply_id: _ReplyId = None


class WaitingQuery(Parameters):
    kind: Annotated[WaitKind, word(WaitKind)] | None = None
    limit: Limit = 50


@router.get("/waiting", response_model=shapes.WaitingList)
def list_waiting(caller: Reader, query: Annotated[WaitingQuery, Query()]) -> Response:
    """What `worklane waiting --json` prints, longest wait first. Scope: `read`."""
    found = caller.ledger._all_waiting(query.kind, query.limit)
    return json_response({"items": [item.to_json() for item in found.items], "total": found.total})


@router.post("/work/{work_id}/wait", response_model=shapes.Work)
def wait(caller: HolderOrOperator, work_id: WorkId, body: Wait) -> Response:
    """Give up the lease until `ref` is answered. Scope: `work`, or `operate` with no `token`."""
    return json_response(caller.ledger.wait(work_id, **body.arguments(caller)).to_json())


@router.post("/reply", response_model=shapes.ReplyReceipt)
def reply(caller: Operator, body: Answer) -> Response:
    """Answer the wait on `ref`. A reply that comes first is kept for 24h. Scope: `operate`."""
    return json_response(caller.ledger.reply(**dict(body)).to_json())


@router.post("/approve", response_model=shapes.ReplyReceipt)
def approve(caller: Operator, body: WaitRef) -> Response:
    """Say yes to the request for approval on `ref`. Scope: `operate`."""
    return json_response(caller.ledger.approve(**dict(body)).to_json())


@router.post("/decline", response_model=shapes.ReplyReceipt)
def decline(caller: Operator, body: WaitRef) -> Response:
    """Say no to the request for approval on `ref`. Scope: `operate`."""
    return json_response(caller.ledger.decline(**dict(body)).to_json())
