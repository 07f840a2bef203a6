"""Defines `events`, `checkpoint` and `verify`, which list, seal and check an item's events."""

from typing import Annotated

import typer

from worklane.cli import session, targeting
from worklane.cli.options import Config, Db, Json, WorkId, option
from worklane.cli.output.progress import progress_bar
from worklane.cli.output.table import Table
from worklane.durable.checkpoints.sealing import Checkpoint, checkpoint_id
from worklane.durable.checkpoints.verification import Verification
from worklane.durable.runs.api import Runs
from worklane.durable.runs.log import RunEvent
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.model.run_events import RunEventType
from worklane.model.times import iso

_FAILED_EXIT_STATUS = 4


def events(work_id: WorkId, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """List the events of a run.

    `show` has the item's changes of status as well. --json has the payloads and keys.

    Examples:
      worklane events "$id"
      worklane events "$id" --json | jq '.[] | select(.status == "skipped")'
    """
    with session.open_existing(db, config) as ledger:
        log = Runs(ledger).events(work_id)
    if as_json:
        session.print_json([entry.to_json() for entry in log])
    elif log:
        headings = ("SEQ", "ID", "TIME", "EVENT", "STEP", "ACTOR", "CLASS")
        Table(headings, [_row(entry) for entry in log], flexible=("STEP", "ACTOR")).print()
    else:
        session.print_line(
            f"The item has no run events: see `worklane show {work_id}` for its history."
        )


def _row(entry: RunEvent) -> list[str]:
    sealing = entry.event_type == RunEventType.CHECKPOINT_SEALED
    return [
        str(entry.seq),
        str(entry.event_id),
        iso(entry.created_at)[11:19],
        entry.event_type + (" (skipped)" if entry.skipped else ""),
        entry.step_id or entry.step or (checkpoint_id(entry.event_id) if sealing else ""),
        entry.actor or "",
        "" if entry.kind == "none" else entry.kind,
    ]


def checkpoint(
    work_id: WorkId,
    reason: Annotated[str | None, option("--reason", "TEXT", "Why. Default: manual.")] = None,
    next_action: Annotated[
        str | None, option("--next-action", "TEXT", "Advice for whoever resumes it.")
    ] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Accept a history that fails `verify`.")
    ] = False,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Seal an item's events, and print the checkpoint's id and seal.

    --accept ends a manual review: it records what was wrong, and seals the whole history again.

    Examples:
      worklane checkpoint "$id" --reason handoff --next-action "send the report"
      worklane checkpoint "$id" --accept
    """
    if accept and (reason, next_action, token) != (None, None, None):
        raise InvalidInput("--accept takes no --reason, --next-action or --token: leave them out")
    with session.open_existing(db, config) as ledger:
        runs, why = Runs(ledger), "manual" if reason is None else reason

        def seal(full_id: str, lease_token: str | None) -> Checkpoint:
            return runs.checkpoint(
                full_id, why, suggested_next_action=next_action, token=lease_token
            )

        sealed = (
            runs.accept(work_id) if accept else targeting.change_item(ledger, work_id, token, seal)
        )
    if as_json:
        session.print_json(sealed.to_json())
    else:
        session.print_line(f"{sealed.checkpoint_id} {sealed.seal}")


def verify(
    work_id: targeting.OptionalWorkId = None,
    everything: Annotated[bool, typer.Option("--all", help="Every item in the ledger.")] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Check that an item's history still matches its seals.

    It checks the item's identity, checkpoints and lineage, and that its current state agrees with
    its history. It changes nothing. If any check fails, the exit status is 4.

    Examples:
      worklane verify "$id"
      worklane verify --all
    """
    if everything == (work_id is not None):
        raise InvalidInput("give either an ID or --all")
    with session.open_existing(db, config) as ledger:
        valid = (
            _verify_all(ledger, as_json)
            if work_id is None
            else _verify_one(ledger, work_id, as_json)
        )
    if not valid:
        raise typer.Exit(_FAILED_EXIT_STATUS)


def _verify_one(ledger: Ledger, work_id: str, as_json: bool) -> bool:
    verdict = Runs(ledger).verify(work_id)
    if as_json:
        session.print_json(verdict.to_json())
    elif verdict.valid:
        session.print_line(
            f"{verdict.work_id} ok: checkpoints {len(verdict.checkpoints)}, "
            f"events sealed {verdict.sealed_events}, not sealed {verdict.unsealed_events}"
        )
    else:
        _print_problems(verdict)
    return verdict.valid


def _verify_all(ledger: Ledger, as_json: bool) -> bool:
    total, checked, failed = Runs(ledger)._count_items(), 0, []
    with progress_bar("Verifying", wanted=not as_json) as progress:
        for checked, verdict in enumerate(Runs(ledger).verify_all(), 1):
            progress(checked, max(total, checked))
            if not verdict.valid:
                failed.append(verdict)
                if not as_json:
                    _print_problems(verdict)
    if as_json:
        failures = [verdict.to_json() for verdict in failed]
        session.print_json({"valid": not failed, "checked": checked, "failed": failures})
    else:
        session.print_line(f"{checked} checked, {len(failed)} failed")
    return not failed


def _print_problems(verdict: Verification) -> None:
    for problem in verdict.problems:
        session.print_line(f"{verdict.work_id} FAILED {problem.check}: {problem.message}")
