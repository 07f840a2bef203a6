"""Builds the `hooks` block that a user pastes into Claude Code's settings."""

import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from worklane.adapters.claude_code.turns import HANDLERS

_TIMEOUT = 10  # seconds; Claude Code's own default would let a stuck disk stall it for minutes


def settings_block(options: Sequence[str]) -> dict[str, Any]:
    """The command has worklane's full path, because Claude Code's PATH may not include it."""
    script = Path(sys.executable).with_name("worklane")
    # Without -P, a project's own json.py or worklane/ would be imported in place of ours.
    program = [str(script)] if script.is_file() else [sys.executable, "-P", "-m", "worklane"]
    command = shlex.join([*program, "hook", "claude-code", *options])
    hook = {"type": "command", "command": command, "timeout": _TIMEOUT}
    return {"hooks": {event: [{"hooks": [hook]}] for event in HANDLERS}}
