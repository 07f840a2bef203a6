"""No hook fires when the user interrupts. The only trace is a line in the transcript."""

import json
import os
from contextlib import suppress
from datetime import datetime

_MARK = "[Request interrupted by user"
_TAIL_BYTES = 256 * 1024


def interrupted_at(path: str, since: float) -> float | None:
    """The format is Claude Code's own affair, so whatever is not understood means no."""
    for line in _tail(path).splitlines():
        if _MARK.encode() in line:
            with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
                entry = json.loads(line)
                content = entry["message"]["content"]
                text = content if isinstance(content, str) else content[-1]["text"]
                at = datetime.fromisoformat(entry["timestamp"]).timestamp()
                is_users = entry["type"] == "user" and not entry.get("isSidechain")
                if is_users and text.startswith(_MARK) and at > since:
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
