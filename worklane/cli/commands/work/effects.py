"""Defines `effects` and `resolve`, which list effects and settle those with unknown outcomes."""

from typing import Annotated

import typer

from worklane.cli import options, session
from worklane.cli.options import Config, Db, Json, WorkId, json_option
from worklane.cli.output import faults
from worklane.cli.output.labelled import print_entry
from worklane.cli.output.table import Table
from worklane.durable import unknown_effects
from worklane.durable.runs.api import Runs
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.model.effects import resolve_command
from worklane.model.errors import InvalidInput


def effects(work_id: WorkId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """List a handler's steps or a run's effects, with outcomes.

    Examples:
      worklane effects "$id"
      worklane effects "$id" --json
    """
    with session.open_existing(db, config) as ledger:
        work = ledger.get(work_id)
        steps, unknown = Runs(ledger).effects(work.work_id), ledger._unknown_effects(work.work_id)
    if as_json:
        session.print_json([step.to_json() for step in steps])
    elif not steps:
        session.print_line(f"{work.work_id} has recorded no steps.")
    else:
        rows = [(step.id, step.kind, step.state, step.preview) for step in steps]
        Table(("STEP", "KIND", "STATE", "OUTCOME"), rows, flexible=["OUTCOME"]).print()
        flags = faults.ledger_flags(db, config)
        faults.print_unknown(unknown, flags)
        if way_out := unknown_effects.way_out(work, steps):
            print()
            print_entry("stopped", work.summary or "")
            print_entry("way out", resolve_command(work.work_id, *way_out, flags), wrap=False)
            print_entry("then", f"worklane requeue {work.work_id}{flags}", wrap=False)


def resolve(
    work_id: WorkId,
    step: Annotated[str, typer.Argument(metavar="STEP", help="As `worklane effects` shows it.")],
    happened: Annotated[
        bool, typer.Option("--happened", help="It took place: do not run it again.")
    ] = False,
    value: Annotated[str | None, json_option("--value", "What the step should return")] = None,
    not_happened: Annotated[
        bool, typer.Option("--not-happened", help="It did not take place: run it.")
    ] = False,
    go_on: Annotated[
        bool, typer.Option("--go-on", help="After replay_mismatch: let replays skip it.")
    ] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Say whether an effect with an unknown outcome happened.

    A waiting item is queued again once it has no unknown effect left. A finished item stays
    finished until you requeue it.

    --not-happened also lets a step whose error was compensated run again. --go-on is for changed
    code that no longer reaches a step in the journal. Take care: a new step that does the same
    thing will do it a second time.

    Examples:
      worklane resolve "$id" pay --happened --value '{"charge": "ch_81"}'
      worklane resolve "$id" 'email#2' --not-happened
    """
    if happened + not_happened + go_on != 1:
        raise InvalidInput("give one of --happened, --not-happened and --go-on")
    if not happened and value is not None:
        raise InvalidInput("only an effect that happened has a value: leave out --value")
    verdict = Happened(options.read_json(value, "--value")) if happened else NotHappened()
    with session.open_existing(db, config) as ledger:
        runs = Runs(ledger)
        work = runs.go_on(work_id, step) if go_on else runs.resolve(work_id, step, verdict)
        session.print_work(ledger, work, as_json)
