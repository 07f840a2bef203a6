"""Defines `requeue` and `cancel`, which act on one item, or on all that match a filter."""

import sys
from itertools import islice
from typing import Annotated, NamedTuple

import typer

from worklane.cli import session, targeting
from worklane.cli.commands.operations import filters
from worklane.cli.commands.work.endings import Summary
from worklane.cli.options import Config, Db, Json, Sources, Statuses
from worklane.cli.output.faults import ledger_flags
from worklane.cli.output.progress import progress_bar
from worklane.ledger.api import Ledger
from worklane.ledger.operations.bulk import Action, BulkOutcome, Selection
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.filters import WorkFilter
from worklane.model.pauses import unpause_command
from worklane.model.status import ClaimMode, Status

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Act on the matches without asking.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Only count the matches.")]

_REASONS_SHOWN = 10
_WORDS = {Action.REQUEUE: ("Requeueing", "requeued"), Action.CANCEL: ("Cancelling", "cancelled")}


class _Manner(NamedTuple):
    yes: bool
    dry_run: bool
    as_json: bool
    summary: str | None = None
    flags: str = ""  # that name the ledger, for a command to paste


def requeue(
    work_id: targeting.OptionalWorkId = None,
    status: Statuses = None,
    source: Sources = None,
    task: filters.Tasks = None,
    key: filters.Keys = None,
    error_class: filters.ErrorClasses = None,
    parent: filters.Parent = None,
    since: filters.Since = None,
    until: filters.Until = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Give finished work a new attempt.

    With filters, it shows the count and asks. Without --status, it takes what failed or timed out.

    Examples:
      worklane requeue "$id"
      worklane requeue --task invoice --status failed --since 2h --yes
    """
    given = filters.given(status, source, task, key, error_class, parent, since, until)
    _check_target(work_id, given, dry_run)
    with session.open_existing(db, config) as ledger:
        if work_id is None:
            manner = _Manner(yes, dry_run, as_json, flags=ledger_flags(db, config))
            _act_on_many(ledger, Action.REQUEUE, given, manner)
        else:
            session.print_work(ledger, ledger.requeue(ledger.get(work_id).work_id), as_json)


def cancel(
    work_id: targeting.OptionalWorkId = None,
    summary: Summary = None,
    status: Statuses = None,
    source: Sources = None,
    task: filters.Tasks = None,
    key: filters.Keys = None,
    error_class: filters.ErrorClasses = None,
    parent: filters.Parent = None,
    since: filters.Since = None,
    until: filters.Until = None,
    yes: Yes = False,
    dry_run: DryRun = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Cancel an item and its children, whoever holds them.

    With filters, it shows the count of unfinished items that match, and asks.

    Examples:
      worklane cancel "$id" --summary "no longer needed"
      worklane cancel --task report --status queued --until 1d --yes
    """
    given = filters.given(status, source, task, key, error_class, parent, since, until)
    _check_target(work_id, given, dry_run)
    with session.open_existing(db, config) as ledger:
        if work_id is None:
            _act_on_many(ledger, Action.CANCEL, given, _Manner(yes, dry_run, as_json, summary))
        else:
            _cancel_one(ledger, work_id, summary, as_json)


def _check_target(work_id: str | None, given: filters.Given, dry_run: bool) -> None:
    if work_id is None and not given:
        raise InvalidInput("give an ID, or at least one filter, such as --task or --status")
    if work_id is not None and (given or dry_run):
        raise InvalidInput(f"an ID cannot go with {'filters' if given else '--dry-run'}: drop one")


def _cancel_one(ledger: Ledger, work_id: str, summary: str | None, as_json: bool) -> None:
    work = ledger.get(work_id)
    if work.claim_mode is ClaimMode.PLANNED:
        targeting.refuse_executor("cancel a plan or a step")
    work = ledger.cancel(work.work_id, summary=summary)
    session.refresh_active_work(ledger)
    if as_json or not work.finished or work.status is Status.CANCELLED:
        session.print_work(ledger, work, as_json)
    else:
        session.print_line(f"{work.work_id} stays {work.status}, and its descendants are cancelled")


def _act_on_many(ledger: Ledger, action: Action, given: filters.Given, manner: _Manner) -> None:
    selection = ledger._select(action, given)
    filters.warn_of_slips(ledger, selection.wanted)
    totals = ledger._apply(selection, manner.summary)
    total = next(totals)
    if not manner.as_json:
        session.print_line(_count(selection))
    if manner.dry_run or not total.matched or not (manner.yes or _agrees(action, total.matched)):
        if manner.as_json:
            session.print_json(total.to_json())
        if total.matched and not manner.dry_run:
            raise InvalidInput(
                f"nothing was changed: add --yes to {action} {_items(total.matched)}"
            )
        return
    try:
        with progress_bar(_WORDS[action][0], wanted=not manner.as_json) as show:
            for total in totals:
                show(total.changed + total.skipped + total.refused, total.matched)
    except BaseException:
        session.warn("stopped before the end: run it again for the rest")
        raise
    finally:
        _report(action, total, manner.as_json)
    session.refresh_active_work(ledger)
    if action is Action.REQUEUE and total.changed and not manner.as_json:
        _remind_of_pauses(ledger, selection.wanted, manner.flags)
    if total.refused:
        raise NotAllowed(
            f"{total.refused:,} of {_items(total.matched)} could not be {_WORDS[action][1]}"
        )


def _remind_of_pauses(ledger: Ledger, wanted: WorkFilter, flags: str) -> None:
    """Name each pause that the filter does not rule out."""
    for pause in ledger._pauses():
        named = wanted.tasks if pause.task else wanted.sources
        if not named or (pause.task or pause.source) in named:
            command = unpause_command(pause.task, pause.source) + flags
            session.print_line(f"{pause} is paused. To let it start again: {command}")


def _count(selection: Selection) -> str:
    count, statuses = len(selection.matches), selection.wanted.statuses
    line = f"{_items(count)} to {selection.action}, with the status {' or '.join(statuses)}"
    repeats = count and Status.DONE in statuses
    return f"{line}. Done work runs again, except for its recorded steps" if repeats else line


def _agrees(action: Action, count: int) -> bool:
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr and sys.stderr.isatty()):
        return False
    print(f"{action.capitalize()} {_items(count)}? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _report(action: Action, total: BulkOutcome, as_json: bool) -> None:
    if as_json:
        session.print_json(total.to_json())
        return
    session.print_line(f"{_WORDS[action][1]} {_items(total.changed)}")
    if total.skipped:
        session.print_line(f"skipped {total.skipped:,} that had changed since the count")
    for reason in islice(total.reasons.values(), _REASONS_SHOWN):
        session.print_line(f"refused: {reason}")
    if total.refused > _REASONS_SHOWN:
        session.print_line(f"refused {total.refused - _REASONS_SHOWN:,} more: --json lists them")


def _items(count: int) -> str:
    return f"{count:,} item{'s' * (count != 1)}"
