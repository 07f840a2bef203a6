"""Serves the route that reports the state of the whole ledger."""

from fastapi import APIRouter, Response

from worklane.status import of_ledger
from worklane.web.api.openapi import shapes
from worklane.web.callers import Reader
from worklane.web.errors import json_response

router = APIRouter()


@router.get("/status", response_model=shapes.LedgerStatus)
def get_status(caller: Reader) -> Response:
    """What `worklane status --json` prints. Scope: `read`."""
    return json_response(of_ledger(caller.ledger).to_json())
