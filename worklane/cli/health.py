"""`status` and `doctor`: is all well?"""

import os
import shutil
import textwrap
from collections.abc import Iterator
from dataclasses import asdict

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.table import Table
from worklane.ledger.api import Ledger
from worklane.ledger.snapshot import Snapshot
from worklane.model.status import Status
from worklane.model.text import printable
from worklane.model.times import format_duration
from worklane.settings import Settings
from worklane.store.base import Finding


def status(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Count the work, and check that a monitor runs.

    The exit status is 1 when no monitor has swept lately.

    Examples:
      worklane status
      worklane status --json | jq .counts.running
    """
    with session.open_ledger(db, config) as ledger:
        snapshot = ledger.status()
    if as_json:
        session.print_json(snapshot.to_json())
    else:
        ages = {state: format_duration(age) for state, age in snapshot.oldest_age.items()}
        rows = [(state, str(snapshot.counts[state]), ages.get(state, "")) for state in Status]
        Table(("STATUS", "ITEMS", "OLDEST"), rows).print()
        print()
        session.say(f"ledger: {ledger._store.location}")
        session.say(f"leases at risk: {snapshot.leases_at_risk}")
        session.say(f"undelivered escalations: {snapshot.undelivered_escalations}")
        if snapshot.monitor_alive:
            session.say(f"monitor: {_last_sweep(snapshot)}")
    if not snapshot.monitor_alive:
        raise typer.Exit(session.complain("no_monitor", _last_sweep(snapshot), 1))


def _last_sweep(snapshot: Snapshot) -> str:
    if snapshot.last_sweep_at is None:
        return "no monitor has ever swept this ledger: start `worklane monitor`"
    ago = format_duration(snapshot.taken_at - snapshot.last_sweep_at)
    if snapshot.monitor_alive:
        return f"swept {ago} ago"
    return f"no monitor has swept for {ago}: start `worklane monitor`, or read its log"


def doctor(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Check the settings, the database and the monitor.

    The exit status is 1 if a check finds an error. Warnings leave it at 0.

    Examples:
      worklane doctor
      worklane doctor --config /etc/worklane/config.toml --json
    """
    findings = list(_examine(db, config))
    sound = all(finding.level != "error" for finding in findings)
    if as_json:
        session.print_json({"ok": sound, "checks": [asdict(finding) for finding in findings]})
    else:
        for finding in findings:
            _print_finding(finding)
    if not sound:
        raise typer.Exit(1)


def _examine(db: str | None, config: str | None) -> Iterator[Finding]:
    """Any failure is a finding: this is the command for when nothing else works."""
    try:
        settings = Settings.load(config)
        yield Finding("settings", "ok", str(settings.path or "no file, so the defaults"))
    except Exception as error:
        yield Finding("settings", "error", str(error))
        if db is None and not os.environ.get("WORKLANE_DB"):
            return  # that file may be what says where the ledger is
        settings = Settings()
    try:
        ledger = Ledger(db, settings=settings, create=False)
    except Exception as error:
        yield Finding("ledger", "error", str(error))
        return
    with ledger:
        yield Finding("ledger", "ok", ledger._store.location)
        try:
            yield from ledger._store.examine()
        except Exception as error:
            yield Finding("integrity", "error", str(error))
        try:
            snapshot = ledger.status()
        except Exception as error:
            yield Finding("monitor", "error", f"its record cannot be read: {error}")
        else:
            level = "ok" if snapshot.monitor_alive else "warning"
            yield Finding("monitor", level, _last_sweep(snapshot))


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
