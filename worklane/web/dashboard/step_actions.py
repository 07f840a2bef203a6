"""What an operator decides about a plan's step, as its orchestrator."""

from fastapi import APIRouter, Request, Response

from worklane.model.access import Scope
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.status import Word
from worklane.plans import questions
from worklane.web.dashboard.actions import done, target_of
from worklane.web.dashboard.rendering import own_page, render
from worklane.web.dashboard.sessions import Form, Posting
from worklane.web.plan_calls import apart

router = APIRouter()


class StepAction(Word):
    APPROVE = "approve"
    REJECT = "reject"
    RETRY = "retry"
    SKIP = "skip"
    ABORT = "abort"


@router.post("/acts/step")
@apart
def act(request: Request, session: Posting, form: Form) -> Response:
    caller = session.caller
    caller.require(Scope.OPERATE)
    chosen = StepAction.parse(form.get("act", ""), "the act")
    target = target_of(caller.ledger, form.get("item", ""))
    plan, _ = questions.of_item(caller.ledger, caller.ledger.get(target.work_id))
    step = plan and next((step for step in plan.steps if step.work_id == target.work_id), None)
    if not (plan and step):
        raise NotFound(f"{target.work_id} is no step of a plan: load the page again, and retry")
    text, back = form.get("text", "").replace("\r\n", "\n"), own_page(form.get("back", "/"))
    shown = {"act": chosen, "back": back, "text": text, "plan": plan, "step": step}
    if "confirmed" not in form and chosen is not StepAction.APPROVE:
        return render(request, "decide", target=target, **shown)
    lead = questions.PlansAsSeen(caller.ledger, target.work_id, target.change)
    try:
        if chosen is StepAction.APPROVE:
            lead.approve(plan.plan_id, step.id)
        elif chosen is StepAction.REJECT:
            lead.reject(plan.plan_id, step.id, text)
        else:
            lead.apply_policy(plan.plan_id, step.id, chosen, text)
    except InvalidInput as problem:
        return render(request, "decide", 400, target=target, problem=str(problem), **shown)
    except NotAllowed as refusal:
        outcomes = [(target, str(refusal))]
        return render(request, "outcome", 409, outcomes=outcomes, refused=1, **shown)
    return done(back, chosen, 1)
