"""Defines `worklane schedules`, which shows each schedule's next and last scheduled run."""

from datetime import datetime, tzinfo
from typing import TYPE_CHECKING, Any

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.output.table import Table
from worklane.model.times import format_duration, iso
from worklane.model.work import Work

if TYPE_CHECKING:
    from worklane.adapters.schedules import ScheduleState


def schedules(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Show each schedule's next and last run.

    Times are in the schedule's own time zone, and in UTC under --json.

    Examples:
      worklane schedules
      worklane schedules --json | jq '.[] | {name, next_run_at}'
    """
    from worklane.adapters.schedules import states
    from worklane.status.settings_checks import schedule_warnings

    with session.open_existing(db, config) as ledger:
        settings = ledger.settings
        now, found = states(ledger)
        no_monitor = bool(found) and not ledger.status().monitor_alive
    if as_json:
        session.print_json([_record(state) for state in found])
    elif found:
        headings = ("NAME", "WHEN", "NEXT", "IN", "LAST", "STATUS")
        Table(headings, [_row(state, now) for state in found]).print()
        for state in found:
            skipped, ran = state.last_skipped, state.last_run
            if skipped and (ran is None or skipped.created_at >= ran.created_at):
                session.print_line(f"{state.schedule.name}: {skipped.summary or skipped.status}")
    else:
        session.print_line(
            f"no schedules: add a [[schedule]] to {settings.path or 'a settings file'}"
        )
    for schedule in settings.schedule:
        for warning in schedule_warnings(schedule):
            session.warn(warning)
    if no_monitor:
        session.warn("no monitor is running, so no schedule will run: start `worklane monitor`")


def _record(state: "ScheduleState") -> dict[str, Any]:
    schedule = state.schedule
    return {
        "name": schedule.name,
        "cron": getattr(schedule.timetable, "expression", None),
        "every": getattr(schedule.timetable, "seconds", None),
        "timezone": str(schedule.timetable.zone),
        "task": schedule.task,
        "missed": schedule.missed,
        "overlap": schedule.overlap,
        "next_run_at": state.next_run_at and iso(state.next_run_at),
        "last_run": state.last_run and state.last_run.to_json(),
        "last_skipped": state.last_skipped and state.last_skipped.to_json(),
    }


def _row(state: "ScheduleState", now: float) -> tuple[str, ...]:
    record, zone, at = _record(state), state.schedule.timetable.zone, state.next_run_at
    when = record["cron"] or f"every {format_duration(record['every'])}"
    upcoming = ("never", "")
    if at is not None:
        upcoming = (_local_time(at, zone), format_duration(at - now) if at > now else "due")
    return state.schedule.name, when, *upcoming, *_last_run_cells(state.last_run, zone)


def _last_run_cells(run: Work | None, zone: tzinfo) -> tuple[str, str]:
    if run is None:
        return "-", ""
    return _local_time(datetime.fromisoformat(str(run.source_run_id)).timestamp(), zone), run.status


def _local_time(at: float, zone: tzinfo) -> str:
    moment = datetime.fromtimestamp(at, zone)
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}" if moment.second else f"{moment:%Y-%m-%d %H:%M %Z}"
