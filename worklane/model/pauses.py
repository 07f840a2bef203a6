"""Describes an operator's pause of a task or of a source."""

from dataclasses import dataclass
from typing import Any

from worklane.model.output.text import quoted
from worklane.model.status import Source
from worklane.model.times import iso


@dataclass(frozen=True)
class Pause:
    """While it lasts, no claim takes the work of its `task` or `source`. The other is None."""

    task: str | None
    source: Source | None
    actor: str
    since: float

    def __str__(self) -> str:
        return subject(self.task, self.source)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "since": iso(self.since)}


def subject(task: str | None, source: Source | None) -> str:
    """What is paused, as in `task 'invoice'` or `source scheduler`."""
    return f"task {quoted(task)}" if task else f"source {source}"
