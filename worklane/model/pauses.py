"""Describes an operator's pause of a task or of a source."""

import shlex
from dataclasses import dataclass
from typing import Any, Literal

from worklane.model.output.text import quoted
from worklane.model.status import Source, Status
from worklane.model.times import iso
from worklane.model.work import Work, is_pausable


@dataclass(frozen=True)
class Pause:
    """While it lasts, no claim takes the work of its `task` or `source`. The other is None."""

    task: str | None
    source: Source | None
    actor: str
    since: float

    def __str__(self) -> str:
        return subject(self.task, self.source)

    def holds(self, work: Work) -> bool:
        """Whether it keeps this item in the queue."""
        named = work.task == self.task if self.task else work.source_system is self.source
        return named and work.status is Status.QUEUED and is_pausable(work)

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "since": iso(self.since)}


@dataclass(frozen=True)
class CountedPause(Pause):
    queued: int  # except the items that are delayed


@dataclass(frozen=True)
class PauseReceipt:
    """What a pause or an unpause did, and how much work that task or source has."""

    outcome: Literal["paused", "already_paused", "unpaused", "not_paused"]
    task: str | None
    source: Source | None
    queued: int
    running: int
    warning: str | None  # set if the name looks misspelt

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def subject(task: str | None, source: Source | None) -> str:
    """What is paused, as in `task 'invoice'` or `source scheduler`."""
    return f"task {quoted(task)}" if task else f"source {source}"


def unpause_command(task: str | None, source: Source | None) -> str:
    """The command that ends the pause, ready to paste into a shell."""
    return f"worklane unpause {'--task' if task else '--source'} {shlex.quote(str(task or source))}"
