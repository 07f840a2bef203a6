"""Gives a run its id and its time, and notes which of the handler's branches started it.

Concurrent runs may start in another order on replay. The framework moves each into tasks that all
look alike, so only the caller's own task can tell them apart.
"""

from contextvars import ContextVar
from datetime import datetime
from typing import NamedTuple

from worklane.durable.steps import draws
from worklane.durable.steps.context import current


class _Start(NamedTuple):
    run_id: str
    time: datetime
    branch: str | None


_latest: ContextVar[_Start | None] = ContextVar("run_start", default=None)


def new_run_id() -> str:
    """The framework calls this in the caller's task, unless the caller gives an id."""
    execution = current()._execution
    run_id = str(draws.identifier(execution))
    _latest.set(_Start(run_id, draws.now(execution), draws.label_of_branch(execution)))
    return run_id


def branch_of(run_id: str | None) -> str | None:
    return start.branch if (start := _of(run_id)) else None


def time_of(run_id: str | None) -> datetime:
    return start.time if (start := _of(run_id)) else draws.now(current()._execution)


def _of(run_id: str | None) -> _Start | None:
    start = _latest.get()
    return start if start and start.run_id == run_id else None
