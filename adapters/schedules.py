"""Creates the scheduled runs of each `[[schedule]]`: one item for each fire time.

A schedule's cursor commits together with its new items, and an item's run id is its fire time. So a
crash, a second monitor or a clock that is set back cannot create a scheduled run twice.
"""

from dataclasses import dataclass, replace
from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.rules import creation, lifecycle
from worklane.model.status import EventType, Source, Status
from worklane.model.times import iso
from worklane.model.timetables import Interval
from worklane.model.work import NewWork, Work
from worklane.settings import Settings
from worklane.settings.schedule import MAX_CATCH_UP, Missed, Overlap, ScheduleSettings
from worklane.store import Tx
from worklane.store.admin import pruning
from worklane.store.state import schedules
from worklane.store.state.schedules import Cursor
from worklane.store.work import items
from worklane.store.work.items import Stamp

MAX_COUNTED = 10_000  # a cron's missed runs can only be counted one by one

_ACTOR = "adapter:scheduler"
_CLOCK_SLACK = 5  # a transaction may read the clock and then wait for another's lock


@dataclass(frozen=True)
class ScheduleState:
    """A schedule as `worklane schedules` shows it."""

    schedule: ScheduleSettings
    next_run_at: int | None  # in the past if no monitor has fired it yet
    last_run: Work | None
    last_skipped: Work | None


def states(ledger: Ledger) -> tuple[float, list[ScheduleState]]:
    """Return the ledger's time, and the state of every schedule at that time."""
    settings = ledger.settings
    return ledger._store.read(
        lambda tx: (tx.now, [_state_of(tx, each, settings) for each in settings.schedule])
    )


def _state_of(tx: Tx, schedule: ScheduleSettings, settings: Settings) -> ScheduleState:
    cursor = _current_cursor(tx, schedules.cursor(tx, schedule.name), schedule, settings)
    ran, skipped = (i and items.get(tx, i) for i in (cursor.last_run, cursor.last_skipped))
    upcoming = next(schedule.timetable.after(cursor.through), None)
    return ScheduleState(schedule, upcoming, ran or None, skipped or None)


def needs_attention(tx: Tx, schedule: ScheduleSettings, settings: Settings) -> bool:
    """Return whether `fire` has an item to create or a cursor to update."""
    stored, now = schedules.cursor(tx, schedule.name), int(tx.now)
    cursor = _current_cursor(tx, stored, schedule, settings)
    return cursor != stored or bool(schedule.timetable.first(1, cursor.through, now))


def fire(tx: Tx, schedule: ScheduleSettings, settings: Settings) -> int:
    """Create the items for all fire times up to now, and return how many were created."""
    tx.lock_name(f"schedule:{schedule.name}")
    now = int(tx.now)
    cursor = _current_cursor(tx, schedules.cursor(tx, schedule.name), schedule, settings)
    runs = _times_to_run(schedule, settings, cursor.through, now)
    missed = schedule.timetable.last(1, cursor.through, runs[0] - 1 if runs else now)
    # Check once, before the loop, so that the runs of one catch-up queue up and are not skipped.
    busy = schedule.overlap is Overlap.SKIP and schedules.unfinished_runs(tx, schedule.name) > 0
    count = 0
    for at in (*missed, *runs):
        work, created = creation.create(tx, _draft(schedule, settings, at), _ACTOR)
        if not created:
            continue  # already created, before the clock was set back
        count += 1
        if at in missed:
            _skip(tx, work, "missed", *_describe_missed(schedule, cursor.through, at))
            cursor = replace(cursor, last_skipped=work.work_id)
        elif busy:
            _skip(tx, work, "overlap", "skipped, as an earlier run had not finished")
            cursor = replace(cursor, last_skipped=work.work_id)
        else:
            cursor = replace(cursor, last_run=work.work_id)
    through = max([cursor.through, *missed, *runs])
    schedules.save(tx, schedule.name, replace(cursor, through=through))
    return count


def run_id(at: float) -> str:
    return iso(at).replace(".000Z", "Z")


def _current_cursor(
    tx: Tx, stored: Cursor | None, schedule: ScheduleSettings, settings: Settings
) -> Cursor:
    """Return the stored cursor, corrected for a clock set back or an edited timetable."""
    timetable, now = str(schedule.timetable), int(tx.now)
    if stored is None:
        return Cursor(timetable, now)
    through = stored.through
    if through > now + _CLOCK_SLACK:
        through = now  # the clock was set back, perhaps by years, so move the cursor back too
    elif stored.timetable != timetable:
        # The timetable was edited. Ignore its past fire times, except those since the last sweep.
        through = max(through, now - int(settings.monitor.sweep_every) - 1)
    if through < (furthest := max(stored.through, stored.set_back_from)):
        # These times come round again, and a pruned run has no row left to prevent a duplicate.
        through = max(through, min(furthest, int(pruning.pruned_up_to(tx, Source.SCHEDULER))))
    set_back_from = furthest if through < furthest else 0
    return replace(stored, timetable=timetable, through=through, set_back_from=set_back_from)


def _times_to_run(
    schedule: ScheduleSettings, settings: Settings, through: int, now: int
) -> list[int]:
    """Return the fire times after `through` that are on time or are to be caught up.

    All other fire times after `through` are earlier than these, and count as missed.
    """
    timetable = schedule.timetable
    # A running monitor misses nothing, even of a schedule that is quicker than its sweeps.
    recent = max(through, now - int(2 * settings.monitor.sweep_every) - 3)
    on_time = timetable.last(MAX_CATCH_UP, recent, now) or timetable.last(
        1, max(through, now - int(schedule.late_after) - 1), now
    )
    catch_up_limit = {
        Missed.SKIP: 0,
        Missed.LATEST: 0 if on_time else 1,
        Missed.ALL: schedule.max_catch_up,
    }[schedule.missed]
    return timetable.last(catch_up_limit, through, on_time[0] - 1 if on_time else now) + on_time


def _draft(schedule: ScheduleSettings, settings: Settings, at: int) -> creation.Draft:
    new = NewWork(
        Source.SCHEDULER,
        schedule.name,
        run_id(at),
        task=schedule.task,
        payload=schedule.payload,
        priority=schedule.priority,
        key=None if schedule.overlap is Overlap.ALLOW else f"schedule:{schedule.name}",
        policy=schedule.policy,
    )
    return creation.draft(new, settings)


def _describe_missed(
    schedule: ScheduleSettings, through: int, last: int
) -> tuple[str, dict[str, Any]]:
    """Return the summary and result of the one item that records a series of missed runs."""
    timetable = schedule.timetable
    first = next(timetable.after(through))
    if isinstance(timetable, Interval):
        count, exact = (last - first) // timetable.seconds + 1, True
    else:
        times = timetable.first(MAX_COUNTED, through, last)
        count, exact = len(times), times[-1] == last
    summary = f"missed the run of {run_id(last)}"
    if count > 1:
        number = count if exact else f"over {count}"
        summary = f"missed {number} runs, from {run_id(first)} to {run_id(last)}"
    return summary, {"missed": count, "exact": exact, "first": run_id(first), "last": run_id(last)}


def _skip(tx: Tx, work: Work, reason: str, summary: str, result: Any = None) -> None:
    stamp = Stamp(EventType.CLOSE_OUT, _ACTOR, summary, result)
    lifecycle.move(tx, work, Status.CANCELLED, stamp, reason, summary=summary, result=result)
