"""Serves the page that shows the failed items in groups."""

from fastapi import APIRouter, Request, Response

from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_MOST_GROUPS = 100


@router.get("/failures")
def failures(request: Request, session: PageSession) -> Response:
    given = {
        name: request.query_params.get(name, "").strip() or None
        for name in ("task", "error_class", "since")
    }
    found = session.caller.ledger._grouped_failures(**given, limit=_MOST_GROUPS)
    return render(request, "operations/failures", now=found.now, found=found, given=given)
