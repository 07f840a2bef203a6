"""Answers questions about a run's events, without reading its whole history."""

from collections.abc import Iterable

from worklane.store.base import Tx, literals
from worklane.store.durable.seals import StoredEvent
from worklane.store.work.events import EVENT_COLUMNS


def _among(types: Iterable[str]) -> str:
    return f"event_type IN ({literals(sorted(types))})"


def newest_event(tx: Tx, work_id: str, types: Iterable[str]) -> StoredEvent | None:
    sql = f"""SELECT {EVENT_COLUMNS} FROM runtime_work_event
              WHERE work_id = ? AND {_among(types)} ORDER BY event_id DESC LIMIT 1"""
    row = tx.one(sql, (work_id,))
    return StoredEvent._make(row) if row else None


def has_event(tx: Tx, work_id: str, event_id: int) -> bool:
    sql = "SELECT 1 FROM runtime_work_event WHERE event_id = ? AND work_id = ?"
    return tx.one(sql, (event_id, work_id)) is not None


def count_events(tx: Tx, work_id: str, types: Iterable[str]) -> int:
    sql = f"SELECT count(*) FROM runtime_work_event WHERE work_id = ? AND {_among(types)}"
    return int(tx.all(sql, (work_id,))[0][0])


def count_unsealed(tx: Tx, work_id: str, types: Iterable[str]) -> int:
    sql = f"""SELECT count(*) FROM runtime_work_event
              WHERE work_id = ? AND {_among(types)} AND event_id > (
                  SELECT coalesce(max(event_id), 0) FROM runtime_work_checkpoint
                  WHERE work_id = ?)"""
    return int(tx.all(sql, (work_id, work_id))[0][0])


def ids_after(tx: Tx, seq: int, limit: int) -> list[tuple[int, str]]:
    sql = "SELECT seq, work_id FROM runtime_work WHERE seq > ? ORDER BY seq LIMIT ?"
    return tx.all(sql, (seq, limit))


def count_items(tx: Tx) -> int:
    return int(tx.all("SELECT count(*) FROM runtime_work")[0][0])
