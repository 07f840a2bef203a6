"""Gives a run's messages the same timestamps on every replay, so that a step can be given them.

A message gets the time of the model's last reply, or else the time at which the run began.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from worklane.adapters.pydantic_ai.internals import message_clock
from worklane.durable.replay.running import enclosing_step


@dataclass
class _Clock:
    time: datetime

    def __call__(self) -> datetime:
        return datetime.now(UTC) if enclosing_step() else self.time  # a step's times are stored


@contextmanager
def starting_at(time: datetime) -> Iterator[None]:
    outer = message_clock.get()
    message_clock.set(_Clock(time))
    try:
        yield
    finally:
        message_clock.set(outer)


def advance_to(time: datetime) -> None:
    if isinstance(clock := message_clock.get(), _Clock):
        clock.time = time
