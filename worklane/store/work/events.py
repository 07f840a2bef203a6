"""Reads `runtime_work_event`, and adds the events that change no status.

The schema's triggers add the events for changes of status.
"""

import json
from collections.abc import Iterable
from typing import Any

from worklane.model.input.values import dump_json
from worklane.model.status import Status
from worklane.model.work import Event
from worklane.store.base import Row, Tx, placeholders
from worklane.store.row_writes import Insert, insert_sql

# A place in the log: the values of the dialect's `event_order` columns.
Position = tuple[int, ...]

EVENT_COLUMNS = """event_id, work_id, event_type, from_status, to_status, reason, elapsed, actor,
                   created_at, message, payload_json"""
_APPEND = Insert(
    "runtime_work_event",
    "event_id",
    ("work_id", "event_type", "actor", "created_at", "message", "payload_json"),
)


def append(
    tx: Tx,
    work_id: str,
    event_type: str,
    actor: str,
    message: str | None = None,
    payload: Any = None,
) -> Event:
    stored = None if payload is None else dump_json(payload)
    event_type = str(event_type)
    event_id = tx.insert(_APPEND, (work_id, event_type, actor, tx.now, message, stored))
    assert event_id is not None
    return Event(
        event_id, work_id, event_type, None, None, None, None, actor, tx.now, message, payload
    )


def append_unread(tx: Tx, work_id: str, event_type: str, actor: str) -> None:
    """Like `append`, but it does not wait for the event's id."""
    tx.send(insert_sql(_APPEND), (work_id, str(event_type), actor, tx.now, None, None))


def of_work(tx: Tx, work_id: str) -> list[Event]:
    sql = f"SELECT {EVENT_COLUMNS} FROM runtime_work_event WHERE work_id = ? ORDER BY event_id"
    return [_decode(row) for row in tx.all(sql, (work_id,))]


def page(tx: Tx, work_id: str, after_id: int, limit: int) -> list[Event]:
    sql = f"""SELECT {EVENT_COLUMNS} FROM runtime_work_event WHERE work_id = ? AND event_id > ?
              ORDER BY event_id LIMIT ?"""
    return [_decode(row) for row in tx.all(sql, (work_id, after_id, limit))]


def of_types(tx: Tx, work_id: str, types: Iterable[str], after_id: int = 0) -> list[Event]:
    names = sorted(map(str, types))
    sql = f"""SELECT {EVENT_COLUMNS} FROM runtime_work_event
              WHERE work_id = ? AND event_id > ? AND event_type IN ({placeholders(names)})
              ORDER BY event_id"""
    return [_decode(row) for row in tx.all(sql, (work_id, after_id, *names))]


def following(
    tx: Tx, position: Position, limit: int, work_id: str | None = None
) -> list[tuple[Position, Event]]:
    """The settled events after `position`, each with its own position."""
    rows = _after(tx, (EVENT_COLUMNS, *tx.event_order), position, limit, work_id)
    return [(row[-len(position) :], _decode(row)) for row in rows]


def positions_after(tx: Tx, position: Position, limit: int) -> list[Position]:
    return _after(tx, tx.event_order, position, limit)


def end(tx: Tx) -> Position:
    """The current end of the log. A reader that starts there sees only later events."""
    sql = f"""SELECT {", ".join(tx.event_order)} FROM runtime_work_event WHERE {tx.event_is_settled}
              ORDER BY {", ".join(f"{column} DESC" for column in tx.event_order)} LIMIT 1"""
    return tx.one(sql) or (0,) * len(tx.event_order)


def _after(
    tx: Tx, columns: Iterable[str], position: Position, limit: int, work_id: str | None = None
) -> list[Row]:
    only, item = ("", ()) if work_id is None else ("AND work_id = ?", (work_id,))
    order = ", ".join(tx.event_order)
    sql = f"""SELECT {", ".join(columns)} FROM runtime_work_event
              WHERE ({order}) > ({placeholders(position)})
                AND {tx.event_is_settled} {only}
              ORDER BY {order} LIMIT ?"""
    return tx.all(sql, (*position, *item, limit))


def _decode(row: Row) -> Event:
    event_id, work_id, event_type, before, after, reason, elapsed, actor, at, message = row[:10]
    before, after = before and Status(before), after and Status(after)
    payload = None if row[10] is None else json.loads(row[10])
    return Event(
        event_id, work_id, event_type, before, after, reason, elapsed, actor, at, message, payload
    )
