"""Looks in Claude Code's transcript for an interrupt by the user.

It is the only trace when a subagent is stopped, when the `Interrupt` hook is not installed, and in
versions of Claude Code that have no such hook.
"""

import json
import os
from contextlib import suppress
from datetime import datetime

_INTERRUPT_TEXT = "[Request interrupted by user"
_TAIL_BYTES = 256 * 1024


def subagent_path(session_path: str, subagent: str) -> str:
    return (
        session_path and f"{session_path.removesuffix('.jsonl')}/subagents/agent-{subagent}.jsonl"
    )


def interrupted_at(path: str, since: float, *, of_subagent: bool = False) -> float | None:
    """Return the time of an interrupt after `since`, or None.

    The format is private to Claude Code and may change, so a line that is not understood is
    ignored.
    """
    for line in _tail(path).splitlines():
        if _INTERRUPT_TEXT.encode() in line:
            with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
                entry = json.loads(line)
                content = entry["message"]["content"]
                text = content if isinstance(content, str) else content[-1]["text"]
                at = datetime.fromisoformat(entry["timestamp"]).timestamp()
                from_user = entry["type"] == "user" and (
                    of_subagent or not entry.get("isSidechain")
                )
                if from_user and text.startswith(_INTERRUPT_TEXT) and at > since:
                    return at
    return None


def _tail(path: str) -> bytes:
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except (OSError, ValueError):
        return b""
    try:
        return os.pread(descriptor, _TAIL_BYTES, max(0, os.fstat(descriptor).st_size - _TAIL_BYTES))
    except OSError:
        return b""
    finally:
        os.close(descriptor)
