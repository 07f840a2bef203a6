"""Plans as the pages show them. Looking at one never runs a validator."""

from dataclasses import dataclass

from worklane.ledger.api import Ledger
from worklane.ledger.rules import plan_guards
from worklane.ledger.views import browsing
from worklane.ledger.views.browsing import Seen
from worklane.model.status import ClaimMode, Status
from worklane.model.work import Work
from worklane.plans import plan_journal
from worklane.plans.snapshot import Plan, PlanStatus, PlanStep, StepStatus
from worklane.plans.validators import verification
from worklane.store import Tx
from worklane.store.views.browsing import plans_held_up

_COMPLETED = {"skip": "Skipped", "decompose": "Decomposed", "approval": "Approved"}


@dataclass(frozen=True)
class Ask:
    """What a person could settle: a step, with its item, or else the plan's own wait."""

    plan: Plan
    step: PlanStep | None
    item: Seen


def of(ledger: Ledger, work: Work) -> tuple[Plan | None, list[Ask]]:
    """The plan that this item is or belongs to, and what the item's page should ask."""
    if work.claim_mode is not ClaimMode.PLANNED:
        return None, []
    plan_id = plan_guards.plan_of(work)
    verification.catch_up(ledger, plan_id)

    def read(tx: Tx) -> tuple[Plan, list[Ask]]:
        plan = plan_journal.read(tx, plan_id)
        return plan, _asks(tx, plan)

    plan, asks = ledger._store.read(read)
    return plan, [ask for ask in asks if work.work_id in (plan_id, ask.item.work.work_id)]


def asking(ledger: Ledger, most: int) -> list[Ask]:
    """Of all live plans, oldest first."""
    verification.catch_up(ledger)

    def read(tx: Tx) -> list[Ask]:
        held_up = (plan_journal.read(tx, plan_id) for plan_id in plans_held_up(tx, most))
        return [ask for plan in held_up for ask in _asks(tx, plan, most)][:most]

    return ledger._store.read(read)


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


def _asks(tx: Tx, plan: Plan, most: int | None = None) -> list[Ask]:
    if plan.finished:
        return []
    stalled = plan.status is PlanStatus.PAUSED or plan.teammate_runtime_condition
    stuck = [step for step in plan.steps if step.awaits_approval or step.awaits_policy]
    stuck.sort(key=lambda step: step.id != plan.escalated_step)
    about: list[PlanStep | None] = [None, *stuck] if stalled else [*stuck]
    return [
        Ask(plan, step, item)
        for step in about[:most]
        if (item := browsing.get(tx, step.work_id if step else plan.plan_id))
    ]
