"""Serves the dashboard's page of tasks."""

from fastapi import APIRouter, Request, Response

from worklane.ledger.views import browsing
from worklane.model.filters import DEFAULT_WINDOW
from worklane.status import task_wording
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_WINDOWS = {"1m": "1 minute", DEFAULT_WINDOW: "15 minutes", "1h": "1 hour", "all": "All time"}


@router.get("/tasks")
def tasks(request: Request, session: PageSession) -> Response:
    ledger, window = session.caller.ledger, request.query_params.get("window") or DEFAULT_WINDOW
    return render(
        request, "operations/tasks", now=ledger._now(), tasks=ledger.tasks(window=window),
        window=window, windows=_WINDOWS, words=task_wording, pauses=browsing.paused_tasks(ledger),
    )  # fmt: skip
