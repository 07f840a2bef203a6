"""Reads the small facts of a status in one statement, and so learns which other reads to skip."""

from functools import cache
from typing import NamedTuple

from worklane.model.status import LIVE, Status
from worklane.store.base import Tx
from worklane.store.operations.pauses import READY
from worklane.store.views import listings


class Vitals(NamedTuple):
    oldest_since: dict[Status, float]  # by live status: when its oldest item entered it
    notices: int  # of escalations, not yet delivered
    unsettled_effects: int
    pauses: int  # with those that have ended
    ready_task: str | None  # the first by name that has an item ready
    swept: str | None
    swept_with_fault: str | None


def read(tx: Tx) -> Vitals:
    [row] = tx.all(_sql(type(tx)))
    oldest = {status: at for status, at in zip(LIVE, row, strict=False) if at is not None}
    return Vitals(oldest, *row[len(LIVE) :])


@cache
def _sql(dialect: type[Tx]) -> str:
    oldest = (
        f"""(SELECT status_since FROM runtime_work {listings.ageing_in(dialect, status)}
             ORDER BY status_since LIMIT 1)"""
        for status in LIVE
    )
    return f"""SELECT {", ".join(oldest)},
        (SELECT count(*) FROM runtime_work_notice),
        (SELECT count(*) FROM runtime_work_effect
         {dialect.indexed_by("runtime_work_effect_unsettled")} WHERE unsettled = 1),
        (SELECT count(*) FROM runtime_work_pause),
        (SELECT task FROM runtime_work {dialect.indexed_by("runtime_work_ready_task")}
         WHERE {READY} AND task > '' ORDER BY task LIMIT 1),
        (SELECT value FROM runtime_work_state WHERE name = 'swept'),
        (SELECT value FROM runtime_work_state WHERE name = 'swept_with_fault')"""
