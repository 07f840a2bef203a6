"""Defines `worklane serve`, which serves the HTTP API and the dashboard."""

import os
from contextlib import closing, suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output import logs
from worklane.model.errors import InvalidInput
from worklane.settings import Settings
from worklane.settings.server import address

if TYPE_CHECKING:
    from worklane.ledger.access.first_token import FirstToken


def serve(
    listen: Annotated[
        str | None, option("--listen", "HOST:PORT", "Default: 127.0.0.1:8748. Port 0 picks one.")
    ] = None,
    with_monitor: Annotated[
        bool, typer.Option("--with-monitor", help="Run the monitor in this process too.")
    ] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Serve the HTTP API and the dashboard.

    Every call needs a token. The first start makes one, keeps it in a file that only you can
    read, and prints a sign-in link. SIGTERM stops it, and SIGHUP reloads the settings.

    Examples:
      worklane serve --with-monitor
      worklane serve --listen 127.0.0.1:9000
    """
    chosen = None if listen is None else address(listen, "--listen")
    if missing := [name for name in ("fastapi", "jinja2", "uvicorn") if not find_spec(name)]:
        raise InvalidInput(f"the server needs {missing[0]}: install worklane with its `web` extra")

    from worklane.ledger.access import first_token
    from worklane.monitor import service
    from worklane.web.server import Server

    def with_flags(settings: Settings) -> Settings:
        server = replace(settings.server, listen=chosen or settings.server.listen)
        return replace(settings, server=server)

    with logs.to_stderr(), session.open_ledger(db, config) as ledger:
        ledger.settings = with_flags(ledger.settings)
        with closing(Server(ledger)) as server:
            services: list[service.Service] = [server]
            if with_monitor:
                from worklane.monitor.daemon import Monitor

                # The monitor goes first, because it may refuse a reload of the settings.
                services.insert(0, Monitor(ledger))
            service.run(
                services,
                lambda: with_flags(Settings.load(config)),
                # Make the first token only after a good start, as its link may be shown only once.
                lambda: _print_address(server.url, first_token.ensure(ledger), as_json),
            )


def _print_address(url: str, first: "FirstToken | None", as_json: bool) -> None:
    # Output that is not a terminal is probably a log. It gets the secret only when the token is
    # new, and systemd's journal never gets it.
    shown = os.isatty(1) or (first and first.is_new and not _stdout_is_systemd_journal())
    link = f"{url}/sign-in?token={first.secret}" if first and shown else None
    if as_json:
        session.print_json({"url": url, "sign_in": link, "token_file": first and str(first.file)})
        return
    session.print_line(f"Serving {url}")
    if link:
        session.print_line(f"Sign in {link}")
    if first:
        session.print_line(f"The token is in {first.file}")
    else:
        session.print_line("If you have no token, see `worklane token create --help`")


def _stdout_is_systemd_journal() -> bool:
    with suppress(OSError):
        stdout = os.fstat(1)
        return os.environ.get("JOURNAL_STREAM") == f"{stdout.st_dev}:{stdout.st_ino}"
    return False
