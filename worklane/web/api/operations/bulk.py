"""Serves the routes that count, requeue and cancel the items that match a filter."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field, model_validator

from worklane.ledger.operations.bulk import BulkOutcome
from worklane.model.errors import InvalidInput
from worklane.model.filters import NAMES
from worklane.web.api.bodies import Body, or_empty
from worklane.web.api.operations.filters import FilterQuery
from worklane.web.callers import Operator, Reader
from worklane.web.errors import json_response

router = APIRouter()


class BulkQuery(FilterQuery):
    dry_run: bool = Field(False, description="Only count the matches.")


class NoFilters(Body):
    """The filters go in the query."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_filters(cls, given: Any) -> Any:
        for name in (*NAMES, "dry_run") if isinstance(given, dict) else ():
            if name in given:
                raise InvalidInput(f"{name} goes in the query, not in the body: add ?{name}=…")
        return given


class BulkCancel(NoFilters):
    summary: str | None = None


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
    body: Annotated[NoFilters, or_empty(NoFilters)],
) -> Response:
    """Requeue the matches: without `status`, those that failed or timed out. Scope: `operate`."""
    outcome = caller.ledger.requeue_many(dry_run=query.dry_run, **query.filters())
    return json_response(outcome.to_json())


@router.post("/cancel", response_model=BulkOutcome)
def cancel_many(
    caller: Operator,
    query: Annotated[BulkQuery, Query()],
    body: Annotated[BulkCancel, or_empty(BulkCancel)],
) -> Response:
    """Cancel the unfinished matches, and their descendants. Scope: `operate`."""
    outcome = caller.ledger.cancel_many(
        summary=body.summary, dry_run=query.dry_run, **query.filters()
    )
    return json_response(outcome.to_json())
