"""Applies an operator's action to one or more items. Each item succeeds or fails by itself."""

import re
from dataclasses import dataclass
from typing import Any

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
from worklane.web.dashboard.forms import Form, unescape
from worklane.web.dashboard.rendering import local_address, redirect, render
from worklane.web.dashboard.sessions import FormSession

router = APIRouter()


class ItemAction(Word):
    APPROVE = "approve"
    DECLINE = "decline"
    REPLY = "reply"
    HAPPENED = "happened"
    NOT_HAPPENED = "not_happened"
    CANCEL = "cancel"
    REQUEUE = "requeue"


@dataclass(frozen=True)
class SelectedItem:
    """An item that a form names. `change` is as `ShownItem` gave it when the page was shown."""

    field: str  # the form's value, from `wording.item_field`
    work_id: str
    change: int
    step: str
    current: ShownItem | None  # None if the item has been removed


@router.post("/acts")
def act(request: Request, session: FormSession, form: Form) -> Response:
    session.caller.require(Scope.OPERATE)
    ledger, action = session.caller.ledger, ItemAction.parse(form.get("act", ""), "the action")
    selected = [selected_item(ledger, field) for field in dict.fromkeys(form.getlist("item"))]
    if not selected:
        raise InvalidInput("nothing is selected: go back, and tick at least one item")
    text, back = form.get("text", "").replace("\r\n", "\n"), local_address(form.get("back", "/"))
    context = {"act": action, "back": back, "text": text, "as_json": "json" in form}
    context["unknown"] = [
        effect
        for item in selected
        if action in (ItemAction.HAPPENED, ItemAction.NOT_HAPPENED)
        for effect in ledger._unknown_effects(item.work_id)
        if effect.step == item.step
    ]
    # An answer to a single item needs no confirmation page.
    is_answer = action in (ItemAction.APPROVE, ItemAction.DECLINE) or (
        action is ItemAction.REPLY and text
    )
    if "confirmed" not in form and not (is_answer and len(selected) == 1):
        return render(request, "confirm", selected=selected, **context)
    try:
        value = _parse_value(action, text, "json" in form)
    except InvalidInput as problem:
        return render(request, "confirm", 400, selected=selected, problem=str(problem), **context)
    outcomes = [(item, _apply(ledger, action, item, value)) for item in selected]
    if refused := sum(problem is not None for _, problem in outcomes):
        return render(request, "outcome", 409, outcomes=outcomes, refused=refused, **context)
    return redirect_with_notice(back, action, len(selected))


def redirect_with_notice(back: str, action: str, count: int) -> Response:
    return redirect(f"{back}{'&' if '?' in back else '?'}did={action}.{count}")


def selected_item(ledger: Ledger, field: str) -> SelectedItem:
    match = re.fullmatch(r"(.+)/([0-9]{1,18})/([^/]*)", field)
    if match is None:
        raise InvalidInput(f"{quoted(field)} names no item: load the page again, and retry")
    work_id = values.name(match[1], "the id")
    step = unescape(match[3].encode()).decode(errors="replace")
    found = browsing.look_up(ledger, work_id, step)
    return SelectedItem(field, work_id, int(match[2]), step, found)


def _parse_value(action: ItemAction, text: str, as_json: bool) -> Any:
    if action in (ItemAction.APPROVE, ItemAction.DECLINE):
        return action is ItemAction.APPROVE
    if not text.strip():
        if action is ItemAction.REPLY:
            raise InvalidInput("the reply is empty: write one")
        return None
    what = "the reply" if action is ItemAction.REPLY else "the value"
    return values.json_value(values.parse_json(text, what) if as_json else text, what)


def _apply(ledger: Ledger, action: ItemAction, item: SelectedItem, value: Any) -> str | None:
    """Apply the action to one item. Return the reason if it is refused, and else None."""
    work_id, change, step = item.work_id, item.change, item.step
    try:
        match action:
            case ItemAction.CANCEL:
                ledger.cancel(work_id, summary=value)
            case ItemAction.REQUEUE:
                decisions.requeue(ledger, work_id, change)
            case ItemAction.HAPPENED:
                decisions.resolve(ledger, work_id, change, step, Happened(value))
            case ItemAction.NOT_HAPPENED:
                decisions.resolve(ledger, work_id, change, step, NotHappened())
            case _:
                approval = action is not ItemAction.REPLY
                decisions.reply(ledger, work_id, change, step, value, approval=approval)
    except WorklaneError as refusal:
        return str(refusal)
    return None
