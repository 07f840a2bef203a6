"""Stops ordinary operations from breaking the rules of a plan or a plan step.

They may fail one, cancel it, time it out, make it wait or release its lease. Only `worklane.plans`
may start, complete or requeue one, and it sets `by_plan` on its stamps to skip `check_move`.
"""

from worklane.model.errors import NotAllowed
from worklane.model.plan_items import is_plan, plan_of
from worklane.model.status import ClaimMode, PlanEventType, Status, WaitPurpose
from worklane.model.work import Work

# The owner of the lease under which a validator runs. No agent is handed its token.
VERIFIER = "plan:verifier"
VERIFIER_ATTEMPTS = 3  # limited, as the validator itself may be what kills its process


def check_move(work: Work, to: Status, reason: str | None) -> None:
    # Each pair of advice is for a plan step, then for a plan.
    is_step = work.parent_id is not None
    if to is Status.DONE:
        advice = "propose a result, or have it skipped", "complete or skip its steps"
        raise _refusal(work, "only verification completes it", advice[not is_step])
    if to is Status.RUNNING:
        advice = "have its owner use `worklane plan start`", "start one of its steps"
        raise _refusal(work, "it cannot be claimed or resumed", advice[not is_step])
    if to is Status.QUEUED and work.finished:
        advice = "apply a policy with `worklane plan policy`", "create a new plan"
        if work.status is Status.DONE:  # no policy applies to a completed step
            advice = f"see `worklane plan show {plan_of(work)}`", advice[1]
        raise _refusal(work, "it cannot be requeued", advice[not is_step])
    if to is Status.RETRY_SCHEDULED and reason != "released" and work.owner != VERIFIER:
        raise _refusal(work, "only a policy retries it", "fail it")
    if to is Status.QUEUED and work.waiting_purpose is WaitPurpose.PLAN:
        raise _refusal(work, "no reply ends this wait", f"see `worklane plan show {plan_of(work)}`")


def check_event(work: Work, event_type: str) -> None:
    if work.claim_mode is ClaimMode.PLANNED and event_type in tuple(PlanEventType):
        raise _refusal(work, f"{event_type} belongs to the plan's journal", "use another name")


def check_parent(parent: Work) -> None:
    if is_plan(parent):
        raise _refusal(parent, "its only children are its steps", "make a step the parent")


def check_observed(work: Work) -> None:
    if work.claim_mode is ClaimMode.PLANNED:
        raise _refusal(work, "no other system reports on it", "use `worklane plan`")


def check_run(work: Work) -> None:
    if is_plan(work):
        raise _refusal(work, "only the plan writes its journal", "record on a step instead")


def _refusal(work: Work, rule: str, advice: str) -> NotAllowed:
    what = f"a step of the plan {work.parent_id}" if work.parent_id else "a plan"
    return NotAllowed(f"{work.work_id} is {what}, so {rule}: {advice}")
