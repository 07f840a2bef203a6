"""Defines the help of `worklane hook`, and prints the settings that install the hook.

Events normally bypass this module: `cli.main` sends them straight to `fast_hook`.
"""

import json
import os
from typing import Annotated
from urllib.parse import unquote

import typer

from worklane.adapters.claude_code.hook_settings import settings_block
from worklane.cli import fast_hook
from worklane.cli.options import Config, Db, Json
from worklane.model.errors import InvalidInput
from worklane.model.output.passwords import has_password
from worklane.settings import Settings, is_url


def hook(
    agent: Annotated[str, typer.Argument(metavar="AGENT", help="claude-code")],
    print_settings: Annotated[
        bool, typer.Option("--print-settings", help="Print the block for settings.json.")
    ] = False,
    store_text: Annotated[
        bool, typer.Option("--store-text", help="Also keep prompts, tool input and answers.")
    ] = False,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Record Claude Code's turns and subagents, from the hook event on stdin.

    Given an event, it always exits 0 and prints nothing on stdout. To set it up, paste what
    --print-settings prints into ~/.claude/settings.json.

    Examples:
      worklane hook claude-code --print-settings
      worklane hook claude-code --print-settings --store-text --db work.db
    """
    if not print_settings:
        return fast_hook.record_event(agent, db, config, store_text)
    fast_hook.check_agent(agent)
    options = [*_explicit_options(db, config), *["--store-text"] * store_text]
    return print(json.dumps(settings_block(options), indent=None if as_json else 2))


def _explicit_options(db: str | None, config: str | None) -> list[str]:
    """Return the --config and --db options that make the hook use this shell's ledger.

    Hooks run in each project's folder, and perhaps without this shell's variables.
    """
    settings = Settings.load(config)
    options = ["--config", str(settings.path)] if settings.path else []
    if db is None and not os.environ.get("WORKLANE_DB"):
        return options
    location = settings.ledger_location(db)
    # libpq decodes the names of parameters too.
    if is_url(location) and has_password(f"{location} {unquote(location.partition('?')[2])}"):
        raise InvalidInput(
            "the ledger's password would show in every hook's command line: "
            "move it to ~/.pgpass, or give the URL only as `db` in worklane's settings"
        )
    return [*options, "--db", location]
