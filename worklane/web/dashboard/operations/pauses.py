"""Applies an operator's pause or unpause of a task or a source."""

from urllib.parse import unquote

from fastapi import APIRouter, Request, Response

from worklane.model.access import Scope
from worklane.model.status import Word
from worklane.web.dashboard.actions import redirect_with_notice
from worklane.web.dashboard.forms import Form
from worklane.web.dashboard.rendering import local_address, render
from worklane.web.dashboard.sessions import FormSession

router = APIRouter()


class PauseAction(Word):
    PAUSE = "pause"
    UNPAUSE = "unpause"


@router.post("/acts/pause")
def act(request: Request, session: FormSession, form: Form) -> Response:
    """The name is in `name` if a person typed it, and URL-encoded in `shown` if a page gave it.

    A page makes the odd characters of a name visible, which would change the name.
    """
    session.caller.require(Scope.OPERATE)
    action = PauseAction.parse(form.get("act", PauseAction.PAUSE), "the action")
    ledger = session.caller.ledger
    name = unquote(form.get("shown", "")) or form.get("name", "").strip()
    kind = "source" if form.get("kind") == "source" else "task"
    change = ledger._pause if action is PauseAction.PAUSE else ledger._unpause
    receipt = change(None, name) if kind == "source" else change(name, None)
    back = local_address(form.get("back", "/"))
    if receipt.warning and "shown" not in form:
        return render(request, "operations/unused_name", receipt=receipt, back=back)
    return redirect_with_notice(back, f"{action}_{kind}", 1)
