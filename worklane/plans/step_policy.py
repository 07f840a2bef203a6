"""Applies an orchestrator's decision, such as retry or skip, to a failed or interrupted step."""

from dataclasses import dataclass, replace
from typing import Any

from worklane.ledger.rules import endings
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType, Status
from worklane.plans import creation, pausing, settling
from worklane.plans.format.parser import parse_steps, parse_validator
from worklane.plans.format.specs import Validator
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Action, PlanStep, StepStatus

_REQUIRED_ARGUMENT = {
    Action.DECOMPOSE: "new_steps",
    Action.CHANGE_AGENT: "new_agent",
    Action.CHANGE_VALIDATOR: "new_validator",
}


@dataclass(frozen=True)
class PolicyDecision:
    action: Action
    reason: str
    new_steps: object  # not parsed yet, because checking them needs the plan
    new_agent: str | None
    new_validator: Validator | None


def parse_decision(action: Action | str, reason: str, **given: Any) -> PolicyDecision:
    """Check that the action has the argument that it needs, and none meant for another action."""
    action = Action.parse(action, "action")
    given = {name: None if value == "" else value for name, value in given.items()}
    for its_action, name in _REQUIRED_ARGUMENT.items():
        if action is its_action and given[name] is None:
            raise InvalidInput(f"{action} needs {name}: give it, or choose another action")
        if action is not its_action and given[name] is not None:
            raise InvalidInput(f"{name} goes with {its_action}, not with {action}: leave it out")
    agent = values.optional_name(given["new_agent"], "new_agent")
    validator = None if given["new_validator"] is None else parse_validator(given["new_validator"])
    return PolicyDecision(action, reason, given["new_steps"], agent and agent.strip(), validator)


def apply(journal: PlanJournal, step_id: str, decision: PolicyDecision) -> None:
    journal.check_live()
    step, action, reason = journal.plan.step(step_id), decision.action, decision.reason
    if not step.awaits_policy:
        advice = f"wait, or interrupt it with `worklane cancel {step.work_id}`"
        if step.status is StepStatus.COMPLETED:
            advice = f"`worklane plan show {journal.plan.plan_id}` says what is left to do"
        raise NotAllowed(
            f"step {quoted(step_id)} is {step.status}, and a policy is for a step that failed or "
            f"was interrupted: {advice}"
        )
    payload = {"step_id": step_id, "action": action, **_prepare_action(journal, step, decision)}
    if action in (Action.ABORT, Action.ESCALATE):
        journal.record(PlanEventType.POLICY_DECISION_APPLIED, reason, **payload)
        if action is Action.ABORT:
            settling.fail(journal, f"aborted at step {quoted(step_id)}: {reason}")
        else:
            pausing.pause(journal, reason, step_id)
        return
    # The database requeues or completes a step only if an entry `restores` or `completes` it.
    completes = action in (Action.SKIP, Action.DECOMPOSE)
    payload |= {"restores": step.work_id, **({"completes": step.work_id} if completes else {})}
    journal.record(PlanEventType.POLICY_DECISION_APPLIED, reason, **payload)
    work = journal.restore(step)
    if completes:
        how = "skipped" if action is Action.SKIP else "decomposed"
        journal.end(work, Status.DONE, how, endings.report(reason))
    if journal.plan.escalated_step == step_id:
        journal.record(PlanEventType.RUN_RESUMED, "the escalated step has been decided")


def _prepare_action(
    journal: PlanJournal, step: PlanStep, decision: PolicyDecision
) -> dict[str, Any]:
    """Check the decision against the plan, and return the extra fields of its journal entry.

    For `decompose`, this also creates the items of the new steps.
    """
    plan, settings, name = journal.plan, journal.settings.plans, f"step {quoted(step.id)}"
    if decision.action is Action.RETRY and step.retry_count >= step.max_retries:
        raise NotAllowed(
            f"{name} has used its {step.max_retries} retries: "
            "decompose it, change its agent or validator, skip it, escalate or abort"
        )
    # Changing to the same agent or validator would be a retry that escapes the retry limit.
    if decision.new_agent == step.owner_agent or decision.new_validator == step.validator:
        raise NotAllowed(f"{decision.action} would leave {name} as it is: use retry")
    if decision.new_agent:
        return {"new_agent": decision.new_agent}
    if decision.new_validator:
        creation.check_permitted([decision.new_validator], plan.workspace, settings)
        return {"new_validator": decision.new_validator.to_json()}
    if decision.action is not Action.DECOMPOSE:
        return {}
    parts = parse_steps(decision.new_steps, {s.id: s.depends_on for s in plan.steps}, step.id)
    creation.check_permitted((part.validator for part in parts), plan.workspace, settings)
    with_dependencies = (
        replace(part, depends_on=tuple(dict.fromkeys((*step.depends_on, *part.depends_on))))
        for part in parts
    )
    return {"new_steps": creation.add_steps(journal, with_dependencies)}
