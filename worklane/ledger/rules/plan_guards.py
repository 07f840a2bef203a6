"""What the ordinary operations may not do to a plan or a step.

They may end one badly, make it wait or hand it back. Starting one, completing one and bringing
one back are left to `worklane.plans`, whose stamps say `by_plan`.
"""

from worklane.model.errors import NotAllowed
from worklane.model.status import ClaimMode, PlanEventType, Status, WaitPurpose
from worklane.model.work import Work

# The owner of the lease under which a validator runs. No agent is handed its token.
VERIFIER = "plan:verifier"
VERIFIER_ATTEMPTS = 3  # a validator may itself be what kills the process that runs it

# The references on which plans and their steps wait. Only an escalation takes a reply.
REF_PREFIX = "plan:wk_"
ESCALATION = "escalation"
PURPOSES = (WaitPurpose.PLAN, WaitPurpose.ESCALATION)


def check_move(work: Work, to: Status, reason: str | None) -> None:
    step = work.parent_id is not None
    if to is Status.DONE:
        ways = "propose a result, or have it skipped", "complete or skip its steps"
        raise _refusal(work, "only verification completes it", ways[not step])
    if to is Status.RUNNING:
        ways = "have its owner use `worklane plan start`", "start one of its steps"
        raise _refusal(work, "it cannot be claimed or resumed", ways[not step])
    if to is Status.QUEUED and work.finished:
        ways = "apply a policy with `worklane plan policy`", "create a new plan"
        raise _refusal(work, "it cannot be requeued", ways[not step])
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


def is_plan(work: Work) -> bool:
    return work.claim_mode is ClaimMode.PLANNED and work.parent_id is None


def plan_of(work: Work) -> str:
    return work.parent_id or work.work_id


def _refusal(work: Work, rule: str, way_out: str) -> NotAllowed:
    what = f"a step of the plan {work.parent_id}" if work.parent_id else "a plan"
    return NotAllowed(f"{work.work_id} is {what}, so {rule}: {way_out}")
