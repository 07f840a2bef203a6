"""Prints a plan for a person: its state, its steps, and what to do next."""

import shlex
from collections.abc import Iterator

from worklane.cli import session
from worklane.cli.output.labelled import brief, print_entries, print_entry
from worklane.cli.output.table import Table
from worklane.ledger.api import Ledger
from worklane.model.output.text import quoted
from worklane.plans.format.specs import Validator
from worklane.plans.pausing import is_stale
from worklane.plans.snapshot import Plan, PlanStatus, PlanStep, StepStatus

Facts = Iterator[tuple[str, str]]

_COMPLETION_WORDS = {"skip": "skipped", "decompose": "decomposed", "approval": "approved"}
_OUTPUT_LINES = 20  # the last lines, where tools print their summary; --json has them all
_MAX_NEXT_ACTIONS = 5


def print_plan(ledger: Ledger, plan: Plan) -> None:
    print_entries(_plan_facts(plan))
    ready = {step.id for step in plan.ready}
    rows = [
        (
            step.id,
            "ready" if step.id in ready else _step_state(step),
            step.owner_agent,
            ",".join(step.depends_on),
            step.goal,
        )
        for step in plan.steps
    ]
    print()
    Table(("STEP", "STATUS", "OWNER", "AFTER", "GOAL"), rows, ("AFTER", "GOAL")).print()
    for step in plan.steps:
        if not plan.finished and (step.under_way or step.awaits_policy):
            print()
            print_entries([("step", step.id), ("id", step.work_id), *_step_facts(step)])
            if step.worktree:
                print_entry("worktree", step.worktree, wrap=False)
            if step.status is not StepStatus.IN_PROGRESS:  # else it is an earlier proposal
                print_entries(_proposal_facts(step))
            elif step.reason:
                print_entry("remark", step.reason, wrap=False)
            _print_output(step.output)
    print()
    _print_outcome_or_next(ledger, plan)


def print_change(ledger: Ledger, plan: Plan, as_json: bool, step_id: str | None = None) -> None:
    """Print a plan that a command has just changed, and the step that the command named."""
    if as_json:
        session.print_json(plan.to_json())
        return
    if step_id is not None:
        step = plan.step(step_id)
        state = _step_state(step)
        show_reason = step.status is not StepStatus.PENDING and step.reason not in (None, state)
        print_entry("step", f"{step.id} {state}" + f": {step.reason}" * show_reason)
        if step.status is StepStatus.FAILED:
            _print_output(step.output)
    for other in plan.steps:
        if other.id != step_id and other.awaits_policy and other.conflicts and not plan.finished:
            print_entry("step", f"{other.id} {other.status}: {other.reason}")
    print_entry("plan", f"{plan.plan_id} {_plan_state(plan)}")
    _print_outcome_or_next(ledger, plan)


def item_facts(plan: Plan, work_id: str) -> Facts:
    """Return the lines that `worklane show` adds for the item of a plan or of a plan step."""
    if work_id == plan.plan_id:
        return _text_facts(plan=_plan_state(plan), goal=plan.goal, session=plan.session_key)
    step = next(step for step in plan.steps if step.work_id == work_id)
    about = f"{step.id} of {step.owner_agent}: {_step_state(step)}"
    return iter([*_text_facts(step=about, goal=step.goal), *_step_facts(step)])


def progress(plan: Plan) -> str:
    return f"{sum(step.status is StepStatus.COMPLETED for step in plan.steps)}/{len(plan.steps)}"


def _plan_state(plan: Plan) -> str:
    why = f": {plan.reason}" if plan.reason else ""
    return f"{plan.status}, {progress(plan)} steps done{why}"


def _step_state(step: PlanStep) -> str:
    if step.status is StepStatus.COMPLETED:
        return _COMPLETION_WORDS.get(str(step.completed_by), step.status)
    return "awaits approval" if step.awaits_approval else step.status


