"""Requeues or cancels all the work that matches a filter, after a page that shows the count.

The filter is in the address, and not in the form, because a form drops its empty fields.
"""

import re
from collections import deque
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from worklane.ledger.api import Ledger
from worklane.ledger.operations.bulk import Action
from worklane.ledger.operations.bulk_actions import Moment
from worklane.model.access import Scope
from worklane.model.errors import InvalidInput
from worklane.web.dashboard.actions import redirect_with_notice
from worklane.web.dashboard.forms import Form
from worklane.web.dashboard.operations import filters
from worklane.web.dashboard.rendering import local_address, render
from worklane.web.dashboard.sessions import FormSession, PageSession

router = APIRouter()


@router.get("/all/{act}")
def confirm(request: Request, session: PageSession, act: str) -> Response:
    return _confirmation(request, session.caller.ledger, Action.parse(act, "the action"))


@router.post("/all/{act}")
def apply(request: Request, session: FormSession, form: Form, act: str) -> Response:
    session.caller.require(Scope.OPERATE)
    ledger, action = session.caller.ledger, Action.parse(act, "the action")
    text = form.get("text", "").replace("\r\n", "\n")
    shown = re.fullmatch(r"(\d{1,11}\.\d{1,20})/(\d{1,18})/(\d{1,18})", form.get("shown", ""))
    if shown is None:
        raise InvalidInput("this form has no count: load the page again, and retry")
    as_of = Moment(float(shown[1]), int(shown[2]))
    selection = ledger._select(action, filters.for_ledger(_typed(request)), as_of)
    if len(selection.matches) > int(shown[3]):
        return _confirmation(request, ledger, action, 409, text=text, grew=True)
    (outcome,) = deque(ledger._apply(selection, text.strip() or None), maxlen=1)
    if outcome.refused:
        context = {"act": action, "outcome": outcome, "back": _back(request)}
        return render(request, "operations/bulk_outcome", 409, **context)
    return redirect_with_notice(_back(request), action, outcome.changed)


def _confirmation(
    request: Request, ledger: Ledger, action: Action, status: int = 200, **context: Any
) -> Response:
    typed, moment = _typed(request), ledger._moment()
    selection = ledger._select(action, filters.for_ledger(typed), moment)
    count = len(selection.matches)
    return render(
        request, "operations/bulk_confirm", status, act=action, count=count, typed=typed,
        wanted=selection.wanted, shown=f"{float(moment.time)}/{moment.last_seq}/{count}",
        address=f"/all/{action}?{_query(request)}", back=_back(request), **context,
    )  # fmt: skip


def _typed(request: Request) -> filters.Typed:
    return filters.by_name(request.query_params.multi_items())


def _query(request: Request) -> str:
    return urlencode(request.query_params.multi_items())


def _back(request: Request) -> str:
    return local_address(f"/work?{_query(request)}")
