"""Serves the dashboard's pages: the overview, the list of work, and the page of one item."""

from fastapi import APIRouter, Request, Response

from worklane import status
from worklane.durable import item_details
from worklane.ledger.views import attention, browsing, overview
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import LIVE, Source, Status, parse_filter
from worklane.plans import questions
from worklane.status.wording import health_warning
from worklane.web.dashboard import charts, graph, output, step_labels, timeline
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_STATUS_GROUPS = {"live": LIVE, "failures": attention.FAILURES}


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
    )  # fmt: skip


@router.get("/work")
def listing(request: Request, session: PageSession) -> Response:
    params = request.query_params
    text, group, source = (params.get(name, "").strip() for name in ("q", "status", "source"))
    query = browsing.Query(
        text and values.name(text, "the search"),
        _STATUS_GROUPS.get(group.lower()) or parse_filter(Status, group or None, "status"),
        [Source.parse(source, "source")] if source else [],
        _cursor(request, "before", values.MAX_INTEGER),
    )
    # The menu also offers the status as it was typed, or the next search would drop it.
    statuses = dict.fromkeys(filter(None, [*_STATUS_GROUPS, *Status, group]))
    now, page = browsing.page(session.caller.ledger, query)
    return render(
        request, "list", now=now, page=page, text=text, group=group, source=source,
        paged="before" in params, statuses=statuses, sources=Source,
        scanned=browsing.SCANNED,
    )  # fmt: skip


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
        output=output.read(ledger, work), pause=ledger._pause_over(work),
    )  # fmt: skip


def _cursor(request: Request, name: str, default: int) -> int:
    given = request.query_params.get(name)
    if given is not None and not (given.isdecimal() and len(given) < 19):
        raise InvalidInput(f"{name} cannot be {quoted(given)}: use the links on the page")
    return default if given is None else int(given)
