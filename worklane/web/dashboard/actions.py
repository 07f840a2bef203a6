"""What an operator does, to one item or to many. Each item succeeds or fails by itself."""

import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from fastapi import APIRouter, Request, Response

from worklane.durable import decisions
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.ledger.api import Ledger
from worklane.ledger.views import browsing
from worklane.ledger.views.browsing import ShownItem
from worklane.model.access import Scope
from worklane.model.errors import InvalidInput, WorklaneError
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import Word
from worklane.web.dashboard.rendering import own_page, redirect, render
from worklane.web.dashboard.sessions import Form, Posting

router = APIRouter()


class Action(Word):
    APPROVE = "approve"
    DECLINE = "decline"
    REPLY = "reply"
    HAPPENED = "happened"
    NOT_HAPPENED = "not_happened"
    CANCEL = "cancel"
    REQUEUE = "requeue"


@dataclass(frozen=True)
class Target:
    field: str  # as `wording.target` wrote it
    work_id: str
    change: int
    step: str
    seen: ShownItem | None  # as it is now, or None if it has been removed


@router.post("/acts")
def act(request: Request, session: Posting, form: Form) -> Response:
    session.caller.require(Scope.OPERATE)
    ledger, chosen = session.caller.ledger, Action.parse(form.get("act", ""), "the act")
    targets = [target_of(ledger, field) for field in dict.fromkeys(form.getlist("item"))]
    if not targets:
        raise InvalidInput("nothing is selected: go back, and tick at least one item")
    text, back = form.get("text", "").replace("\r\n", "\n"), own_page(form.get("back", "/"))
    shown = {"act": chosen, "back": back, "text": text, "as_json": "json" in form}
    answered = chosen in (Action.APPROVE, Action.DECLINE) or (chosen is Action.REPLY and text)
    if "confirmed" not in form and not (answered and len(targets) == 1):
        return render(request, "confirm", targets=targets, **shown)
    try:
        value = _value(chosen, text, "json" in form)
    except InvalidInput as problem:
        return render(request, "confirm", 400, targets=targets, problem=str(problem), **shown)
    outcomes = [(target, _attempt(ledger, chosen, target, value)) for target in targets]
    if refused := sum(problem is not None for _, problem in outcomes):
        return render(request, "outcome", 409, outcomes=outcomes, refused=refused, **shown)
    return done(back, chosen, len(targets))


def done(back: str, chosen: str, count: int) -> Response:
    return redirect(f"{back}{'&' if '?' in back else '?'}did={chosen}.{count}")


def target_of(ledger: Ledger, field: str) -> Target:
    match = re.fullmatch(r"(.+)/([0-9]{1,18})/([^/]*)", field)
    if match is None:
        raise InvalidInput(f"{quoted(field)} names no item: load the page again, and retry")
    work_id = values.name(match[1], "the id")
    step = unquote(match[3])
    found = browsing.look_up(ledger, work_id, step)
    return Target(field, work_id, int(match[2]), step, found)


def _value(chosen: Action, text: str, as_json: bool) -> Any:
    if chosen in (Action.APPROVE, Action.DECLINE):
        return chosen is Action.APPROVE
    if not text.strip():
        if chosen is Action.REPLY:
            raise InvalidInput("the reply is empty: write one")
        return None
    what = "the reply" if chosen is Action.REPLY else "the value"
    return values.json_value(values.parse_json(text, what) if as_json else text, what)


def _attempt(ledger: Ledger, chosen: Action, target: Target, value: Any) -> str | None:
    """Why it was refused, if it was."""
    work_id, change, step = target.work_id, target.change, target.step
    try:
        match chosen:
            case Action.CANCEL:
                ledger.cancel(work_id, summary=value)
            case Action.REQUEUE:
                decisions.requeue(ledger, work_id, change)
            case Action.HAPPENED:
                decisions.resolve(ledger, work_id, change, step, Happened(value))
            case Action.NOT_HAPPENED:
                decisions.resolve(ledger, work_id, change, step, NotHappened())
            case _:
                approval = chosen is not Action.REPLY
                decisions.reply(ledger, work_id, change, step, value, approval=approval)
    except WorklaneError as refusal:
        return str(refusal)
    return None
