"""Defines the orchestrator's `plan` commands."""

from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.commands.plan import wording
from worklane.cli.commands.plan.roles import (
    PlanId,
    SessionKey,
    StepId,
    open_ledger,
    plans_for,
    session_key_or_default,
)
from worklane.cli.options import Config, Db, Json, option, read_bytes, refuse_file_name
from worklane.plans.format.extraction import MAX_SOURCE_SIZE, decoded
from worklane.plans.format.parser import parse_plan

Reason = Annotated[str, option("--reason", "TEXT", "Why. Kept in the plan journal.")]
OptionalReason = Annotated[str | None, option("--reason", "TEXT", "Why. Kept in the plan journal.")]


def create(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The plan, or - for stdin.")],
    workspace: Annotated[
        str | None,
        option("--workspace", "FOLDER", "Default: this folder, or else the only allowed one."),
    ] = None,
    request: Annotated[
        str | None, option("--request", "TEXT", "What was asked for. Default: the plan's goal.")
    ] = None,
    session_key: SessionKey = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Check a plan, add it to the ledger, and print its id.

    The file may have other text around the JSON. If the plan is invalid, every fault is listed.

    \b
    {"goal": "Fix the totals",
     "steps": [{"id": "fix", "goal": "Round to even", "owner_agent": "coder",
                "validator": {"type": "test_pass", "target": "tests"},
                "depends_on": []}]}

    The validators are build_pass, test_pass, file_changed, artifact_exists, command_pass and
    orchestrator_approval. They run only in the folders that plans.workspaces allows.

    Examples:
      plan=$(worklane plan create plan.json)
      worklane plan create - --session-key chat-42 --workspace ~/src/shop
    """
    text = _read_text(file, "the plan")
    with open_ledger(db, config, create=True) as ledger:
        spec = parse_plan(text)
        plan = plans_for(ledger).create(
            spec,
            session_key=session_key_or_default(ledger, session_key),
            original_request=spec.goal if request is None else request,
            workspace=workspace,
        )
    if as_json:
        session.print_json(plan.to_json())
    else:
        session.print_line(plan.plan_id)


def approve(
    plan_id: PlanId,
    step_id: StepId,
    reason: OptionalReason = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Complete a step that awaits approval.

    Examples:
      worklane plan approve "$plan" review --reason "Read it all"
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).approve(plan_id, step_id, reason)
        wording.print_change(ledger, plan, as_json, step_id)


def reject(
    plan_id: PlanId,
    step_id: StepId,
    reason: Reason,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Fail a step that awaits approval.

    Examples:
      worklane plan reject "$plan" review --reason "Refunds are not covered"
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).reject(plan_id, step_id, reason)
        wording.print_change(ledger, plan, as_json, step_id)


def policy(
    plan_id: PlanId,
    step_id: StepId,
    action: Annotated[str, typer.Argument(metavar="ACTION", help="One of the seven above.")],
    reason: Reason,
    new_agent: Annotated[str | None, option("--new-agent", "NAME", "For change_agent.")] = None,
    new_validator: Annotated[
        str | None,
        option("--new-validator", "JSON", "For change_validator: a type, JSON, @FILE or -."),
    ] = None,
    new_steps: Annotated[
        str | None, option("--new-steps", "JSON", "For decompose: JSON, @FILE, or - for stdin.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Decide what to do with a failed or interrupted step.

    \b
    retry             Run it again, up to plans.max_retries times.
    change_agent      Give it to --new-agent.
    change_validator  Run it again under --new-validator.
    decompose         Replace it with --new-steps.
    skip              Complete it without verifying it.
    abort             Fail the plan.
    escalate          Pause the plan until a person decides.

    Examples:
      worklane plan policy "$plan" fix retry --reason "One case is left"
      worklane plan policy "$plan" fix decompose --new-steps @s.json --reason Big
    """
    validator, steps = (
        _text_or_file(new_validator, "--new-validator"),
        _text_or_file(new_steps, "--new-steps"),
    )
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).apply_policy(
            plan_id, step_id, action, reason,
            new_agent=new_agent, new_validator=validator, new_steps=steps,
        )  # fmt: skip
        session.refresh_active_work(ledger)  # an abort ends the steps that run
        wording.print_change(ledger, plan, as_json, step_id)


def pause(
    plan_id: PlanId,
    reason: OptionalReason = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Pause a plan, so that no step starts until it is resumed.

    Examples:
      worklane plan pause "$plan" --reason "Release freeze"
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).pause(plan_id, reason)
        wording.print_change(ledger, plan, as_json)


def resume(
    plan_id: PlanId,
    session_key: SessionKey = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Resume a paused plan.

    Only the session that created the plan can resume it, and only within plans.stale_ttl.

    Examples:
      worklane plan resume "$plan"
      worklane plan resume "$plan" --session-key chat-42
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).resume(
            plan_id, session_key=session_key_or_default(ledger, session_key)
        )
        wording.print_change(ledger, plan, as_json)


def _text_or_file(value: str | None, flag: str) -> str | None:
    """Return the option's text, or that of `@FILE` or stdin. The plan parser reads the JSON."""
    if value and (value == "-" or value.startswith("@")):
        return _read_text(value.removeprefix("@"), flag)
    if value and "{" not in value and not value.isidentifier():  # a word is a validator's type
        refuse_file_name(value, flag)
    return value


def _read_text(name: str, what: str) -> str:
    return decoded(read_bytes(name, what, MAX_SOURCE_SIZE), what)
