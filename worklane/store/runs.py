"""What recording and checking a run need to know, without reading its whole history."""

from collections.abc import Iterable, Sequence

from worklane.store.base import Tx
from worklane.store.seals import StoredEvent


def _among(types: Iterable[str]) -> str:
    """For worklane's own words only."""
    return "event_type IN ({})".format(", ".join(f"'{name}'" for name in sorted(types)))


def newest_event(tx: Tx, work_id: str, types: Iterable[str]) -> StoredEvent | None:
    sql = f"""SELECT {", ".join(StoredEvent._fields)} FROM runtime_work_event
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


def with_events(tx: Tx, work_ids: Sequence[str], types: Iterable[str]) -> set[str]:
    """Those of the items that have an event of one of these types."""
    if not work_ids:
        return set()
    sql = f"""SELECT work_id FROM runtime_work w
              WHERE work_id IN ({", ".join("?" * len(work_ids))}) AND EXISTS (
                  SELECT 1 FROM runtime_work_event WHERE work_id = w.work_id AND {_among(types)})"""
    return {work_id for (work_id,) in tx.all(sql, work_ids)}


def types_with_key(tx: Tx, work_id: str, key: str) -> set[str]:
    sql = "SELECT event_type FROM runtime_work_effect WHERE work_id = ? AND key = ?"
    return {event_type for (event_type,) in tx.all(sql, (work_id, key))}


def keys(tx: Tx, work_id: str) -> set[tuple[str, str]]:
    sql = "SELECT key, event_type FROM runtime_work_effect WHERE work_id = ?"
    return {(key, event_type) for key, event_type in tx.all(sql, (work_id,))}


def add_key(tx: Tx, work_id: str, key: str, event_type: str) -> None:
    sql = "INSERT INTO runtime_work_effect (work_id, key, event_type) VALUES (?, ?, ?)"
    tx.send(sql, (work_id, key, str(event_type)))


def forget_keys(tx: Tx, work_id: str) -> None:
    tx.send("DELETE FROM runtime_work_effect WHERE work_id = ?", (work_id,))


def ids_after(tx: Tx, seq: int, limit: int) -> list[tuple[int, str]]:
    sql = "SELECT seq, work_id FROM runtime_work WHERE seq > ? ORDER BY seq LIMIT ?"
    return [(place, work_id) for place, work_id in tx.all(sql, (seq, limit))]


def count_items(tx: Tx) -> int:
    return int(tx.all("SELECT count(*) FROM runtime_work")[0][0])
