"""Defines `worklane tasks`, which shows each task's counts, rates and durations."""

from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.output.table import Table
from worklane.ledger.operations.tasks import TaskStats, parse_window
from worklane.model.filters import DEFAULT_WINDOW
from worklane.model.times import spell_duration
from worklane.status import task_wording

Window = Annotated[
    str, typer.Option(metavar="DURATION", help="How far back to look: 1m to 1h, or all.")
]


def tasks(
    window: Window = DEFAULT_WINDOW, db: Db = None, config: Config = None, as_json: Json = False
) -> None:
    """Show each task's counts, rates and durations.

    The counts are of the items in the ledger. The rates, and the mean times in the queue and
    running, are about the window. --json has every status, and the 95th percentiles.

    Examples:
      worklane tasks
      worklane tasks --window all --json | jq '.[] | {task, run_mean}'
    """
    seconds = parse_window(window)
    with session.open_existing(db, config) as ledger:
        found, pauses = ledger.tasks(window=window), ledger._pauses()
    if as_json:
        session.print_json([stats.to_json() for stats in found])
    elif found:
        rates = ("ENDS/MIN", "FAILS/MIN") if seconds else ("ENDS", "FAILS")
        headings = ("TASK", *map(str.upper, task_wording.COLUMNS), *rates, "WAIT", "RUN")
        Table(headings, [_row(stats) for stats in found]).print()
        about = f"the last {spell_duration(seconds)}" if seconds else "all time"
        session.print_line(f"{', '.join(rates)} and the mean WAIT and RUN are for {about}")
        for pause in pauses:
            session.print_line(f"{pause} is paused")
    else:
        session.print_line("no item has a task: give one with `worklane submit --task NAME`")


def _row(stats: TaskStats) -> tuple[str, ...]:
    return (
        stats.task or task_wording.OTHERS,
        *(f"{n:,}" for n in task_wording.counts(stats).values()),
        *task_wording.rates(stats),
        task_wording.duration(stats.wait_mean),
        task_wording.duration(stats.run_mean),
    )
