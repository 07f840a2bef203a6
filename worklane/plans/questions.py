"""Finds the decisions that plans are waiting for a person to make. It runs no validator."""

from dataclasses import dataclass
from typing import Any

from worklane.durable import decisions
from worklane.ledger.api import Ledger
from worklane.ledger.views import browsing
from worklane.ledger.views.browsing import ShownItem
from worklane.model import plan_items
from worklane.model.status import ClaimMode
from worklane.model.work import Work
from worklane.plans import plan_journal
from worklane.plans.api import Plans
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan, PlanStatus, PlanStep
from worklane.plans.validators import verification
from worklane.plans.validators.jobs import Job
from worklane.store import Tx
from worklane.store.views.browsing import plans_held_up


@dataclass(frozen=True)
class Question:
    """A plan step that needs a decision. If `step` is None, the plan itself needs one."""

    plan: Plan
    step: PlanStep | None
    item: ShownItem


class PlansAsSeen(Plans):
    """Like `Plans`, but refuses a decision if the plan step changed after the person saw it.

    `work_id` is the plan step's item, and `change` comes from its `browsing.ShownItem`.
    """

    def __init__(self, ledger: Ledger, work_id: str, change: int) -> None:
        super().__init__(ledger, ledger._actor)
        self._seen = work_id, change

    def _act(
        self, full_id: str, act: verification.PlanChange | None, **options: Any
    ) -> tuple[Plan, Job | None]:
        def if_unchanged(journal: PlanJournal) -> None:
            decisions.lock_if_unchanged(journal.tx, *self._seen)
            if act:
                act(journal)

        return super()._act(full_id, act and if_unchanged, **options)


def of_item(ledger: Ledger, work: Work) -> tuple[Plan | None, list[Question]]:
    """Return the plan that this item is or belongs to, and the questions about this item."""
    if work.claim_mode is not ClaimMode.PLANNED:
        return None, []
    plan_id = plan_items.plan_of(work)
    verification.catch_up(ledger, plan_id)

    def read(tx: Tx) -> tuple[Plan, list[Question]]:
        plan = plan_journal.read(tx, plan_id)
        return plan, _questions(tx, plan)

    plan, questions = ledger._store.read(read)
    return plan, [each for each in questions if work.work_id in (plan_id, each.item.work.work_id)]


def of_all_plans(ledger: Ledger, limit: int) -> list[Question]:
    """Return the questions of all live plans, oldest first."""
    verification.catch_up(ledger)

    def read(tx: Tx) -> list[Question]:
        held_up = (plan_journal.read(tx, plan_id) for plan_id in plans_held_up(tx, limit))
        return [each for plan in held_up for each in _questions(tx, plan, limit)][:limit]

    return ledger._store.read(read)


def _questions(tx: Tx, plan: Plan, limit: int | None = None) -> list[Question]:
    if plan.finished:
        return []
    stalled = plan.status is PlanStatus.PAUSED or plan.teammate_runtime_condition
    stuck = [step for step in plan.steps if step.awaits_approval or step.awaits_policy]
    stuck.sort(key=lambda step: step.id != plan.escalated_step)
    about: list[PlanStep | None] = [None, *stuck] if stalled else [*stuck]
    return [
        Question(plan, step, item)
        for step in about[:limit]
        if (item := browsing.get(tx, step.work_id if step else plan.plan_id))
    ]
