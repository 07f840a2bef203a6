"""Defines `worklane backup`, which writes a consistent copy of the ledger to a file."""

from pathlib import Path
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.output.progress import progress_bar
from worklane.ledger import maintenance
from worklane.model.errors import InvalidInput
from worklane.model.input.locations import is_address
from worklane.settings import Settings


def backup(
    destination: Annotated[str, typer.Argument(metavar="DEST", help="The new file to write.")],
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Write a consistent, checked copy of the ledger.

    The ledger stays usable during the backup. DEST must not exist yet. It is always a SQLite file,
    even for a PostgreSQL ledger. To restore it, use `worklane copy DEST LEDGER`.

    Examples:
      worklane backup /var/backups/worklane/monday.db
    """
    if is_address(destination) or destination.strip() in ("", "-"):
        raise InvalidInput("DEST must be a file: to fill another database, use `worklane copy`")
    path = Path(destination).absolute()
    with (
        maintenance.open_unchanged(db, Settings.load(config)) as ledger,
        progress_bar("Backing up") as show,
    ):
        taken = maintenance.back_up(ledger, path, show)
    if as_json:
        session.print_json({"path": str(path), **taken._asdict()})
    else:
        session.print_line(f"backed up {taken.items:,} items and {taken.events:,} events to {path}")
