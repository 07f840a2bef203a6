"""Stores how far each schedule has got, and counts its unfinished scheduled runs."""

import json
from dataclasses import asdict, dataclass

from worklane.model.status import LIVE
from worklane.store.base import Tx, literals
from worklane.store.state import named_values


@dataclass(frozen=True)
class Cursor:
    timetable: str
    through: int  # every fire time up to this one has been handled
    last_run: str | None = None  # this and the next are work ids
    last_skipped: str | None = None
    set_back_from: int = 0  # what `through` was before the clock was set back, until it is passed


def cursor(tx: Tx, name: str) -> Cursor | None:
    stored = named_values.get(tx, f"schedule:{name}")
    return Cursor(**json.loads(stored)) if stored else None


def save(tx: Tx, name: str, reached: Cursor) -> None:
    named_values.put(tx, f"schedule:{name}", json.dumps(asdict(reached)))


def forget(tx: Tx, name: str) -> None:
    named_values.remove(tx, f"schedule:{name}")


def unfinished_runs(tx: Tx, name: str) -> int:
    # `|| ''` keeps PostgreSQL off the identity index, which holds the schedule's whole history.
    sql = f"""SELECT count(*) FROM runtime_work {tx.indexed_by("runtime_work_by_status")}
              WHERE status IN ({literals(LIVE)})
                AND source_system = 'scheduler' AND source_id || '' = ?"""
    return int(tx.all(sql, (name,))[0][0])
