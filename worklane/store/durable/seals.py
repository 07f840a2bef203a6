"""Reads and writes checkpoints, and reads the rows that they seal, exactly as stored.

A row that someone has edited must still be readable, so that verification can report it. So nothing
here fails on bad JSON or an unknown status.
"""

import json
from typing import Any, NamedTuple

from worklane.model.status import Status
from worklane.model.work import Event
from worklane.store.base import Row, Tx
from worklane.store.work.events import EVENT_COLUMNS

_STATUSES: dict[str | None, Status] = {status.value: status for status in Status}


class StoredEvent(NamedTuple):
    event_id: int
    work_id: str
    event_type: str
    from_status: str | None
    to_status: str | None
    reason: str | None
    elapsed: float | None
    actor: str | None
    created_at: float
    message: str | None
    payload_json: str | None

    def decoded(self) -> Event:
        before, after = _STATUSES.get(self.from_status), _STATUSES.get(self.to_status)
        event_id, work_id, event_type, _, _, reason, elapsed, actor, at, message, text = self
        return Event(
            event_id, work_id, event_type, before, after, reason, elapsed, actor, at, message,
            _loaded(text),
        )  # fmt: skip

    def fields(self) -> dict[str, Any]:
        return _object(self.payload_json)


class StoredSeal(NamedTuple):
    work_id: str
    event_id: int
    algorithm: str
    previous: str | None
    packet_json: str
    hashes_json: str
    seal: str

    def packet(self) -> dict[str, Any]:
        return _object(self.packet_json)

    def hashes(self) -> dict[str, str]:
        return _object(self.hashes_json)


_EVENTS = f"""SELECT {EVENT_COLUMNS} FROM runtime_work_event
              WHERE work_id = ? AND event_id > ? ORDER BY event_id"""
_SEALS = f"SELECT {', '.join(StoredSeal._fields)} FROM runtime_work_checkpoint WHERE work_id = ?"


def history(tx: Tx, work_id: str) -> tuple[list[StoredEvent], list[StoredSeal]]:
    events, seals = tx.together(
        (_EVENTS, (work_id, 0)), (f"{_SEALS} ORDER BY event_id", (work_id,))
    )
    return list(map(StoredEvent._make, events)), list(map(StoredSeal._make, seals))


def events_after(tx: Tx, work_id: str, event_id: int) -> list[StoredEvent]:
    return list(map(StoredEvent._make, tx.all(_EVENTS, (work_id, event_id))))


def newest(tx: Tx, work_id: str) -> StoredSeal | None:
    row = tx.one(f"{_SEALS} ORDER BY event_id DESC LIMIT 1", (work_id,))
    return StoredSeal._make(row) if row else None


def add(tx: Tx, seal: StoredSeal) -> None:
    sql = f"""INSERT INTO runtime_work_checkpoint ({", ".join(StoredSeal._fields)})
              VALUES (?, ?, ?, ?, ?, ?, ?)"""
    tx.send(sql, seal)


def identity(tx: Tx, work_id: str) -> Row:
    """The columns that say what an item is, and what it was asked to do."""
    sql = """SELECT work_id, source_system, source_id, source_run_id, task, key, parent_id,
                    created_at, payload_json, payload_types_json
             FROM runtime_work WHERE work_id = ?"""
    return _without_null_types(tx.one(sql, (work_id,)) or ())


def outcome(tx: Tx, work_id: str) -> Row:
    """The columns that say how an item ended."""
    sql = """SELECT status, status_reason, finished_at, error_class, summary, outputs_json,
                    result_json, result_types_json
             FROM runtime_work WHERE work_id = ?"""
    return _without_null_types(tx.one(sql, (work_id,)) or ())


def _without_null_types(row: Row) -> Row:
    """Seals of format 1 had no column of types, and must still match."""
    return row[:-1] if row and row[-1] is None else row


def _loaded(text: str | None) -> Any:
    try:
        return None if text is None else json.loads(text)
    except (ValueError, RecursionError):
        return None


def _object(text: str | None) -> dict[str, Any]:
    value = _loaded(text)
    return value if isinstance(value, dict) else {}
