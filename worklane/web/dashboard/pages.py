"""Serves the dashboard's pages: the overview, the list of work, and the page of one item."""

import re
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from worklane import status
from worklane.durable import item_details
from worklane.ledger.operations.bulk import Action
from worklane.ledger.views import attention, browsing, overview
from worklane.model.errors import InvalidInput, NotFound
from worklane.model.filters import NAMES
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import Source, Status
from worklane.plans import questions
from worklane.status.wording import health_warning
from worklane.web.dashboard import charts, graph, output, step_labels, timeline
from worklane.web.dashboard.operations import failures, filters
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_LIST_PARAMETERS = (*NAMES, "q", "before", "from")


@router.get("/")
def home(request: Request, session: PageSession) -> Response:
    ledger = session.caller.ledger
    health = status.of_ledger(ledger)
    if health.work is None:
        return render(request, "problem", 503, problem=health.ledger_error)
    open_questions = questions.of_all_plans(ledger, attention.SHOWN + 1)
    found = overview.read(ledger)
    return render(
        request, "overview", now=found.now, health=health, warning=health_warning(health),
        questions=open_questions, attention=found.attention, max_shown=attention.SHOWN,
        throughput=charts.throughput(found.throughput), ages=charts.ages(found.ages),
        list_address=failures.list_address,
    )  # fmt: skip


@router.get("/work")
def listing(request: Request, session: PageSession) -> Response:
    ledger, params = session.caller.ledger, request.query_params
    pairs = filters.filled(params, NAMES)
    typed, text = filters.by_name(pairs), params.get("q", "").strip()
    context = {
        "typed": typed, "text": text, "statuses": [*filters.STATUS_GROUPS, *Status],
        "sources": list(Source), "ignored": filters.ignored(params, _LIST_PARAMETERS),
    }  # fmt: skip
    try:
        wanted = ledger._filter(filters.for_ledger(typed))
        query = browsing.Query(wanted, text and values.name(text, "the search"), _place(request))
    except (InvalidInput, NotFound) as problem:
        return render(request, "list", 400, problem=str(problem), **context)
    now, page = browsing.page(ledger, query)
    older = page.older and (f"{page.older.time}_" if page.older.time else "") + str(page.older.seq)
    paused = browsing.paused_tasks(ledger) if wanted.tasks else {}
    # An action on all the matches cannot follow a search, nor a filter that was not understood.
    is_exact = typed and not text and not context["ignored"]
    return render(
        request, "list", now=now, page=page, older=older, paged="before" in params,
        scanned=browsing.SCANNED, query=urlencode(pairs), by_time=wanted.by_status_time,
        actions=[action for action in Action if is_exact and action.statuses(wanted.statuses)],
        spans_groups=params.get("from") == "group" and failures.spans_groups(ledger, wanted),
        pauses=[pause for task, pause in paused.items() if task in wanted.tasks],
        **context,
    )  # fmt: skip


def _place(request: Request) -> tuple[float, int] | None:
    """Read a list's `before`: an item's number, after its time if the list is in order of time."""
    timed = re.fullmatch(r"(\d{1,11}\.\d{1,20})_(\d{1,18})", request.query_params.get("before", ""))
    if timed:
        return float(timed[1]), int(timed[2])
    return (0, _cursor(request, "before", 0)) if "before" in request.query_params else None


@router.get("/work/{work_id}")
def item(request: Request, session: PageSession, work_id: str) -> Response:
    ledger = session.caller.ledger
    work = ledger.get(work_id)
    work_id, (plan, open_questions) = work.work_id, questions.of_item(ledger, work)
    before, after = _cursor(request, "before", values.MAX_INTEGER), _cursor(request, "children", 0)
    now, details = item_details.read(ledger, work_id, before, after)
    newest = before == values.MAX_INTEGER
    until = now if newest and not details.item.work.finished else None
    return render(
        request, "item", now=now, details=details, newest=newest, children_paged=after > 0,
        attempts=timeline.attempts(details.events, until), max_checkpoints=item_details.CHECKPOINTS,
        plan=plan, questions=open_questions, labels=plan and step_labels.of_plan(plan),
        layout=graph.layout(plan.steps) if plan and not work.parent_id else None,
        output=output.read(ledger, work) if details.has_emitted else None, pause=details.pause,
    )  # fmt: skip


def _cursor(request: Request, name: str, default: int) -> int:
    given = request.query_params.get(name)
    if given is not None and not (given.isdecimal() and len(given) < 19):
        raise InvalidInput(f"{name} cannot be {quoted(given)}: use the links on the page")
    return default if given is None else int(given)
