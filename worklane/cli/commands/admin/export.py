"""Defines `worklane export`, which writes items to stdout as JSON Lines or CSV."""

import io
import sys
from collections.abc import Iterator
from typing import Annotated

import typer

from worklane.cli.commands.operations import filters
from worklane.cli.options import Config, Db, Json, Sources, Statuses, option
from worklane.cli.output import spreadsheet
from worklane.ledger import maintenance
from worklane.ledger.views import exporting
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.policy import Policy
from worklane.model.status import Source, Word
from worklane.model.work import Work
from worklane.settings import Settings


class Format(Word):
    JSONL = "jsonl"
    CSV = "csv"


class TimeOf(Word):
    CREATION = "creation"
    STATUS = "status"


def export(
    form: Annotated[str, option("--format", "FORMAT", "jsonl (the default) or csv.")] = "jsonl",
    status: Statuses = None,
    source: Sources = None,
    task: filters.Tasks = None,
    key: filters.Keys = None,
    error_class: filters.ErrorClasses = None,
    parent: filters.Parent = None,
    since: Annotated[
        list[str] | None,
        option("--since", "TIME", "Created at or after: a date, yesterday, or 7d (ago)."),
    ] = None,
    until: Annotated[list[str] | None, option("--until", "TIME", "Created before this.")] = None,
    time_of: Annotated[
        str, option("--time-of", "WHAT", "What those two test: creation (the default), or status.")
    ] = "creation",
    events: Annotated[bool, typer.Option("--events", help="Add each item's history.")] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Stream work as JSON Lines or CSV, oldest first.

    A time with no UTC offset is read as local time. With --time-of status, --since and --until
    test when an item got its status, as they do in `list`.

    Examples:
      worklane export --events | gzip
      worklane export --format csv --status failed,timeout --since 7d
    """
    as_csv = Format.parse(form, "--format") is Format.CSV
    if as_csv and as_json:
        raise InvalidInput("--format csv and --json cannot be used together: give one of them")
    given = filters.given(status, source, task, key, error_class, parent, since, until)
    by_creation = TimeOf.parse(time_of, "--time-of") is TimeOf.CREATION
    with maintenance.open_unchanged(db, Settings.load(config)) as ledger:
        wanted = ledger._filter(given)._replace(by_creation=by_creation)
        filters.warn_of_slips(ledger, wanted)
        records = exporting.records(ledger, wanted, with_events=events)
        try:
            _write(records, as_csv, events)
        except BrokenPipeError:
            raise  # the reader, such as `head`, has closed the pipe, which is not a storage error
        except OSError as error:
            raise StorageError(
                f"cannot write the export ({error.strerror}), so it is incomplete: "
                "free some space, or send it elsewhere"
            ) from error


def _write(records: Iterator[exporting.Record], as_csv: bool, events: bool) -> None:
    if as_csv:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        spreadsheet.write(sys.stdout, _columns() + ["events"] * events, records)
    else:
        for record in records:
            sys.stdout.writelines(exporting.json_line(record))
    sys.stdout.flush()  # flush now, so that a full disk is reported as an error


def _columns() -> list[str]:
    """Take the column names from a blank item, so that an empty export still has its heading."""
    blank = Work(
        work_id="", source_system=Source.MANUAL, source_id="", policy=Policy(),
        status_since=0, created_at=0, updated_at=0,
    )  # fmt: skip
    return list(blank.to_json())
