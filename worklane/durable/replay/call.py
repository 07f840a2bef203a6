"""One call of a step by a handler, from the moment it is made to the moment it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from worklane.durable.journal import Step
from worklane.durable.replay.concurrency.branches import Branch


class Suspended(BaseException):
    """Unwinds a handler that must not go on. It is not an Exception, so that it gets through."""


class Signal(Enum):
    """What a blocked call is told to do. It may also be given an error to raise."""

    RUN = auto()
    RETURN = auto()


class Call(ABC):
    def __init__(self, step: Step) -> None:
        self.step = step
        self.branch: Branch | None = None  # the task or thread that waits for it
        self.signal: Signal | BaseException | None = None
        self.wake: Callable[[], None] | None = None  # for a task; threads share a condition
        self.begun = False  # it has run in this turn, and is not just replayed
        self.cancelled = False
        self.ended_at: int | None = None  # the moment at which it returned, or was cancelled

    @property
    def can_be_dropped(self) -> bool:
        """Whether a cancel ends it. Any other step finishes all the same."""
        return self.step.waits

    @abstractmethod
    def run(self) -> None:
        """Make the step and commit its outcome. It blocks."""

    @abstractmethod
    def result(self, finished: Step) -> Any:
        """Give the handler the outcome: return it, or raise it."""

    def changes(self) -> Any:
        """What it has done to its arguments so far, as the journal stores that."""
        return None

    def replay_changes(self, stored: Step) -> None:  # noqa: B027
        """Do to its arguments what the stored step did."""

    def interrupt(self) -> None:  # noqa: B027
        """Cut `run` short, if that is safe and possible. Any thread may call it."""
