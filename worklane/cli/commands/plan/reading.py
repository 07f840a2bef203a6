"""Defines the `plan` commands that list and show plans."""

from typing import Annotated

from worklane.cli import session
from worklane.cli.commands.plan import wording
from worklane.cli.commands.plan.roles import (
    PlanId,
    SessionKey,
    open_ledger,
    plans_for,
    session_key_or_default,
)
from worklane.cli.commands.work.show import print_events
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output.table import Table
from worklane.model.errors import NotFound
from worklane.model.output.text import comma_separated
from worklane.model.times import format_duration
from worklane.plans.snapshot import Plan


def list_plans(
    status: Annotated[
        list[str] | None,
        option(
            "--status", "STATUS", "running, paused, completed or failed. Repeat, or use commas."
        ),
    ] = None,
    session_key: Annotated[
        str | None, option("--session-key", "KEY", "Only this session's plans.")
    ] = None,
    limit: Annotated[int, option("--limit", "N", "The most plans to show. Default: 50.")] = 50,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """List plans, newest first.

    Examples:
      worklane plan list --status running,paused
    """
    statuses = comma_separated(status)
    with open_ledger(db, config) as ledger:
        found = plans_for(ledger).list_plans(status=statuses, session_key=session_key, limit=limit)
        empty = "No plan matches." if statuses or session_key else "No plans yet."
        _print_plans(found, ledger._now(), as_json, empty)
    if len(found) == limit and not as_json:
        session.print_stderr(f"These are the newest {limit}: raise --limit for any more.", {})


def resumable(
    session_key: SessionKey = None,
    message: Annotated[
        str | None, option("--message", "TEXT", "List plans only if this text asks to resume.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """List the session's plans that can be resumed.

    Examples:
      worklane plan resumable --session-key chat-42 --message "please continue"
    """
    with open_ledger(db, config) as ledger:
        found = plans_for(ledger).resumable(session_key_or_default(ledger, session_key), message)
        _print_plans(found, ledger._now(), as_json, "No plan to resume.")


def show(plan_id: PlanId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Show a plan's steps, and what is to be done next.

    Examples:
      worklane plan show "$plan"
      worklane plan show "$plan" --json | jq .ready
    """
    with open_ledger(db, config) as ledger:
        plan = plans_for(ledger).get(plan_id)
        if as_json:
            session.print_json(plan.to_json())
        else:
            wording.print_plan(ledger, plan)


def journal(plan_id: PlanId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """List the events in a plan's journal.

    Long values are shortened. --json has everything.

    Examples:
      worklane plan journal "$plan"
    """
    with open_ledger(db, config) as ledger:
        events = plans_for(ledger).journal(plan_id)
    if as_json:
        session.print_json([event.to_json() for event in events])
    else:
        print_events(events, is_plan=True)


def active(
    plan_id: PlanId,
    agent: Annotated[str | None, option("--agent", "NAME", "Only this executor's steps.")] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Print the id of the step to work on next.

    That is a step that awaits a decision, or else one that is under way, or else one that can
    start. An executor sees only its own steps, and no decisions. If there is no such step, the exit
    status is 3.

    Examples:
      step=$(worklane plan active "$plan" --agent coder)
    """
    with open_ledger(db, config) as ledger:
        step = plans_for(ledger, agent).active(plan_id)
    if step is None:
        raise NotFound("no step is ready or under way: see `worklane plan show`")
    if as_json:
        session.print_json({"step": step.to_json()})
    else:
        session.print_line(step.id)


def _print_plans(plans: list[Plan], now: float, as_json: bool, empty: str) -> None:
    if as_json:
        session.print_json([plan.to_json() for plan in plans])
    elif plans:
        rows = [
            (
                plan.plan_id,
                plan.status,
                wording.progress(plan),
                format_duration(int(now - plan.created_at)),
                plan.goal,
            )
            for plan in plans
        ]
        Table(("ID", "STATUS", "STEPS", "AGE", "GOAL"), rows, ("GOAL",)).print()
    else:
        session.print_line(empty)
