"""Defines the executor's `plan` commands. An orchestrator may also note, block and unblock."""

from typing import Annotated

import typer

from worklane.cli import options, session, targeting
from worklane.cli.commands.plan import wording
from worklane.cli.commands.plan.roles import PlanId, StepId, open_ledger, plans_for
from worklane.cli.options import Config, Db, Json, json_option, option
from worklane.model.errors import InvalidInput, NotFound
from worklane.model.output.text import quoted
from worklane.plans.snapshot import Plan

AgentName = Annotated[
    str | None, option("--agent", "NAME", "Who is acting. Default: operator:LOGIN.")
]
RequestId = Annotated[
    str, typer.Argument(metavar="REQUEST", help="The runtime's id for the request.")
]


def start(
    plan_id: PlanId,
    step_id: StepId,
    agent: Annotated[
        str, option("--agent", "NAME", "Your name. It must be the step's owner_agent.")
    ],
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Lease a step, and print its work id, token and folder.

    Work in that folder, and keep the lease alive with `worklane renew`: by default it lasts 45s.
    The token is shown only here.

    Examples:
      read -r id token dir < <(worklane plan start "$plan" fix --agent coder)
    """
    with open_ledger(db, config) as ledger:
        started = plans_for(ledger, agent).start(plan_id, step_id)
        session.refresh_active_work(ledger)
    if as_json:
        session.print_json(started.to_json())
    else:
        session.print_line(f"{started.step.work_id} {started.lease.token} {started.folder}")


def propose(
    plan_id: PlanId,
    step_id: StepId,
    result: Annotated[str, option("--result", "TEXT", "What you did, in your words.")],
    evidence: Annotated[str | None, json_option("--evidence", "Evidence for the result")] = None,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Report that a step is done, and have it verified.

    It waits for the validator's verdict, and the exit status is 4 if the step does not pass. In
    both cases the token can no longer be used.

    Examples:
      worklane plan propose "$plan" fix --token "$token" --result "Rounded"
      worklane plan propose "$plan" fix --result "Rounded" --evidence @log.json
    """
    evidence_value = options.read_json(evidence, "--evidence")

    def send_proposal(work_id: str, token: str | None) -> Plan:
        token = targeting.require_token(token, "propose")
        # Act as the step's owner. `propose` checks that claim against the token.
        owner = plans_for(ledger, step.owner_agent)
        return owner.propose(plan_id, step_id, result, token=token, evidence=evidence_value)

    with open_ledger(db, config) as ledger:
        step = plans_for(ledger)._recorded(plan_id).step(step_id)
        plan = targeting.change_item(ledger, step.work_id, token, send_proposal)
        wording.print_change(ledger, plan, as_json, step_id)
    if (step := plan.step(step_id)).awaits_policy:
        message = f"step {quoted(step_id)} did not pass: an orchestrator decides what follows"
        raise typer.Exit(session.print_error("not_verified", message, 4))


def note(
    plan_id: PlanId,
    key: Annotated[str, typer.Argument(metavar="KEY", help="The note's name.")],
    value: Annotated[
        str | None, typer.Argument(metavar="TEXT", help="The text. Leave it out to read.")
    ] = None,
    agent: AgentName = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Write a note on the plan, or print one.

    With no such note, the exit status is 3.

    Examples:
      worklane plan note "$plan" cause "Floats in totals.py" --agent coder
      worklane plan note "$plan" cause
    """
    if value is not None and not value.strip():
        raise InvalidInput("the note's text is empty: give some, or leave it out to read the note")
    with open_ledger(db, config) as ledger:
        text = plans_for(ledger, agent).note(plan_id, key, value)
    if text is None:
        raise NotFound(f"the plan has no note {quoted(key)}: `worklane plan show` has them all")
    if as_json:
        session.print_json({"key": key, "value": text})
    elif value is None:
        for line in text.splitlines():
            session.print_line(line)


def block(
    plan_id: PlanId,
    request_id: RequestId,
    reason: Annotated[str, option("--reason", "TEXT", "What the permission is for.")],
    agent: AgentName = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Record that an agent is waiting for a permission.

    Repeating a request's id counts as the next attempt of that request.

    Examples:
      worklane plan block "$plan" grant-7 --reason "Needs the network"
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger, agent).block(plan_id, request_id, reason)
        wording.print_change(ledger, plan, as_json)


def unblock(
    plan_id: PlanId,
    request_id: RequestId,
    denied: Annotated[bool, typer.Option("--denied", help="It was refused, not granted.")] = False,
    agent: AgentName = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Record how a permission request ended.

    This only records the answer. The agent's runtime is what grants the permission.

    Examples:
      worklane plan unblock "$plan" grant-7
      worklane plan unblock "$plan" grant-7 --denied
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger, agent).unblock(plan_id, request_id, granted=not denied)
        wording.print_change(ledger, plan, as_json)
