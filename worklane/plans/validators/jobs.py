"""Leases the next step or plan to verify, and records the verdict under that lease."""

from dataclasses import dataclass
from typing import Any

from worklane.ledger.rules import lifecycle
from worklane.ledger.rules.claims import Grant
from worklane.ledger.rules.plan_guards import VERIFIER
from worklane.model.input.values import prose
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType, Status
from worklane.plans import pausing, rework, settling, steps
from worklane.plans.plan_journal import PlanJournal, wait_ref
from worklane.plans.snapshot import Plan, PlanStep
from worklane.plans.validators import ValidatorVerdict
from worklane.plans.worktrees.conflicts import Conflict


@dataclass(frozen=True)
class Job:
    """A step's proposed result to verify. If `step` is None, the plan's criteria and patches."""

    plan: Plan
    step: PlanStep | None
    grant: Grant


def take(journal: PlanJournal, first: str | None = None) -> Job | None:
    """Lease the next job, if there is one. The step `first` is preferred to the others."""
    plan = journal.plan
    proposed = (step for step in plan.steps if step.awaits_validator)
    for step in sorted(proposed, key=lambda step: step.id != first):
        work = journal.item(step)
        idle = work.status in (Status.QUEUED, Status.RETRY_SCHEDULED)
        if idle or work.waiting_ref == wait_ref(work, "verification"):
            return Job(plan, step, journal.lease(work, VERIFIER))
    if plan.awaits_criteria and (work := journal.item()).status is not Status.RUNNING:
        return Job(plan, None, journal.lease(work, VERIFIER))
    return None


def conclude_step(
    journal: PlanJournal, job: Job, verdict: ValidatorVerdict, payload: dict[str, Any]
) -> None:
    assert job.step
    _check_lease(journal, job)
    steps.conclude(journal, job.step, verdict, "validator", **payload)


def conclude_criteria(
    journal: PlanJournal, job: Job, verdicts: list[ValidatorVerdict], patches: list[str]
) -> None:
    _check_lease(journal, job)
    unmet, outputs = [], []
    for index, verdict in enumerate(verdicts):
        if verdict.passed:
            journal.record(PlanEventType.CRITERION_MET, prose(verdict.reason), index=index)
        else:
            description = job.plan.acceptance_criteria[index].description
            unmet.append(f"{quoted(description)} ({verdict.reason})")
            outputs.append(verdict.output)
    if unmet:
        output = prose("\n".join(filter(None, outputs))) or None
        settling.fail(journal, f"unmet acceptance criteria: {'; '.join(unmet)}", output)
    else:
        settling.complete(journal, patches)


def send_back(journal: PlanJournal, job: Job, found: list[Conflict]) -> None:
    """Fail the steps whose patches conflict, instead of completing the plan."""
    _check_lease(journal, job)
    rework.withdraw(journal, found)


def postpone_criteria(journal: PlanJournal, job: Job, why: str) -> None:
    """Pause the plan when its criteria cannot be run. The cause can be fixed, so nothing fails."""
    _check_lease(journal, job)
    what = "the acceptance criteria could not be run"
    if not job.plan.acceptance_criteria:
        what = "the patches could not be checked"
    pausing.pause(journal, prose(f"{what}: {why}"))


def _check_lease(journal: PlanJournal, job: Job) -> None:
    """Raise `LeaseLost` if the verifier no longer holds the job's lease."""
    lifecycle.lock(journal.tx, job.grant.work.work_id, job.grant.token)
