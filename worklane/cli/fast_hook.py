"""Handles one event for `worklane hook claude-code`, without importing typer.

Errors go only to stderr. Claude Code takes exit status 2 as an order to block the action, and
passes stdout to the model.
"""

import sys
from collections.abc import Sequence
from contextlib import suppress
from getopt import GetoptError, gnu_getopt

from worklane.adapters.claude_code import events, sessions
from worklane.model.errors import InvalidInput, WorklaneError
from worklane.model.output.passwords import without_password
from worklane.model.output.text import printable
from worklane.settings import Settings

AGENT = "claude-code"


def run(arguments: Sequence[str]) -> None:
    try:
        pairs, words = gnu_getopt(list(arguments), "", ["db=", "config=", "store-text", "json"])
    except GetoptError as error:
        problem = without_password(str(error))
        return _print_error(InvalidInput(f"{problem}: see `worklane hook --help`"))
    given = dict(pairs)
    agent = " ".join(words[1:])
    return record_event(agent, given.get("--db"), given.get("--config"), "--store-text" in given)


def record_event(agent: str, db: str | None, config: str | None, store_text: bool) -> None:
    try:
        check_agent(agent)
        if sys.stdin is None or sys.stdin.isatty():
            raise InvalidInput("no hook event on stdin: add --print-settings to set up Claude Code")
        event = events.read(sys.stdin.buffer, store_text)
        sessions.handle_event(event, Settings.load(config), db)
    except Exception as error:
        _print_error(error)


def check_agent(agent: str) -> None:
    if agent.lower().replace("_", "-") != AGENT:
        raise InvalidInput(f"the only agent with hooks is Claude Code: run `worklane hook {AGENT}`")


def _print_error(error: Exception) -> None:
    known = isinstance(error, WorklaneError | OSError)
    message = str(error) if known else f"unexpected {type(error).__name__}"
    with suppress(OSError, ValueError):
        if sys.stderr:  # None if stderr is closed, and `print` would then use stdout
            print(f"worklane: {printable(message)}", file=sys.stderr, flush=True)
