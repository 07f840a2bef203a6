"""Serves the page that shows the failed items in groups, and links each group to its items."""

from contextlib import suppress
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from worklane.ledger.api import Ledger
from worklane.ledger.operations.failures import FailureGroup
from worklane.ledger.views import browsing
from worklane.model.errors import InvalidInput
from worklane.model.failures import error_class
from worklane.model.filters import WorkFilter
from worklane.web.dashboard.operations import filters
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_MOST_GROUPS = 100
_FILTERS = ("task", "error_class", "since")


@router.get("/failures")
def failures(request: Request, session: PageSession) -> Response:
    ledger, params = session.caller.ledger, request.query_params
    typed = filters.by_name(filters.filled(params, _FILTERS))
    context = {"typed": typed, "ignored": filters.ignored(params, _FILTERS)}
    try:
        wanted = ledger._filter(typed)
    except InvalidInput as problem:
        return render(request, "operations/failures", 400, problem=str(problem), **context)
    found = ledger._grouped_failures(wanted.tasks, wanted.error_classes, wanted.since, _MOST_GROUPS)
    return render(
        request, "operations/failures", now=found.now, found=found, list_address=list_address,
        pauses=browsing.paused_tasks(ledger), **context,
    )  # fmt: skip


def list_address(group: FailureGroup, since: str | None) -> str:
    """The address of the shortest list that has all the items of this group."""
    given = {"task": group.task, "error_class": _as_filter(group.error_class)}
    given |= {"status": group.status, "since": since, "from": "group"}
    return "/work?" + urlencode({name: value for name, value in given.items() if value})


def spans_groups(ledger: Ledger, wanted: WorkFilter) -> bool:
    """Whether the list at a `list_address` may also have the items of other groups."""
    found = ledger._grouped_failures(wanted.tasks, wanted.error_classes, wanted.since, _MOST_GROUPS)
    listed = [group for group in found.groups if group.status in wanted.statuses]
    return len(listed) > 1 or len(found.groups) == _MOST_GROUPS


def _as_filter(stored: str | None) -> str | None:
    """Plain SQL can store a class that no filter can name."""
    with suppress(InvalidInput):
        if error_class(stored) == stored:
            return stored
    return None
