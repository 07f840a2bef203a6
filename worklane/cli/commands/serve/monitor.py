"""Defines `worklane monitor`, which runs the monitor as a daemon or for one sweep."""

from dataclasses import replace
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output import logs
from worklane.ledger.api import Ledger
from worklane.settings import Settings, parse_listen


def monitor(
    once: Annotated[bool, typer.Option("--once", help="Sweep once, then exit.")] = False,
    listen: Annotated[
        str | None, option("--listen", "HOST:PORT", "Where to serve /metrics and /healthz, or off.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Renew and expire leases, and apply timeouts and retries.

    It logs to stderr. SIGTERM stops it, and SIGHUP reloads the settings. --once serves no metrics.
    If it finds a lapsed lease, it first gives the holder one renewal interval to renew.

    Examples:
      worklane monitor
      worklane monitor --listen 127.0.0.1:9100
      worklane monitor --once --json
    """
    address = None if listen is None else parse_listen(listen, "--listen")

    def with_flags(settings: Settings) -> Settings:
        if listen is None:
            return settings
        return replace(settings, monitor=replace(settings.monitor, listen=address))

    with logs.to_stderr(), session.open_ledger(db, config) as ledger:
        if once:
            _sweep_once(ledger, as_json)
        else:
            from worklane.monitor import daemon

            ledger.settings = with_flags(ledger.settings)
            daemon.run(ledger, lambda: with_flags(Settings.load(config)))


def _sweep_once(ledger: Ledger, as_json: bool) -> None:
    from worklane.monitor.once import sweep_once

    report = sweep_once(ledger)
    errors = {duty: str(error) for duty, error in report.errors.items()}
    if as_json:
        session.print_json({"ok": not errors, "done": report.done, "errors": errors})
    else:
        done = [f"{duty} {count}" for duty, count in report.done.items() if count]
        failed = [f"{duty} failed" for duty in errors]
        session.print_line(f"swept: {', '.join(done + failed) or 'nothing was due'}")
    if errors:
        raise typer.Exit(1)
