"""Serves the routes that pause and unpause a task or a source."""

from typing import Annotated

from fastapi import APIRouter, Response

from worklane.model.access import Scope
from worklane.model.status import Source
from worklane.web.api.bodies import Body, Name, word
from worklane.web.api.openapi import shapes
from worklane.web.callers import Operator
from worklane.web.errors import json_response

router = APIRouter()


class TaskOrSource(Body):
    task: Name | None = None
    source: Annotated[Source, word(Source)] | None = None


@router.post("/pause", response_model=shapes.PauseReceipt)
def pause(caller: Operator, body: TaskOrSource) -> Response:
    """Stop claims of one `task`, or of one `source`. Running work finishes. Scope: `operate`."""
    receipt = caller.ledger._pause(body.task, body.source, suggest=caller.may(Scope.READ))
    return json_response(receipt.to_json())


@router.post("/unpause", response_model=shapes.PauseReceipt)
def unpause(caller: Operator, body: TaskOrSource) -> Response:
    """End the pause of one `task`, or of one `source`. Scope: `operate`."""
    receipt = caller.ledger._unpause(body.task, body.source, suggest=caller.may(Scope.READ))
    return json_response(receipt.to_json())
