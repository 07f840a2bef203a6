"""Serves the routes that say why work failed."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from worklane.web.api.bodies import Limit, Parameters, WorkId
from worklane.web.api.openapi import shapes
from worklane.web.api.operations import filters
from worklane.web.callers import Reader
from worklane.web.errors import json_response

router = APIRouter()


class FailuresQuery(Parameters):
    task: filters.Names
    error_class: filters.Words
    since: filters.Since
    limit: Limit = 50


@router.get("/failures", response_model=shapes.FailureGroupList)
def list_failures(caller: Reader, query: Annotated[FailuresQuery, Query()]) -> Response:
    """The items that are failed or timed out, in groups, largest first. Scope: `read`."""
    found = caller.ledger._grouped_failures(query.task, query.error_class, query.since, query.limit)
    items = [group.to_json() for group in found.groups]
    return json_response({"items": items, "total": found.total})


@router.get("/work/{work_id}/tracebacks", response_model=shapes.TracebackList)
def list_tracebacks(caller: Reader, work_id: WorkId) -> Response:
    """The tracebacks of the item's failed attempts and steps, oldest first. Scope: `read`."""
    return json_response({"items": [each.to_json() for each in caller.ledger.tracebacks(work_id)]})
