"""Recognises the items of a plan and of its steps, and the waits that the plan gives them."""

from worklane.model.status import ClaimMode, WaitPurpose
from worklane.model.work import Work

# The prefix of the references on which plans and their steps wait.
# Of those waits, only an escalation takes a reply.
REF_PREFIX = "plan:wk_"
ESCALATION = "escalation"
PURPOSES = (WaitPurpose.PLAN, WaitPurpose.ESCALATION)


def is_plan(work: Work) -> bool:
    return work.claim_mode is ClaimMode.PLANNED and work.parent_id is None


def plan_of(work: Work) -> str:
    return work.parent_id or work.work_id
