"""Defines `worklane list`, which prints the newest items and can watch for changes."""

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from worklane.cli import session
from worklane.cli.commands.operations import filters
from worklane.cli.options import Config, Db, Json, Sources, Statuses, option
from worklane.cli.output.table import Table
from worklane.ledger.api import Ledger
from worklane.model import ids
from worklane.model.filters import WorkFilter
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.times import format_duration
from worklane.model.work import HELD, Event, Work

if TYPE_CHECKING:
    from worklane.model.pauses import Pause

_HEADINGS = ("ID", "STATUS", "FOR", "WORK", "DETAIL")
_FLEXIBLE = ("WORK", "DETAIL")


def list_work(
    status: Statuses = None,
    source: Sources = None,
    task: filters.Tasks = None,
    key: filters.Keys = None,
    error_class: filters.ErrorClasses = None,
    parent: filters.Parent = None,
    since: filters.Since = None,
    until: filters.Until = None,
    limit: Annotated[int, option("--limit", "N", "The most items to show. Default: 50.")] = 50,
    watch: Annotated[
        bool, typer.Option("--watch", help="Then print each item whose status changes.")
    ] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """List work, newest first.

    With --since or --until, the last to get its status comes first.
    With --watch the newest comes last, and --json prints one item to a line.

    Examples:
      worklane list --status running,queued
      worklane list --task invoice --status failed --since 1h
      worklane list --source scheduler --limit 10 --json
      worklane list --watch
    """
    given = filters.given(status, source, task, key, error_class, parent, since, until)
    with session.open_existing(db, config, wait=math.inf if watch else 0) as ledger:
        wanted = ledger._filter(given)
        if not watch:  # the work to watch for may be yet to come
            filters.warn_of_slips(ledger, wanted)
        batches = ledger._follow() if watch else None  # before the list, to miss no change
        items = ledger._list(wanted, limit)
        if batches:
            _watch(ledger, items[::-1], _changed_items(ledger, batches, wanted), as_json)
        elif as_json:
            session.print_json([work.to_json() for work in items])
        elif items:
            now, pauses = ledger._now(), ledger._pauses()
            Table(_HEADINGS, [_row(work, now, pauses) for work in items], _FLEXIBLE).print()
            if len(items) == limit:
                session.print_stderr(
                    f"These are the newest {limit}: raise --limit for any more.", {}
                )
        else:
            session.print_line("No work matches." if given else "No work yet.")


def _changed_items(
    ledger: Ledger, batches: Iterator[list[Event]], wanted: WorkFilter
) -> Iterator[Work]:
    for batch in batches:
        for work_id in dict.fromkeys(event.work_id for event in batch if event.to_status):
            if work := ledger._get_if_matching(work_id, wanted):
                yield work


def _watch(ledger: Ledger, items: list[Work], changes: Iterator[Work], as_json: bool) -> None:
    if as_json:
        for stream in (items, changes):
            for work in stream:
                session.print_json(work.to_json())
        return
    now, pauses = ledger._now(), ledger._pauses()
    widest = (ids.new_work_id(now), Status.WAITING_EXTERNAL, "59m59s", " " * 40, " " * 60)
    table = Table(_HEADINGS, [_row(work, now, pauses) for work in items], _FLEXIBLE, widest)
    table.print()
    for work in changes:
        session.print_line(table.line(_row(work, ledger._now(), ledger._pauses())))


def _row(work: Work, now: float, pauses: "list[Pause]") -> tuple[str, ...]:
    age = format_duration(int(now - work.status_since))
    paused = ["paused"] * any(pause.holds(work) for pause in pauses)
    detail = "; ".join(filter(None, (*paused, _detail(work, now))))
    return work.work_id, work.status, age, _label(work), detail


def _label(work: Work) -> str:
    if work.source_system is not Source.MANUAL:
        return f"{work.source_system} {work.source_id}"
    if work.claim_mode is ClaimMode.PLANNED:
        return f"step {work.source_id}" if work.parent_id else f"plan: {work.payload['goal']}"
    if not re.fullmatch("[0-9a-f]{32}", work.source_id):  # a generated id is no use as a label
        return work.source_id
    command = work.payload.get("command") if isinstance(work.payload, dict) else None
    if isinstance(command, list):
        command = " ".join(map(str, command))
    return work.task or str(command or work.source_system)


def _detail(work: Work, now: float) -> str:
    if work.status is Status.RUNNING:
        lapsed = (work.lease_expires_at or now) < now
        return f"lapsed: {work.owner}" if lapsed else str(work.owner)
    if work.available_at == HELD:
        return "waits for a place in its map"
    if due := work.next_retry_at or work.available_at:
        return f"due in {format_duration(due - now)}" if due > now else "due"
    if work.blocked:
        return f"waits for key {work.key}"
    return work.waiting_ref or ": ".join(filter(None, (work.status_reason, work.summary)))
