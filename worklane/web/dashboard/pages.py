"""The overview, the list, and an item's page."""

from fastapi import APIRouter, Request, Response

from worklane import status
from worklane.durable import item_details
from worklane.ledger.views import attention, browsing, overview
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import LIVE, Source, Status
from worklane.plans import questions
from worklane.status.wording import trouble
from worklane.web.dashboard import charts, graph, step_labels, timeline
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import Viewing

router = APIRouter()

_GROUPS = {"live": LIVE, "failures": attention.FAILURES}


@router.get("/")
def home(request: Request, session: Viewing) -> Response:
    ledger = session.caller.ledger
    health = status.of_ledger(ledger)
    if health.work is None:
        return render(request, "problem", 503, problem=health.ledger_error)
    asks = questions.of_all_plans(ledger, attention.SHOWN + 1)
    found = overview.read(ledger)
    return render(
        request, "overview", now=found.now, health=health, trouble=trouble(health), asks=asks,
        needs=found.attention, most=attention.SHOWN,
        throughput=charts.throughput(found.throughput), ages=charts.ages(found.ages),
    )  # fmt: skip


@router.get("/work")
def listing(request: Request, session: Viewing) -> Response:
    asked = request.query_params
    text, group, source = (asked.get(name, "").strip() for name in ("q", "status", "source"))
    query = browsing.Query(
        text and values.name(text, "the search"),
        _GROUPS.get(group) or ([Status.parse(group, "status")] if group else []),
        [Source.parse(source, "source")] if source else [],
        _place(request, "before", values.MAX_INTEGER),
    )
    now, page = browsing.page(session.caller.ledger, query)
    return render(
        request, "list", now=now, page=page, text=text, group=group, source=source,
        paged="before" in asked, statuses=[*_GROUPS, *Status], sources=Source,
        scanned=browsing.SCANNED,
    )  # fmt: skip


@router.get("/work/{work_id}")
def item(request: Request, session: Viewing, work_id: str) -> Response:
    ledger = session.caller.ledger
    work = ledger.get(work_id)
    work_id, (plan, asks) = work.work_id, questions.of_item(ledger, work)
    before, after = _place(request, "before", values.MAX_INTEGER), _place(request, "children", 0)
    now, found = item_details.read(ledger, work_id, before, after)
    newest = before == values.MAX_INTEGER
    until = now if newest and not found.item.work.finished else None
    return render(
        request, "item", now=now, found=found, newest=newest, later_children=after > 0,
        attempts=timeline.attempts(found.events, until), most_checkpoints=item_details.CHECKPOINTS,
        plan=plan, asks=asks, looks=plan and step_labels.looks(plan),
        drawn=graph.of(plan.steps) if plan and not work.parent_id else None,
    )  # fmt: skip


def _place(request: Request, name: str, default: int) -> int:
    given = request.query_params.get(name)
    if given is not None and not (given.isdecimal() and len(given) < 19):
        raise InvalidInput(f"{name} cannot be {quoted(given)}: use the links on the page")
    return default if given is None else int(given)
