"""Serves the route that gives each task's counts, rates and durations."""

from fastapi import APIRouter, Response

from worklane.model.filters import DEFAULT_WINDOW
from worklane.web.api.openapi import shapes
from worklane.web.callers import Reader
from worklane.web.errors import json_response

router = APIRouter()


@router.get("/tasks", response_model=shapes.TaskStatsList)
def list_tasks(caller: Reader, window: str = DEFAULT_WINDOW) -> Response:
    """Each task's counts, and its rates and durations in `window`: `1m` to `1h`, or `all`.

    Scope: `read`.
    """
    return json_response({"items": [each.to_json() for each in caller.ledger.tasks(window=window)]})
