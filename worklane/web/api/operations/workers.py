"""Serves the routes that list the live workers, and say why an item is not running."""

from fastapi import APIRouter, Response

from worklane.web.api import pages
from worklane.web.api.bodies import WorkId
from worklane.web.api.openapi import shapes
from worklane.web.callers import Reader
from worklane.web.errors import json_response

router = APIRouter()


@router.get("/workers", response_model=shapes.LiveWorkerList)
def list_workers(caller: Reader) -> Response:
    """The live workers, by host and process. Scope: `read`."""
    return pages.whole(caller.ledger.workers())


@router.get("/work/{work_id}/explain", response_model=shapes.Explanation)
def explain_work(caller: Reader, work_id: WorkId) -> Response:
    """What happens next to the item, and what keeps it in the queue. Scope: `read`."""
    return json_response(caller.ledger.explain(work_id).to_json())
