"""Defines `worklane ingest`, which creates items and replies from a file or a pipe."""

import sys
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path
from typing import Annotated, cast

import typer

from worklane.adapters.ingest import ingest as ingest_lines
from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.output.progress import progress_bar
from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted

LARGE_FILE = 128 * 1024


def ingest(
    file: Annotated[str, typer.Argument(metavar="FILE", help="JSON objects, or - for stdin.")],
    inbox: Annotated[
        bool, typer.Option("--inbox", help="Send each message to the inbox of its task and key.")
    ] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Add messages, commands and scheduled runs from JSON Lines.

    It also reads a JSON array of objects, and objects that are indented over several lines.

    Valid lines are accepted. Invalid ones are reported by line number, and the exit status is 2.
    Repeating a line adds no second item, so you can fix the file and ingest it again.

    Examples:
      worklane ingest deliveries.jsonl
      echo '{"source":"control","id":"7","command":"ping"}' | worklane ingest -
    """
    counts = dict.fromkeys(("created", "duplicate", "reply", *["sent"] * inbox, "bad"), 0)
    with _open(file) as stream, session.open_ledger(db, config) as ledger, ExitStack() as stack:
        done, size = 0, 0 if file == "-" else Path(file).stat().st_size
        show = stack.enter_context(progress_bar("Ingesting", wanted=size >= LARGE_FILE))
        for progress in ingest_lines(ledger, stream, inbox=inbox):
            for intake in progress.taken:
                counts[intake.outcome] += 1
            for line, message in progress.bad:
                record = {"error": "invalid_input", "message": message, "line": line}
                session.print_stderr(f"line {line}: {message}", record)
            for line, message in progress.warnings:
                record = {"warning": message, "line": line}
                session.print_stderr(f"line {line}: warning: {message}", record)
            counts["bad"] += len(progress.bad)
            show(done := done + progress.bytes_read, size)
    if as_json:
        session.print_json(counts)
    else:
        session.print_line(", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    if counts["bad"]:
        raise typer.Exit(2)


def _open(file: str) -> BufferedIOBase:
    if file == "-" and sys.stdin is None:
        raise InvalidInput("cannot read from stdin, which is closed: name a file")
    try:
        return cast(BufferedIOBase, sys.stdin.buffer) if file == "-" else Path(file).open("rb")
    except OSError as error:
        advice = "; name the file without @" if file.startswith("@") else ""
        if file.lstrip().startswith(("{", "[")):
            advice = "; pipe JSON into `worklane ingest -`"
        raise InvalidInput(f"cannot read {quoted(file)}: {error.strerror}{advice}") from None
