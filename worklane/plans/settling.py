"""Keeps a plan journal and the plan's items in agreement.

Before each change to a plan, `catch_up` records what has happened to its items. After the change,
`settle` gives the plan's item the status that matches the journal.
"""

from worklane.ledger.rules import endings, lifecycle
from worklane.model import plan_items
from worklane.model.input.values import prose
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType, Status, WaitKind
from worklane.model.work import Work
from worklane.plans.plan_journal import PlanJournal, wait_ref
from worklane.plans.snapshot import PlanStatus, PlanStep, StepStatus


def catch_up(journal: PlanJournal) -> None:
    """Record what happened to the items outside the plan, such as an expiry, cancel or reply."""
    if journal.plan.finished:
        return
    found, work = journal.step_items(), journal.item()
    for step in filter(_is_live, journal.plan.steps):
        item = found[step.work_id]
        if item.finished:
            _interrupt(journal, step, _describe_ending(item), lifecycle.LEDGER)
    if work.finished:
        fail(journal, f"the plan {_describe_ending(work)}", by=lifecycle.LEDGER)
    elif journal.plan.escalated_step and work.status is Status.QUEUED and work.reply:
        journal.record(
            PlanEventType.RUN_RESUMED, by=work.reply.actor, answer=work.reply.to_json()["value"]
        )


def settle(journal: PlanJournal) -> None:
    """Complete the plan if nothing is left to do. Otherwise make its item wait for the rest."""
    plan = journal.plan
    if plan.finished:
        return
    work = journal.item()
    if plan.awaits_criteria:
        # Otherwise the verifier leases the item, to check the criteria and the patches.
        if not (plan.acceptance_criteria or plan._patched()):
            complete(journal, [])
        return
    pause_timeout = max(work.policy.waiting_user_timeout, journal.settings.plans.stale_ttl)

    def wait(kind: WaitKind, what: str, message: str | None, *timeout: float) -> None:
        if work.waiting_ref != wait_ref(work, what):
            journal.wait(work, kind, what, prose(message) or what, *timeout)

    if plan.escalated_step:
        question = f"Step {quoted(plan.escalated_step)}: {plan.reason}"
        wait(WaitKind.USER, plan_items.ESCALATION, question, pause_timeout)
    elif plan.status is PlanStatus.PAUSED:
        wait(WaitKind.USER, "paused", plan.reason, pause_timeout)
    elif any(step.awaits_approval for step in plan.steps):
        wait(WaitKind.USER, "approval", "A step awaits an orchestrator's approval.")
    elif plan.teammate_runtime_condition:
        wait(WaitKind.USER, "blocked", plan.teammate_blocked_reason)
    else:
        wait(WaitKind.EXTERNAL, "steps", "Its steps are under way.")


def complete(journal: PlanJournal, outputs: list[str]) -> None:
    plan = journal.plan
    journal.record(PlanEventType.RUN_COMPLETED, completes=plan.plan_id, outputs=outputs)
    journal.end(journal.item(), Status.DONE, "verified", endings.report(plan.goal, outputs=outputs))


def fail(
    journal: PlanJournal, reason: str, output: str | None = None, by: str | None = None
) -> None:
    """Fail the plan, interrupt its live steps, and cancel their items."""
    for step in filter(_is_live, journal.plan.steps):
        _interrupt(journal, step, "the plan has ended", by)
    journal.record(PlanEventType.RUN_FAILED, prose(reason), by, output=output)
    if not (work := journal.item()).finished:
        journal.end(work, Status.FAILED, "plan_failed", endings.report(reason))
    lifecycle.cancel_descendants(journal.tx, work, by or journal.actor)


def _is_live(step: PlanStep) -> bool:
    return step.under_way or step.status is StepStatus.PENDING


def _interrupt(journal: PlanJournal, step: PlanStep, reason: str, by: str | None) -> None:
    journal.record(PlanEventType.STEP_INTERRUPTED, prose(reason), by, step_id=step.id, output=None)


def _describe_ending(work: Work) -> str:
    reason = f" ({work.status_reason})" if work.status_reason else ""
    summary = f": {work.summary}" if work.summary else ""
    return f"ended as {work.status}{reason}{summary}"
