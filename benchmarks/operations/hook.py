"""Measures how long Claude Code waits for each call of the hook."""

import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.operations.startup import milliseconds
from benchmarks.support.harness import Comparison
from benchmarks.support.versions import WORKLANE
from worklane import Ledger

CALL = {"tool_name": "Bash", "tool_input": {"command": "make test"}, "tool_use_id": "toolu_1"}
TURN = {"UserPromptSubmit": {"prompt": "Run the tests"}, "PreToolUse": CALL, "Stop": {}}


def hook(measured: str, folder: Path) -> float:
    """Send a whole turn, with a settings file to read. Return the ms of the event `measured`."""
    config = folder / "config.toml"
    config.write_text('db = "work.db"\n[source.conversation]\nlease_ttl = "1m"\n')
    Ledger(settings=config).close()
    took = {}
    for name, fields in TURN.items():
        event = json.dumps({"session_id": "s", "hook_event_name": name, **fields}).encode()
        took[name] = milliseconds(WORKLANE, "hook", "claude-code", "--config", config, stdin=event)
    with Ledger(settings=config) as ledger:
        # Check the result, because a hook that fails also exits with 0, and would look fast.
        assert [work.status for work in ledger.list_work()] == ["done"]
    return took[measured]


def bare_python(_: Path) -> float:
    return milliseconds(sys.executable, "-c", "import sqlite3, json")


def comparisons() -> Iterator[Comparison]:
    for name, at_most in (("PreToolUse", 3), ("UserPromptSubmit", 3), ("Stop", None)):
        yield Comparison(
            f"`worklane hook claude-code` on {name}, against starting Python",
            "ms",
            partial(hook, name),
            {"import sqlite3, json": bare_python},
            at_most=at_most,
            rounds=11,
            against_release=True,
        )
