"""Reads when each kind of timer next runs out, so that a sweep can skip the duties with no work.

Each condition repeats that of its partial index, word for word, so that the index applies.
"""

import math
from functools import cache
from typing import NamedTuple

from worklane.store.base import Tx
from worklane.store.operations import pauses


class DueTimes(NamedTuple):
    """Each time is the earliest of its kind, or infinity if there is none."""

    now: float
    any_parked: bool  # a pause has put off some item's deadline
    deadline: float
    delay: float  # the end of a delay or a backoff
    sleep: float  # the end of a wait that wakes its handler
    escalation: float
    hold: float
    early_reply: float  # when it came


def read(tx: Tx) -> DueTimes:
    [(last_deadline, *times)] = tx.all(_sql(type(tx)))
    found = (math.inf if time is None else time for time in times)
    return DueTimes(tx.now, pauses.is_parked(last_deadline), *found)


@cache
def _sql(dialect: type[Tx]) -> str:
    def first(table: str, index: str, time: str, also: str = "true", way: str = "ASC") -> str:
        return f"""(SELECT {time} FROM {table} {dialect.indexed_by(index)}
                    WHERE {time} IS NOT NULL AND {also} ORDER BY {time} {way} LIMIT 1)"""

    live = "finished_at IS NULL AND next_retry_at IS NULL"
    return f"""SELECT
        {first("runtime_work", "runtime_work_deadline", "deadline_at", live, "DESC")},
        {first("runtime_work", "runtime_work_deadline", "deadline_at", live)},
        {first("runtime_work", "runtime_work_due", "coalesce(next_retry_at, available_at)")},
        {first("runtime_work_wait", "runtime_work_wait_due", "deadline_at", "wakes = 1")},
        {first("runtime_work", "runtime_work_escalation", "escalate_at")},
        (SELECT min(expires_at) FROM runtime_work_hold),
        {first("runtime_work_ref", "runtime_work_ref_early", "updated_at", "state = 'early'")}"""
