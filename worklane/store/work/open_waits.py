"""Reads and writes open waits.

An item's own wait is on its row. The waits of a handler's steps are in `runtime_work_wait`.
"""

from collections.abc import Sequence
from typing import Any

from worklane.model.status import WaitKind, WaitPurpose
from worklane.model.work import OpenWait
from worklane.store.base import Row, Tx

_COLUMNS = """work_id, step_id, event_id, purpose, kind, ref, since, deadline_at, escalate_at,
              message, wakes"""
# The last column of both queries is the item's `seq`, for sorting.
_OF_STEPS = f"""SELECT {_COLUMNS}, (SELECT seq FROM runtime_work WHERE work_id = t.work_id)
                FROM runtime_work_wait t"""
_OF_ITEMS = """SELECT work_id, NULL, NULL, waiting_purpose, waiting_kind, waiting_ref, status_since,
                      deadline_at, escalate_at,
                      (SELECT message FROM runtime_work_event
                       WHERE work_id = w.work_id AND to_status IS NOT NULL
                       ORDER BY event_id DESC LIMIT 1), 0, seq
               FROM runtime_work w"""
_OWN = "waiting_ref IS NOT NULL AND waiting_step IS NULL"


def add(tx: Tx, wait: OpenWait) -> None:
    sql = f"INSERT INTO runtime_work_wait ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    *fields, wakes = vars(wait).values()
    tx.send(sql, [*(str(v) if isinstance(v, str) else v for v in fields), int(wakes)])


def remove(tx: Tx, work_id: str, step_id: str) -> None:
    tx.send("DELETE FROM runtime_work_wait WHERE work_id = ? AND step_id = ?", (work_id, step_id))


def remove_all(tx: Tx, work_id: str) -> None:
    tx.send("DELETE FROM runtime_work_wait WHERE work_id = ?", (work_id,))


def set_ref(tx: Tx, work_id: str, step_id: str, ref: str) -> None:
    sql = "UPDATE runtime_work_wait SET ref = ? WHERE work_id = ? AND step_id = ?"
    tx.send(sql, (ref, work_id, step_id))


def exists(tx: Tx, work_id: str, step_id: str) -> bool:
    sql = "SELECT 1 FROM runtime_work_wait WHERE work_id = ? AND step_id = ?"
    return tx.one(sql, (work_id, step_id)) is not None


def mark_escalated(tx: Tx, work_id: str) -> None:
    sql = "UPDATE runtime_work_wait SET escalate_at = NULL WHERE work_id = ? AND escalate_at <= ?"
    tx.send(sql, (work_id, tx.now))


def of_work(tx: Tx, work_id: str) -> list[OpenWait]:
    return _oldest_first(tx, f"WHERE work_id = ? AND {_OWN}", "WHERE work_id = ?", (work_id,))


def every(tx: Tx) -> list[OpenWait]:
    return _oldest_first(tx, f"{tx.indexed_by('runtime_work_waiting')} WHERE {_OWN}", "", ())


def longest_on(tx: Tx, ref: str, kind: WaitKind | None = None) -> OpenWait | None:
    """The oldest open wait on `ref`.

    It skips a handler's wait that is past its deadline, unless a sweep is about to time out the
    item for it. Until then, a reply can still save the item.
    """
    own, steps = "", ""
    if kind:
        own, steps = f"AND waiting_kind = '{WaitKind(kind)}'", f"AND kind = '{WaitKind(kind)}'"
    found = _oldest_first(
        tx,
        f"""{tx.indexed_by("runtime_work_waiting")} WHERE waiting_ref = ? AND {_OWN} {own}
            ORDER BY status_since, seq LIMIT 1""",
        f"""{tx.indexed_by("runtime_work_wait_by_ref")} WHERE ref = ? {steps}
              AND (deadline_at > ? OR wakes = 0 AND (SELECT waiting_step FROM runtime_work
                                                     WHERE work_id = t.work_id) IS NOT NULL)
            ORDER BY since, event_id LIMIT 1""",
        (ref,),
        (tx.now,),
    )
    return found[0] if found else None


def for_people(tx: Tx, limit: int) -> list[OpenWait]:
    """The oldest waits for a person, except those on an effect or a plan."""
    own = f"""{tx.indexed_by("runtime_work_by_age")}
              WHERE status = 'waiting_user' AND finished_at IS NULL AND {_OWN}
                AND coalesce(waiting_purpose, '') NOT IN ('effect', 'plan', 'escalation')
              ORDER BY status_since LIMIT ?"""
    steps = f"""{tx.indexed_by("runtime_work_wait_for_user")} WHERE kind = 'user'
                ORDER BY since, event_id LIMIT ?"""
    return _oldest_first(tx, own, steps, (limit,))[:limit]


def due(tx: Tx, limit: int) -> list[OpenWait]:
    """The sleeps that are over, and the waits whose timeout is to be raised in the handler."""
    sql = f"""{_OF_STEPS} {tx.indexed_by("runtime_work_wait_due")}
              WHERE wakes = 1 AND deadline_at <= ? ORDER BY deadline_at LIMIT ?"""
    return list(map(_decode, tx.all(sql, (tx.now, limit))))


def due_by(tx: Tx, time: float, step_id: str) -> list[OpenWait]:
    """The waits of that step, in any item, that will be due by `time`."""
    sql = f"""{_OF_STEPS} {tx.indexed_by("runtime_work_wait_due")}
              WHERE wakes = 1 AND deadline_at <= ? AND step_id = ?"""
    return list(map(_decode, tx.all(sql, (time, step_id))))


def _oldest_first(
    tx: Tx, own: str, steps: str, values: Sequence[Any], more_for_steps: Sequence[Any] = ()
) -> list[OpenWait]:
    of_items, of_steps = tx.together(
        (f"{_OF_ITEMS} {own}", values), (f"{_OF_STEPS} {steps}", (*values, *more_for_steps))
    )
    rows = sorted([*of_items, *of_steps], key=lambda row: (row[6], row[-1], row[2] or 0))
    return list(map(_decode, rows))


def _decode(row: Row) -> OpenWait:
    work_id, step_id, event_id, purpose, kind, *rest, wakes = row[:-1]
    purpose, kind = WaitPurpose(purpose or WaitPurpose.REPLY), kind and WaitKind(kind)
    rest.append(bool(wakes))
    return OpenWait(work_id, step_id, event_id, purpose, kind, *rest)
