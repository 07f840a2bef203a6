"""Sends a plan step back when its patch conflicts, so that it can be done on the other's result."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from worklane.ledger.rules import endings
from worklane.model.input.values import prose
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType, Status
from worklane.plans import steps, worktrees
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import PlanStep
from worklane.plans.validators import ValidatorVerdict
from worklane.plans.worktrees.conflicts import Conflict

# Format 1 paused a plan with this advice when its patches conflicted. No command could follow it.
_OLD_PAUSE = "make one of the steps depend on the other, or fix the patch"


def fields(step: PlanStep, conflict: Conflict) -> dict[str, Any]:
    """The journal fields that make a step depend on its rivals, and allow it one more retry."""
    return {
        "conflicts": list(conflict.files),
        "depends_on": list(dict.fromkeys((*step.depends_on, *conflict.rivals))),
        **_extra_retry(step),
    }


def withdraw(journal: PlanJournal, found: Iterable[Conflict]) -> None:
    """Fail completed steps whose patches conflict, and interrupt the steps that built on them."""
    for conflict in found:
        step = journal.plan.step(conflict.step_id)
        if journal.plan.finished or not step.verified:
            continue
        _reopen(journal, step, "its verdict is withdrawn")
        verdict = ValidatorVerdict(False, conflict.reason)
        steps.conclude(journal, step, verdict, "validator", **fields(step, conflict))
        dependents = journal.plan._dependents([step.id])
        reason = f"it builds on step {quoted(step.id)}, whose patch is withdrawn: retry it"
        for later in journal.plan.steps:
            if later.id in dependents and (later.verified or later.under_way):
                _reopen(journal, later, reason, **_extra_retry(later))
                report = endings.report(reason)
                endings.close_out(
                    journal.tx, later.work_id, None, journal.actor, Status.CANCELLED, report
                )
    if journal.plan.paused_at and _OLD_PAUSE in (journal.plan.reason or ""):
        journal.record(PlanEventType.RUN_RESUMED, "the step that conflicts can now be retried")


def remark_on_start(step: PlanStep) -> str | None:
    """Say where the step's earlier work is, if its new worktree had to start without it."""
    patch = Path(step.patch) if step.patch else None
    if patch and not patch.exists() and (kept := worktrees.last_set_aside(patch)):
        return prose(f"its earlier work no longer applies, and is kept in {kept}")
    return None


def _reopen(journal: PlanJournal, step: PlanStep, reason: str, **payload: Any) -> None:
    """Record that the step is interrupted. A completed step's item is requeued, to end anew."""
    payload |= {"step_id": step.id, "completed_by": None, "output": None}
    # The database requeues a step only if an entry `restores` it.
    payload |= {"restores": step.work_id} if step.verified else {}
    journal.record(PlanEventType.STEP_INTERRUPTED, reason, **payload)
    if step.verified:
        journal.restore(step)


def _extra_retry(step: PlanStep) -> dict[str, int]:
    return {"max_retries": step.max_retries + 1}  # a conflict is not the step's own fault
