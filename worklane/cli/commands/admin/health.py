"""Defines `worklane status` and `worklane doctor`, which check the ledger and the monitor."""

import shutil
import textwrap
from dataclasses import asdict
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.model.errors import InvalidInput
from worklane.model.output.text import printable
from worklane.settings import Settings
from worklane.status import Health, of_location, render
from worklane.status.doctor import Finding, examine
from worklane.status.wording import health_warning

_ERROR_NAMES = {
    Health.DOWN: "storage",
    Health.DEGRADED: "degraded",
    Health.UNMONITORED: "no_monitor",
}


def status(
    short: Annotated[bool, typer.Option("--short", help="Print only the state.")] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Count the items, and report whether the ledger is healthy.

    It checks the monitor, the write lock, the spool and the latest writes. The state is ok,
    unmonitored, degraded or down. The exit status is 1 unless the state is ok.

    Examples:
      worklane status
      worklane status --short
      worklane status --json | jq .counts.running
    """
    if short and as_json:
        raise InvalidInput("--short and --json cannot be used together: give one of them")
    snapshot = of_location(db, Settings.load(config))
    print(render(snapshot, "json" if as_json else "short" if short else "text"), flush=True)
    if problem := health_warning(snapshot):
        if short and snapshot.state is Health.DOWN:
            session.warn(problem)  # one word cannot tell a wrong --db from a broken ledger
        raise typer.Exit(
            1 if short else session.print_error(_ERROR_NAMES[snapshot.state], problem, 1)
        )


def doctor(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Check the settings, the database and the monitor.

    The exit status is 1 if a check finds an error. Warnings leave it at 0.

    Examples:
      worklane doctor
      worklane doctor --config /etc/worklane/config.toml --json
    """
    findings = list(examine(db, config))
    ok = all(finding.level != "error" for finding in findings)
    if as_json:
        session.print_json({"ok": ok, "checks": [asdict(finding) for finding in findings]})
    else:
        for finding in findings:
            _print_finding(finding)
    if not ok:
        raise typer.Exit(1)


def _print_finding(finding: Finding) -> None:
    head = f"{finding.level:9}{finding.check:13}"
    wrapper = textwrap.TextWrapper(
        shutil.get_terminal_size().columns,
        initial_indent=head,
        subsequent_indent=" " * len(head),
        break_long_words=False,
        break_on_hyphens=False,
    )
    print(wrapper.fill(printable(finding.detail)))
