"""`schedules`: when each runs next, and how it last went."""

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

    with session.open_ledger(db, config) as ledger:
        settings = ledger.settings
        now, found = states(ledger)
        unattended = bool(found) and not ledger.status().monitor_alive
    if as_json:
        session.print_json([_record(each) for each in found])
    elif found:
        headings = ("NAME", "WHEN", "NEXT", "IN", "LAST", "STATUS")
        Table(headings, [_row(each, now) for each in found]).print()
        for each in found:
            skipped, ran = each.last_skipped, each.last_run
            if skipped and (ran is None or skipped.created_at >= ran.created_at):
                session.say(f"{each.schedule.name}: {skipped.summary or skipped.status}")
    else:
        session.say(f"no schedules: add a [[schedule]] to {settings.path or 'a settings file'}")
    if unattended:
        session.warn("no monitor is running, so nothing will fire: start `worklane monitor`")


def _record(each: "ScheduleState") -> dict[str, Any]:
    schedule = each.schedule
    return {
        "name": schedule.name,
        "cron": getattr(schedule.timetable, "expression", None),
        "every": getattr(schedule.timetable, "seconds", None),
        "timezone": str(schedule.timetable.zone),
        "task": schedule.task,
        "missed": schedule.missed,
        "overlap": schedule.overlap,
        "next_run_at": each.next_run_at and iso(each.next_run_at),
        "last_run": each.last_run and each.last_run.to_json(),
        "last_skipped": each.last_skipped and each.last_skipped.to_json(),
    }


def _row(each: "ScheduleState", now: float) -> tuple[str, ...]:
    record, zone, at = _record(each), each.schedule.timetable.zone, each.next_run_at
    when = record["cron"] or f"every {format_duration(record['every'])}"
    upcoming = ("never", "")
    if at is not None:
        upcoming = (_local(at, zone), format_duration(at - now) if at > now else "due")
    return each.schedule.name, when, *upcoming, *_last(each.last_run, zone)


def _last(run: Work | None, zone: tzinfo) -> tuple[str, str]:
    if run is None:
        return "-", ""
    return _local(datetime.fromisoformat(str(run.source_run_id)).timestamp(), zone), run.status


def _local(at: float, zone: tzinfo) -> str:
    moment = datetime.fromtimestamp(at, zone)
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}" if moment.second else f"{moment:%Y-%m-%d %H:%M %Z}"