def _plan_facts(plan: Plan) -> Facts:
    yield from _text_facts(
        id=plan.plan_id,
        status=_plan_state(plan),
        goal=plan.goal,
        request=plan.original_request != plan.goal and plan.original_request,
        session=plan.session_key,
        workspace=plan.workspace + " (isolated)" * plan.isolated,
        answer=plan.answer is not None and brief(plan.answer),
    )
    for criterion in plan.acceptance_criteria:
        met = "met" if criterion.met else "not met" if plan.finished else "to be checked"
        yield (
            "criterion",
            f"{criterion.description} ({_validator_text(criterion.validator)}): {met}",
        )
    yield from (("note", f"{key}: {text}") for key, text in plan.notes.items())


def _step_facts(step: PlanStep) -> Facts:
    return _text_facts(
        validator=_validator_text(step.validator),
        retries=step.retry_count > 0 and f"{step.retry_count} of {step.max_retries}",
    )


def _proposal_facts(step: PlanStep) -> Facts:
    if step.status is StepStatus.INTERRUPTED:
        return _text_facts(reason=step.reason)
    evidence = step.evidence is not None and brief(step.evidence)
    return _text_facts(result=step.result, evidence=evidence, reason=step.reason)


def _validator_text(validator: Validator) -> str:
    return f"{validator.type} {validator.target}" if validator.target else validator.type


def _print_outcome_or_next(ledger: Ledger, plan: Plan) -> None:
    # Paths and commands are for copying, so they are not wrapped.
    _print_output(plan.output)
    if plan.finished:
        verified = [str(step.patch) for step in plan._patched()]
        for patch in plan.outputs if plan.status is PlanStatus.COMPLETED else verified:
            print_entry("patch", patch, wrap=False)
        return
    actions = list(_next_actions(ledger, plan))
    if (more := len(actions) - _MAX_NEXT_ACTIONS) > 1:
        actions[_MAX_NEXT_ACTIONS:] = [f"and {more} more"]
    for index, line in enumerate(actions):
        print_entry("" if index else "next", line, wrap=False)


def _next_actions(ledger: Ledger, plan: Plan) -> Iterator[str]:
    def command(name: str, *words: str) -> str:
        return shlex.join(("worklane", "plan", name, plan.plan_id, *words))

    if plan.status is PlanStatus.PAUSED:
        if is_stale(plan, ledger._now(), ledger.settings.plans.stale_ttl):
            yield "it is too late to resume: create a new plan, or raise plans.stale_ttl"
        else:
            yield command("resume", "--session-key", plan.session_key)
    if plan.teammate_runtime_condition:
        request = f"{quoted(plan.teammate_grant_request_id)}, attempt {plan.teammate_grant_attempt}"
        yield f"a teammate awaits a permission ({request}): {plan.teammate_blocked_reason}"
    for step in plan.steps:
        if step.awaits_approval:
            yield command("approve", step.id)
        elif step.awaits_policy and step.conflicts:
            yield command("policy", step.id, "retry", "--reason", "conflict")
        elif step.awaits_policy:
            yield command("policy", step.id, "ACTION", "--reason", "TEXT")
    for step in plan.ready:
        yield command("start", step.id, "--agent", step.owner_agent)
    for step in plan.steps:
        if step.status is StepStatus.IN_PROGRESS:
            yield f"{step.owner_agent} proposes a result for {step.id}"
        elif step.awaits_validator:
            yield f"the validator decides on {step.id}"
    if plan.awaits_criteria:
        yield (
            "the acceptance criteria decide"
            if plan.acceptance_criteria
            else "the patches are checked"
        )


def _print_output(output: str | None) -> None:
    lines = (output or "").strip("\n").expandtabs().splitlines()
    if (earlier := len(lines) - _OUTPUT_LINES) > 1:
        lines[:earlier] = [f"({earlier} earlier lines: see --json)"]
    for index, line in enumerate(lines):
        print_entry("" if index else "output", line, wrap=False)


def _text_facts(**facts: str | bool | None) -> Facts:
    """Pair each label with its text, and leave out those whose value is None or False."""
    return ((label, fact) for label, fact in facts.items() if isinstance(fact, str))
