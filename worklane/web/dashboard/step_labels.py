"""Chooses the colour and the label of each plan step."""

from worklane.model.status import Status
from worklane.plans.snapshot import Plan, PlanStep, StepStatus

_COMPLETED = {"skip": "Skipped", "decompose": "Decomposed", "approval": "Approved"}


def looks(plan: Plan) -> dict[str, tuple[str, str]]:
    """For each step, the status whose colour it takes, and its own status in words."""
    ready = {step.id for step in plan.ready}
    return {step.id: _look(step, step.id in ready) for step in plan.steps}


def _look(step: PlanStep, ready: bool) -> tuple[str, str]:
    match step.status:
        case StepStatus.PENDING:
            return Status.QUEUED, "Ready" if ready else "Pending"
        case StepStatus.IN_PROGRESS:
            return Status.RUNNING, "In progress"
        case StepStatus.VERIFY_PENDING if step.awaits_approval:
            return Status.WAITING_USER, "Needs approval"
        case StepStatus.VERIFY_PENDING:
            return Status.WAITING_EXTERNAL, "Verifying"
        case StepStatus.COMPLETED:
            tone = Status.DONE if step.verified else Status.CANCELLED
            return tone, _COMPLETED.get(str(step.completed_by), "Verified")
        case StepStatus.FAILED:
            return Status.FAILED, "Failed"
        case StepStatus.INTERRUPTED:
            return Status.TIMEOUT, "Interrupted"
