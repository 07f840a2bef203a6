"""Formats a status snapshot as text, as one word or as JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Literal

from worklane.ledger.views.snapshot import Snapshot
from worklane.model.output.text import printable, quoted
from worklane.model.status import Status
from worklane.model.times import format_duration, iso
from worklane.status.snapshot import Health, StatusSnapshot

_MOST_NAMED = 5


def render(status: StatusSnapshot, form: Literal["text", "short", "json"] = "text") -> str:
    if form == "json":
        return json.dumps(status.to_json())
    if form == "short":
        return str(status.state)
    return "\n".join(map(printable, _lines(status)))


def health_warning(status: StatusSnapshot) -> str | None:
    """Say what is wrong and what to do about it. None if all is well."""
    if status.lock:
        return lock_warning(status.lock)
    if status.work is None:
        return status.ledger_error
    if status.spool.journal.degraded_since is not None:
        return f"the last write failed ({status.spool.journal.error}): run `worklane doctor`"
    return None if status.state is Health.OK else last_sweep(status.work)


def no_worker_warning(work: Snapshot) -> str | None:
    if not (tasks := list(work.tasks_without_worker)):
        return None
    names = ", ".join(map(quoted, tasks[:_MOST_NAMED])) + " and more" * (len(tasks) > _MOST_NAMED)
    return f"no live worker can take the queued work of {names}: check the name, or start a worker"


def lock_warning(lock: str) -> str:
    return f"writes are blocked, as {lock}: let it finish, or end it"


def last_sweep(work: Snapshot, *, locked: bool = False) -> str:
    if work.failing_duties:
        return f"the monitor runs, but fails at {', '.join(work.failing_duties)}: read its log"
    if locked and not work.monitor_alive:
        return "it cannot sweep while the ledger is locked"
    if work.last_sweep_at is None:
        return "no monitor has ever swept this ledger: start `worklane monitor`"
    ago = format_duration(work.taken_at - work.last_sweep_at)
    if work.monitor_alive:
        return f"swept {ago} ago"
    return f"no monitor has swept for {ago}: start `worklane monitor`, or read its log"


def _lines(status: StatusSnapshot) -> Iterator[str]:
    work, spool, writes = status.work, status.spool, status.spool.journal
    no_worker = work and no_worker_warning(work)
    but = ", but some work has no worker" if no_worker and status.state is Health.OK else ""
    yield f"state: {status.state}{but}"
    if status.location:
        yield f"ledger: {status.location}"
    if status.lock:
        yield f"lock: {status.lock}"
    if work:
        yield f"monitor: {last_sweep(work, locked=bool(status.lock))}"
        if no_worker:
            yield f"workers: {no_worker}"
        yield f"leases at risk: {work.leases_at_risk}"
        yield f"undelivered escalations: {work.undelivered_escalations}"
        hint = " (see `worklane waiting`)" if work.unknown_effects else ""
        yield f"unknown effects: {work.unknown_effects}{hint}"
        for pause in work.pauses:
            ago = format_duration(max(work.taken_at - pause.since, 0))
            yield f"paused: {pause}, by {pause.actor} {ago} ago, {pause.queued:,} queued"
    else:
        yield f"error: {status.ledger_error}"
    losses = f"{writes.count('dropped')} dropped, {writes.count('rejected')} rejected"
    yield f"spool: {spool.error or f'{spool.depth} waiting, {losses}'}"
    for notice in writes.notices[-2:]:
        yield f"{notice.outcome}: {iso(notice.at)}{f' ({notice.error})' if notice.error else ''}"
    if work:
        ages = {state: format_duration(age) for state, age in work.oldest_age.items()}
        counts = [(state, work.counts[state], ages.get(state)) for state in Status]
        yield from _table(("STATUS", "ITEMS", "OLDEST"), counts)
    yield from _table(("SOURCE", "STAGE"), list(status.stages.items()))
    totals = [(action, *pair) for action, seen in writes.histogram.items() for pair in seen.items()]
    yield from _table(("ACTION", "OUTCOME", "TIMES"), sorted(totals))
    recent = [(iso(done.at), *done[1:]) for done in writes.recent]
    yield from _table(("AT", "ACTION", "OUTCOME", "SOURCE", "ID", "ERROR"), recent)


def _table(head: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    if not rows:
        return
    cells = [["" if cell is None else str(cell) for cell in row] for row in (head, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield ""
    for row in cells:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
