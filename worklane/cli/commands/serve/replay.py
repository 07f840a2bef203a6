"""Defines `worklane replay`, which finds the items that a deploy would break."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Annotated

import typer

from worklane.cli import session
from worklane.cli.commands.serve.worker import AppLocation, load_app
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output.labelled import print_entry
from worklane.cli.output.progress import progress_bar
from worklane.model.times import parse_duration
from worklane.settings import Settings

if TYPE_CHECKING:
    from worklane.durable.deploy_check.verdicts import Checked

_WOULD_BREAK = 4
_IDS_SHOWN = 20  # for each reason. --json lists them all


def replay(
    target: AppLocation,
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Items, even finished ones. Default: all live."),
    ] = None,
    skip: Annotated[
        list[str] | None, option("--skip", "TASK", "Leave out this task's items. Repeatable.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Also exit with 4 if a verdict is unknown.")
    ] = False,
    timeout: Annotated[
        str, option("--timeout", "DURATION", "How long one replay may take. Default: 30s.")
    ] = "30s",
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Find the items that deploying this code would break.

    It replays each live item against the app. It runs no step and writes nothing to the ledger,
    but a handler's code outside steps does run. It exits with 4 if an item breaks or is at risk.

    Examples:
      worklane replay tasks:app --db backup.db
      worklane replay tasks:app --strict --skip resize_image
      worklane replay tasks:app 3f9a --json
    """
    from worklane.durable.deploy_check import checking
    from worklane.durable.deploy_check.verdicts import Verdict

    limit, settings = parse_duration(timeout, "--timeout"), Settings.load(config)
    with _stdout_to_stderr():
        app = load_app(target)
        with checking.open_read_only(db, settings) as ledger, progress_bar("Replaying") as show:
            check = checking.DeployCheck(app, ledger, limit)
            found = check.run(ids or (), skip or (), show)
    tally = Counter(each.verdict for each in found)
    counts = {verdict.value: tally[verdict] for verdict in Verdict}
    if as_json:
        session.print_json({"counts": counts, "items": [each.to_json() for each in found]})
    else:
        for verdict in Verdict:
            if ids or verdict is not Verdict.OK:
                _print_grouped([each for each in found if each.verdict is verdict])
        totals = ", ".join(f"{count:,} {name}" for name, count in counts.items())
        session.print_line(f"checked {len(found):,}: {totals}")
    fails = tally[Verdict.BREAKS] or tally[Verdict.AT_RISK] or (strict and tally[Verdict.UNKNOWN])
    if check.hangs:
        os._exit(_WOULD_BREAK)  # a normal exit would wait for the threads of a handler that hangs
    if fails:
        raise typer.Exit(_WOULD_BREAK)


def _print_grouped(found: list["Checked"]) -> None:
    """Print each reason once, because one change usually breaks many items in the same way."""
    groups: dict[tuple[str | None, str], list[Checked]] = defaultdict(list)
    for each in found:
        groups[each.task, each.reason.replace(each.work_id, "ID")].append(each)
    for (task, reason), group in groups.items():
        shown = " ".join(each.work_id for each in group[:_IDS_SHOWN])
        more = f" and {len(group) - _IDS_SHOWN:,} more" if len(group) > _IDS_SHOWN else ""
        print_entry(group[0].verdict, f"{task}: {shown}{more}")
        print_entry("", reason if len(group) > 1 else group[0].reason, wrap=False)


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep what the app and its subprocesses print out of the report."""
    saved = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
