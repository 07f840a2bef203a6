"""Describes the values in an item's stream, and how they read as text."""

import json
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Emitted:
    """One value that a handler gave to `ctx.emit`, as plain JSON.

    `position` counts an item's values from 1, with no gap. `step` is None for a value from the
    handler's own code. A higher `try_number` for a step replaces the values of its earlier tries.
    """

    position: int
    step: str | None
    try_number: int
    value: Any

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def as_text(value: Any, *, mid_line: bool) -> str:
    """A string as it is, so that tokens join up. Any other value is JSON on a line of its own."""
    if isinstance(value, str):
        return value
    return "\n" * mid_line + json.dumps(value, ensure_ascii=False) + "\n"
