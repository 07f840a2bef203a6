"""Answers questions about a run without reading its whole history, and keeps its token."""

from collections.abc import Iterable

from worklane.model.ids import new_token
from worklane.model.run_events import ENDINGS, ENTRY_STARTS, TYPES
from worklane.model.work import Event
from worklane.store.base import Tx, literals
from worklane.store.durable.seals import StoredEvent
from worklane.store.work.events import EVENT_COLUMNS


def _among(types: Iterable[str]) -> str:
    """The SQL for `run_events.is_entry`, for some of the types."""
    starts = " OR ".join(
        f"substr(CAST(payload_json AS text), 1, {len(start)}) = '{start}'" for start in ENTRY_STARTS
    )
    return f"(event_type IN ({literals(sorted(types))}) AND ({starts}))"


_IS_ENTRY = _among(TYPES)


def _select(tx: Tx, clauses: str, *values: str) -> list[Event]:
    sql = f"SELECT {EVENT_COLUMNS} FROM runtime_work_event WHERE {clauses}"
    return [StoredEvent._make(row).decoded() for row in tx.all(sql, values)]


def _newest(tx: Tx, work_id: str, condition: str) -> Event | None:
    found = _select(tx, f"work_id = ? AND ({condition}) ORDER BY event_id DESC LIMIT 1", work_id)
    return found[0] if found else None


def next_seq(tx: Tx, work_id: str) -> int:
    """The number of the run's next entry. Those of a handler store none, so they are counted."""
    newest = _newest(tx, work_id, _IS_ENTRY)
    last = (
        (newest.payload.get("seq") if isinstance(newest.payload, dict) else None) if newest else 0
    )
    if isinstance(last, int):
        return last + 1
    sql = f"SELECT count(*) FROM runtime_work_event WHERE work_id = ? AND {_IS_ENTRY}"
    return int(tx.all(sql, (work_id,))[0][0]) + 1


def entries(tx: Tx, work_id: str, types: Iterable[str]) -> list[Event]:
    return _select(tx, f"work_id = ? AND {_among(types)} ORDER BY event_id", work_id)


def own_ending(tx: Tx, work_id: str) -> Event | None:
    """The `run_completed` or `run_failed` that ended the item, unless it was requeued since."""
    newest = _newest(tx, work_id, f"event_type = 'requeued' OR {_among(ENDINGS)}")
    return newest if newest and newest.event_type in ENDINGS else None


def open_requests(tx: Tx, work_id: str) -> list[Event]:
    """The events that began an outside run's open waits for approval, oldest first."""
    began = "SELECT event_id FROM runtime_work_wait WHERE work_id = ?"
    return _select(tx, f"event_id IN ({began}) ORDER BY event_id", work_id)


def has_unsettled_effect(tx: Tx, work_id: str) -> bool:
    sql = f"""SELECT 1 FROM runtime_work_effect {tx.indexed_by("runtime_work_effect_unsettled")}
              WHERE work_id = ? AND unsettled = 1 LIMIT 1"""
    return tx.one(sql, (work_id,)) is not None


def token(tx: Tx, work_id: str) -> str:
    """The token of a running or a paused run."""
    sql = "SELECT coalesce(lease_token, closed_with) FROM runtime_work WHERE work_id = ?"
    return str(tx.all(sql, (work_id,))[0][0] or new_token())  # plain SQL may have removed it


def keep_token(tx: Tx, work_id: str, kept: str) -> None:
    """Store the token of a paused run. Only a running item may have a `lease_token`."""
    tx.run("UPDATE runtime_work SET closed_with = ? WHERE work_id = ?", (kept, work_id))


def has_event(tx: Tx, work_id: str, event_id: int) -> bool:
    sql = "SELECT 1 FROM runtime_work_event WHERE event_id = ? AND work_id = ?"
    return tx.one(sql, (event_id, work_id)) is not None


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
