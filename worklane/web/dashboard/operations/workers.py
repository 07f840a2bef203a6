"""Serves the dashboard's page of live workers."""

from fastapi import APIRouter, Request, Response

from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()


@router.get("/workers")
def workers(request: Request, session: PageSession) -> Response:
    ledger = session.caller.ledger
    found, status = ledger.workers(), ledger.status()
    return render(
        request, "operations/workers", now=status.taken_at, workers=found,
        without_worker=status.tasks_without_worker,
    )  # fmt: skip
