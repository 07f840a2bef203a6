"""Defines `worklane copy`, which copies a whole ledger from one database to another."""

from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Json
from worklane.cli.output.progress import progress_bar
from worklane.ledger import maintenance
from worklane.ledger.api import Ledger
from worklane.settings import Settings


def copy(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A path or a URL.")],
    destination: Annotated[str, typer.Argument(metavar="DEST", help="A ledger with no work yet.")],
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Copy a ledger between SQLite and PostgreSQL.

    Everything is copied, live leases and waits included, and every row is read back and compared.
    SOURCE is not changed. First stop every process that writes to it.

    Examples:
      worklane copy work.db postgresql://worklane@localhost/app
      worklane copy postgresql://worklane@localhost/app work.db
    """
    with (
        maintenance.open_unchanged(source, Settings.load(config)) as old,
        Ledger(destination, settings=old.settings) as new,
        progress_bar("Copying and checking") as show,
    ):
        copied = maintenance.copy(old, new, show)
    if copied.source_changed:
        session.warn("SOURCE changed during the copy, and DEST lacks those changes")
    if as_json:
        session.print_json(copied._asdict())
    else:
        session.print_line(
            f"copied and checked {copied.items:,} items and {copied.events:,} events"
        )
