"""Applies an operator's decision to a plan step. The operator acts as the plan's orchestrator."""

from fastapi import APIRouter, Request, Response

from worklane.model.access import Scope
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.status import Word
from worklane.plans import questions
from worklane.web.dashboard.actions import redirect_with_notice, selected_item
from worklane.web.dashboard.forms import Form
from worklane.web.dashboard.rendering import local_address, render
from worklane.web.dashboard.sessions import FormSession
from worklane.web.plan_calls import in_plan_thread

router = APIRouter()


class StepAction(Word):
    APPROVE = "approve"
    REJECT = "reject"
    RETRY = "retry"
    SKIP = "skip"
    ABORT = "abort"


@router.post("/acts/step")
@in_plan_thread
def act(request: Request, session: FormSession, form: Form) -> Response:
    caller = session.caller
    caller.require(Scope.OPERATE)
    action = StepAction.parse(form.get("act", ""), "the action")
    selected = selected_item(caller.ledger, form.get("item", ""))
    plan, _ = questions.of_item(caller.ledger, caller.ledger.get(selected.work_id))
    step = plan and next((step for step in plan.steps if step.work_id == selected.work_id), None)
    if not (plan and step):
        raise NotFound(f"{selected.work_id} is not a plan step: load the page again, and retry")
    text, back = form.get("text", "").replace("\r\n", "\n"), local_address(form.get("back", "/"))
    context = {"act": action, "back": back, "text": text, "plan": plan, "step": step}
    if "confirmed" not in form and action is not StepAction.APPROVE:
        return render(request, "decide", selected=selected, **context)
    orchestrator = questions.PlansAsSeen(caller.ledger, selected.work_id, selected.change)
    try:
        if action is StepAction.APPROVE:
            orchestrator.approve(plan.plan_id, step.id)
        elif action is StepAction.REJECT:
            orchestrator.reject(plan.plan_id, step.id, text)
        else:
            orchestrator.apply_policy(plan.plan_id, step.id, action, text)
    except InvalidInput as problem:
        return render(request, "decide", 400, selected=selected, problem=str(problem), **context)
    except NotAllowed as refusal:
        outcomes = [(selected, str(refusal))]
        return render(request, "outcome", 409, outcomes=outcomes, refused=1, **context)
    return redirect_with_notice(back, action, 1)
