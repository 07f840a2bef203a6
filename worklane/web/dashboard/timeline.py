"""An item's events, grouped by attempt, each attempt with a bar of where its time went."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from worklane.durable.runs import log
from worklane.model.run_events import TYPES
from worklane.model.status import TERMINAL, EventType, Status
from worklane.model.times import iso
from worklane.model.work import Event

_TITLES: dict[str, str] = {
    EventType.WORK_CREATED: "Created",
    EventType.WAITING_SET: "Began to wait",
    EventType.TIMEOUT_MARKED: "Ran out of time",
    EventType.CLOSE_OUT: "Closed out",
    EventType.TRANSITION: "Moved",
}
_SAID_ELSEWHERE = ("operator", "actor", "received_at", "attempt")


@dataclass(frozen=True)
class Line:
    event: Event
    title: str
    note: str = ""
    detail: Any = None


@dataclass(frozen=True)
class Stretch:
    status: Status
    seconds: float
    left: float  # these two in hundredths of the attempt
    width: float


@dataclass(frozen=True)
class Attempt:
    number: int | None  # None if these events hold no claim
    lines: list[Line]
    stretches: list[Stretch]
    started_at: float
    seconds: float


def attempts(events: Sequence[Event], until: float | None) -> list[Attempt]:
    """`until` is the present, if the last status still lasts."""
    groups = list(_groups(events))
    ends = [*(group[0].created_at for _, group in groups[1:]), until]
    found = []
    for (number, group), end in zip(groups, ends, strict=False):
        last = next((e for e in reversed(group) if e.to_status), group[-1])
        if end is None or last.to_status in TERMINAL:
            end = group[-1].created_at
        start = group[0].created_at
        lines = list(_lines(group))
        found.append(Attempt(number, lines, _stretches(group, start, end), start, end - start))
    return found


def _groups(events: Sequence[Event]) -> Iterator[tuple[int | None, list[Event]]]:
    """An attempt starts with the time in the queue that led to its claim."""
    number: int | None = None
    group: list[Event] = []
    for previous, event in zip([None, *events], events, strict=False):
        released = previous is not None and previous.event_type == EventType.LEASE_RELEASED
        again = event.from_status in (Status.RETRY_SCHEDULED, *TERMINAL) and not released
        if group and again and event.to_status is Status.QUEUED:
            yield number, group
            number, group = None, []
        if event.to_status is Status.RUNNING and isinstance(event.payload, dict):
            number = event.payload.get("attempt", number)
        group.append(event)
    if group:
        yield number, group


def _stretches(group: Sequence[Event], start: float, end: float) -> list[Stretch]:
    changes = [(e.created_at, e.to_status) for e in group if e.to_status]
    share = 100 / max(end - start, 1e-6)
    return [
        Stretch(status, to - at, round((at - start) * share, 2), round((to - at) * share, 2))
        for (at, status), (to, _) in pairwise([*changes, (end, None)])
        if status and status not in TERMINAL and to > at
    ]


def _lines(group: Sequence[Event]) -> Iterator[Line]:
    for renewals, alike in groupby(group, lambda e: e.event_type == EventType.LEASE_RENEWED):
        run = list(alike)
        if renewals and len(run) > 1:
            until = iso(run[-1].created_at)[11:19]
            yield Line(run[0], "Lease renewed", f"{len(run):,} times, until {until}")
        else:
            yield from map(_line, run)


def _line(event: Event) -> Line:
    title = _TITLES.get(event.event_type) or event.event_type.replace("_", " ").capitalize()
    notes, detail = [(event.reason or "").replace("_", " ")], event.payload
    if event.event_type in TYPES and isinstance(detail, dict) and "status" in detail:
        entry = log.entry_of(event, 0)
        notes = [entry.step_id or entry.step or "", "skipped" * entry.skipped]
        notes += [f"for {entry.actor}"] * (entry.actor != event.actor)
        detail = entry.payload
    elif isinstance(detail, dict):
        said = _SAID_ELSEWHERE if event.to_status else ()
        detail = {k: v for k, v in detail.items() if v is not None and k not in said} or None
    return Line(event, title, ", ".join(filter(None, notes)), detail)
