"""Defines `worklane failures`, which prints the failed items in groups."""

from typing import Annotated

from worklane.cli import session
from worklane.cli.commands.operations import filters
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output.labelled import print_entry
from worklane.ledger.operations.failures import FailureGroup
from worklane.model.output.text import shorten
from worklane.model.times import format_duration, iso


def failures(
    task: filters.Tasks = None,
    error_class: filters.ErrorClasses = None,
    since: filters.Since = None,
    limit: Annotated[int, option("--limit", "N", "The most groups to show. Default: 50.")] = 50,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Group failed work by task, error class and place.

    It counts the items that are failed or timed out now, so a requeue or a prune lowers a count.
    The largest group comes first. `worklane show` has the traceback of its example.

    Examples:
      worklane failures
      worklane failures --task invoice --since 2h --json
    """
    with session.open_existing(db, config) as ledger:
        found = ledger._grouped_failures(task, error_class, since, limit)
        filters.warn_of_slips(ledger, ledger._filter({"task": task, "error_class": error_class}))
    if as_json:
        session.print_json([group.to_json() for group in found.groups])
        return
    if not found.groups:
        session.print_line("No failures match." if task or error_class or since else "No failures.")
    for index, group in enumerate(found.groups):
        print("\n" * bool(index), end="")
        _print_group(group, found.now)
    if rest := found.total - sum(group.count for group in found.groups):
        print()
        session.print_line(f"{rest:,} more in smaller groups: raise --limit to see them.")


def _print_group(group: FailureGroup, now: float) -> None:
    def when(instant: float) -> str:
        return f"{iso(instant)[:19]}Z ({format_duration(now - instant)} ago)"

    what = ": ".join(filter(None, (group.task or "(no task)", group.error_class)))
    lines = {
        group.status: f"{group.count:,} of {what}",
        "at": group.place,
        "first": when(group.first_seen_at),
        "last": when(group.last_seen_at),
        "example": f"{group.example_id} {shorten(group.example_summary or '', 200)}",
    }
    for label, text in lines.items():
        if text:
            print_entry(label, text, wrap=False)
