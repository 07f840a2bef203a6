"""Chooses the colour and the label of each plan step."""

from worklane.model.status import Status
from worklane.plans.snapshot import Plan, PlanStep, StepStatus

_COMPLETED = {"skip": "Skipped", "decompose": "Decomposed", "approval": "Approved"}


def of_plan(plan: Plan) -> dict[str, tuple[str, str]]:
    """Map each step's id to the item status whose colour it uses, and the text of its label."""
    ready = {step.id for step in plan.ready}
    return {step.id: _label(step, step.id in ready) for step in plan.steps}


def _label(step: PlanStep, ready: bool) -> tuple[str, str]:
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
            colour = Status.DONE if step.verified else Status.CANCELLED
            return colour, _COMPLETED.get(str(step.completed_by), "Verified")
        case StepStatus.FAILED:
            return Status.FAILED, "Failed"
        case StepStatus.INTERRUPTED:
            return Status.TIMEOUT, "Interrupted"
