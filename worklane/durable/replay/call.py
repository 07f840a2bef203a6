"""Defines `Call`: one call of a step by a handler, from when it is made until it returns.

The subclasses, one for each kind of step, are in `steps/`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from worklane.durable.journal import Step
from worklane.durable.replay.concurrency.branches import Branch


class Suspended(BaseException):
    """Unwinds a handler that must stop. It is no Exception, so `except Exception` lets it pass."""


class Signal(Enum):
    """What the sequencer tells a blocked call to do. It may send an error to raise instead."""

    RUN = auto()
    RETURN = auto()


class Call(ABC):
    def __init__(self, step: Step) -> None:
        self.step = step
        self.branch: Branch | None = None  # the task or thread that waits for it
        self.signal: Signal | BaseException | None = None
        self.wake: Callable[[], None] | None = None  # wakes a task; threads wait on a condition
        self.begun = False  # the step really ran in this execution, and was not just replayed
        self.cancelled = False
        self.backoff: Call | None = None  # the wait that stands in for it until its next try
        self.ended_at: int | None = None  # the moment (see `Branch`) of its return or its cancel

    @property
    def can_be_dropped(self) -> bool:
        """Whether a cancel ends the step. If not, the step finishes even when it is cancelled."""
        return self.step.waits

    @abstractmethod
    async def run(self) -> None:
        """Make the step and commit its outcome. This is a job: see `concurrency/jobs.py`."""

    @abstractmethod
    def result(self, finished: Step) -> Any:
        """Give the handler the outcome: return it, or raise it."""

    def changes(self) -> Any:
        """The step's changes to its arguments so far, as the journal stores them."""
        return None

    def replay_changes(self, stored: Step) -> None:  # noqa: B027
        """Change this call's arguments as the stored step changed them."""

    def interrupt(self) -> None:  # noqa: B027
        """Cut `run` short, if that is safe and possible. Any thread may call it."""

    def end_backoff(self) -> None:  # noqa: B027
        """Wake `run` if it is waiting for its next try. The caller has the sequencer's lock."""
