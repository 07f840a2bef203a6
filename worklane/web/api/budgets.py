"""Serves the routes that show what an item has spent, and change its budget."""

from fastapi import APIRouter, Response
from pydantic import Field

from worklane.web.api.bodies import Body, WorkId
from worklane.web.api.openapi import shapes
from worklane.web.callers import Operator, Reader
from worklane.web.errors import json_response

router = APIRouter()


class NewBudget(Body):
    tokens: int | None = Field(None, description="Null lifts the limit. Leave it out to keep it.")
    usd: float | None = Field(None, description="Null lifts the limit. Leave it out to keep it.")


@router.get("/work/{work_id}/spending", response_model=shapes.Spending)
def spending(caller: Reader, work_id: WorkId) -> Response:
    """What the item and its descendants have spent, and their budget. Scope: `read`."""
    return json_response(caller.ledger.spending(work_id).to_json())


@router.post("/work/{work_id}/budget", response_model=shapes.Spending)
def set_budget(caller: Operator, work_id: WorkId, body: NewBudget) -> Response:
    """Change the budget, and queue the items that wait on it. Scope: `operate`."""
    limits = body.model_dump(exclude_unset=True)
    return json_response(caller.ledger.set_budget(work_id, **limits).to_json())
