"""Groups an item's events by attempt, and gives each attempt a bar of its time in each status."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from worklane.durable.runs import log
from worklane.ledger.views import explanations
from worklane.model.run_events import is_entry, own_type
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
_KEYS_SHOWN_ELSEWHERE = ("operator", "actor", "received_at", "attempt")


@dataclass(frozen=True)
class TimelineEntry:
    event: Event
    title: str
    note: str = ""
    detail: Any = None


@dataclass(frozen=True)
class Segment:
    status: Status
    seconds: float
    left: float  # `left` and `width` are percent of the attempt's duration
    width: float


@dataclass(frozen=True)
class Attempt:
    number: int | None  # None if these events hold no claim
    entries: list[TimelineEntry]
    segments: list[Segment]
    started_at: float
    seconds: float


def attempts(events: Sequence[Event], until: float | None) -> list[Attempt]:
    """Pass the current time as `until` if the item is still in the last status of `events`."""
    groups = list(_by_attempt([e for e in events if not _plan_awaits_its_steps(e)]))
    ends = [*(group[0].created_at for _, group in groups[1:]), until]
    found = []
    for (number, group), end in zip(groups, ends, strict=False):
        last = next((e for e in reversed(group) if e.to_status), group[-1])
        if end is None or last.to_status in TERMINAL:
            end = group[-1].created_at
        start = group[0].created_at
        entries = list(_entries(group))
        found.append(Attempt(number, entries, _segments(group, start, end), start, end - start))
    return found


def _plan_awaits_its_steps(event: Event) -> bool:
    """Such a wait is left out, because to a person the plan is running."""
    is_wait = event.event_type == EventType.WAITING_SET and isinstance(event.payload, dict)
    return is_wait and event.payload.get("ref") == f"plan:{event.work_id}:steps"


def _by_attempt(events: Sequence[Event]) -> Iterator[tuple[int | None, list[Event]]]:
    """Split the events by attempt. Each attempt includes the time in the queue before its claim."""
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


def _segments(group: Sequence[Event], start: float, end: float) -> list[Segment]:
    changes = [(e.created_at, e.to_status) for e in group if e.to_status]
    share = 100 / max(end - start, 1e-6)
    return [
        Segment(status, to - at, round((at - start) * share, 2), round((to - at) * share, 2))
        for (at, status), (to, _) in pairwise([*changes, (end, None)])
        if status and status not in TERMINAL and to > at
    ]


def _entries(group: Sequence[Event]) -> Iterator[TimelineEntry]:
    for renewals, alike in groupby(group, lambda e: e.event_type == EventType.LEASE_RENEWED):
        events = list(alike)
        if renewals and len(events) > 1:
            until = iso(events[-1].created_at)[11:19]
            yield TimelineEntry(events[0], "Lease renewed", f"{len(events):,} times, until {until}")
        else:
            yield from map(_entry, events)


def _entry(event: Event) -> TimelineEntry:
    own = own_type(event) if is_entry(event) else None
    name = own or event.event_type
    title = (None if own else _TITLES.get(name)) or name.replace("_", " ").capitalize()
    notes, detail = [(event.reason or "").replace("_", " ")], explanations.shown_payload(event)
    if is_entry(event):
        run_event = log.entry_of(event, 0)
        notes = [run_event.step_id or run_event.step or "", "skipped" * run_event.skipped]
        notes += [f"for {run_event.actor}"] * (run_event.actor != event.actor)
        detail = run_event.payload
    elif isinstance(detail, dict):
        hidden = _KEYS_SHOWN_ELSEWHERE if event.to_status else ()
        detail = {k: v for k, v in detail.items() if v is not None and k not in hidden} or None
    return TimelineEntry(event, title, ", ".join(filter(None, notes)), detail)
