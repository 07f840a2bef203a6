"""Starts a plan step, records its proposed result, and records the verdict on that result."""

from dataclasses import dataclass
from typing import Any

from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import endings, lifecycle
from worklane.ledger.rules.claims import Grant
from worklane.model.errors import NotAllowed
from worklane.model.input.values import prose
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType, Status, WaitKind
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan, PlanStatus, PlanStep, StepStatus
from worklane.plans.validators import ValidatorVerdict


@dataclass(frozen=True)
class Assignment:
    """A started step. Work in `folder`, keep `lease` renewed, and propose with its token."""

    plan_id: str
    step: PlanStep
    folder: str
    lease: Lease

    def to_json(self) -> dict[str, Any]:
        shown = {"step": self.step.to_json(), "work": self.lease.work.to_json()}
        token = self.lease.token
        return {"plan_id": self.plan_id, **shown, "folder": self.folder, "lease_token": token}


def owned(plan: Plan, step_id: str, agent: str) -> PlanStep:
    step = plan.step(step_id)
    if step.owner_agent != agent:
        raise NotAllowed(
            f"step {quoted(step_id)} belongs to {quoted(step.owner_agent)}, not {quoted(agent)}: "
            "take a step of your own"
        )
    return step


def startable(journal: PlanJournal, step_id: str) -> PlanStep:
    """Return the step if the journal's actor may start it now, or else raise `NotAllowed`."""
    journal.check_live()
    plan = journal.plan
    step, name = owned(plan, step_id, journal.actor), f"step {quoted(step_id)}"
    if plan.status is PlanStatus.PAUSED:
        raise NotAllowed(f"the plan {plan.plan_id} is paused: have it resumed first")
    if step.status is StepStatus.IN_PROGRESS:
        if journal.item(step).status is Status.RUNNING:
            raise NotAllowed(f"{name} is already leased: propose a result, or let the lease expire")
    elif step.status is not StepStatus.PENDING:
        advice = "it needs a policy decision" if step.awaits_policy else "take another"
        raise NotAllowed(f"{name} is {step.status}, so it cannot start: {advice}")
    elif step not in plan.ready:
        earlier = plan._with_dependencies(step.depends_on)
        unfinished = [each.id for each in earlier if each.status is not StepStatus.COMPLETED]
        needs = [id for id in step.depends_on if id in unfinished] or unfinished
        raise NotAllowed(f"{name} depends on {', '.join(map(quoted, needs))}: start it after that")
    return step


def start(
    journal: PlanJournal, step_id: str, base: str | None, worktree: str | None, remark: str | None
) -> Grant:
    """Lease the step to its owner. This also continues a step after a wait or a release."""
    step = startable(journal, step_id)
    journal.record(
        PlanEventType.STEP_STARTED,
        remark,
        step_id=step_id,
        base=base,
        worktree=worktree,
        output=None,
    )
    return journal.lease(journal.item(step), journal.actor)


def propose(journal: PlanJournal, step_id: str, token: str, result: str, evidence: Any) -> None:
    """Record the result and end the owner's lease, so that the owner cannot affect the verdict."""
    step = owned(journal.plan, step_id, journal.actor)
    work = lifecycle.lock(journal.tx, step.work_id, token)
    journal.record(
        PlanEventType.STEP_RESULT_PROPOSED, step_id=step_id, result=result, evidence=evidence
    )
    if journal.plan.step(step_id).awaits_approval:
        journal.wait(work, WaitKind.USER, "approval", result, work.policy.waiting_user_timeout)
    else:
        journal.wait(work, WaitKind.EXTERNAL, "verification", result)


def judgeable(journal: PlanJournal, step_id: str) -> PlanStep:
    """Return the step if it can be approved or rejected now, or else raise `NotAllowed`."""
    journal.check_live()
    step = journal.plan.step(step_id)
    if step.awaits_approval and journal.item(step).finished:
        raise NotAllowed(f"step {quoted(step_id)} has just been interrupted: apply a policy")
    if not step.awaits_approval:
        raise NotAllowed(
            f"step {quoted(step_id)} is {step.status} under {step.validator.type}: only an "
            "orchestrator_approval step with a proposed result can be approved or rejected"
        )
    return step


def judge(journal: PlanJournal, step_id: str, verdict: ValidatorVerdict, **payload: Any) -> None:
    """Record an orchestrator's approval or rejection of a proposed result."""
    conclude(journal, judgeable(journal, step_id), verdict, "approval", **payload)


def conclude(
    journal: PlanJournal,
    step: PlanStep,
    verdict: ValidatorVerdict,
    completed_by: str,
    **payload: Any,
) -> None:
    """Record the verdict, and end the step's item as done or failed."""
    reason = prose(verdict.reason)
    payload |= {"step_id": step.id, "output": prose(verdict.output) or None}
    outputs = [patch] if (patch := payload.get("patch", step.patch)) else []
    if verdict.passed:
        payload |= {"completed_by": completed_by, "completes": step.work_id}
        journal.record(PlanEventType.STEP_VALIDATION_PASSED, reason, **payload)
        report = endings.report(reason, outputs=outputs, result=step.result)
        journal.end(journal.item(step), Status.DONE, "verified", report)
    else:
        journal.record(PlanEventType.STEP_VALIDATION_FAILED, reason, **payload)
        report = endings.report(reason, "validation", outputs)
        journal.end(journal.item(step), Status.FAILED, "validation", report)
