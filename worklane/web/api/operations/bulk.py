"""Serves the routes that count, requeue and cancel the items that match a filter."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from worklane.ledger.operations.bulk import BulkOutcome
from worklane.web.api.bodies import or_empty
from worklane.web.api.endings import Cancel, Nothing
from worklane.web.api.operations.filters import FilterQuery
from worklane.web.callers import Operator, Reader
from worklane.web.errors import json_response

router = APIRouter()


class BulkQuery(FilterQuery):
    dry_run: bool = Field(False, description="Only count the matches.")


class Count(BaseModel):
    count: int


@router.get("/count", response_model=Count)
def count_work(caller: Reader, query: Annotated[FilterQuery, Query()]) -> Response:
    """How many items match. Scope: `read`."""
    return json_response({"count": caller.ledger.count_work(**query.filters())})


@router.post("/requeue", response_model=BulkOutcome)
def requeue_many(
    caller: Operator,
    query: Annotated[BulkQuery, Query()],
    body: Annotated[Nothing, or_empty(Nothing)],
) -> Response:
    """Requeue the matches: without `status`, those that failed or timed out. Scope: `operate`."""
    outcome = caller.ledger.requeue_many(dry_run=query.dry_run, **query.filters())
    return json_response(outcome.to_json())


@router.post("/cancel", response_model=BulkOutcome)
def cancel_many(
    caller: Operator,
    query: Annotated[BulkQuery, Query()],
    body: Annotated[Cancel, or_empty(Cancel)],
) -> Response:
    """Cancel the unfinished matches, and their descendants. Scope: `operate`."""
    outcome = caller.ledger.cancel_many(
        summary=body.summary, dry_run=query.dry_run, **query.filters()
    )
    return json_response(outcome.to_json())
