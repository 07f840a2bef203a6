"""The effects that must not run twice and have no outcome yet, found without reading history.

Each is an open question, so it is a row of `runtime_work_ref`: the one that its item will wait on
if nobody records the outcome. The row outlasts a cancel or a timeout, and goes with the answer.
"""

from typing import NamedTuple

from worklane.model.status import Status
from worklane.store import refs
from worklane.store.base import Tx

PREFIX = "effect:"

# The semicolon is the character after the colon.
_UNKNOWN = """FROM runtime_work_ref r WHERE r.ref > 'effect:' AND r.ref < 'effect;'
              AND (SELECT status FROM runtime_work WHERE work_id = r.work_id) <> 'running'"""


class Unknown(NamedTuple):
    work_id: str
    step: str
    status: Status  # of the item


def ref(work_id: str, step: str) -> str:
    return f"{PREFIX}{work_id}:{step}"


def add(tx: Tx, work_id: str, step: str) -> None:
    refs.put(tx, ref(work_id, step), refs.RefState.ASKED, work_id)


def remove(tx: Tx, ref: str) -> None:
    tx.send("DELETE FROM runtime_work_ref WHERE ref = ?", (ref,))


def unknown(tx: Tx, work_id: str | None = None) -> list[Unknown]:
    """Those with no holder left to record an outcome, oldest item first."""
    sql = f"""SELECT r.work_id, r.ref, (SELECT status FROM runtime_work WHERE work_id = r.work_id)
              {_UNKNOWN} AND r.work_id = coalesce(?, r.work_id) ORDER BY r.ref"""
    return [
        Unknown(item, asked.removeprefix(ref(item, "")), Status(status))
        for item, asked, status in tx.all(sql, (work_id,))
    ]


def count_unknown(tx: Tx) -> int:
    return int(tx.all(f"SELECT count(*) {_UNKNOWN}")[0][0])
