"""Reads items and events for a person who browses the ledger.

Every query has an index and a limit, so it stays fast on a large ledger.
"""

from collections.abc import Sequence

from worklane.model.status import LIVE, Source, Status
from worklane.model.work import Event, Work
from worklane.store.base import Tx
from worklane.store.durable.seals import StoredEvent, StoredSeal
from worklane.store.operations import filtering, pauses
from worklane.store.views import listings
from worklane.store.work.events import EVENT_COLUMNS
from worklane.store.work.items import select

_EVENTS = f"SELECT {EVENT_COLUMNS} FROM runtime_work_event WHERE work_id = ?"
_NAMES = (
    "work_id", "source_id", "source_run_id", "task", "key", "owner", "waiting_ref", "error_class",
)  # fmt: skip


def longest_in(tx: Tx, status: Status, entered_by: float, limit: int) -> list[Work]:
    """The items that have been longest in a live status, except waits on an effect or a plan.

    Paused work is left out, and work that was paused counts from the unpause.
    """
    clauses = f"""{listings.ageing_in(tx, status)} AND status_since <= ?
                  AND coalesce(waiting_purpose, '') NOT IN ('effect', 'plan', 'escalation')
                  AND {pauses.not_held_since("?")}
                  ORDER BY status_since LIMIT ?"""
    return select(tx, clauses, (entered_by, entered_by, entered_by, limit))


def plans_held_up(tx: Tx, limit: int) -> list[str]:
    """Live plans that wait for a person, or have a step that ended badly. Oldest first."""
    sql = """SELECT p.work_id FROM runtime_work_plan p
             WHERE p.status IN ('running', 'paused') AND (
                 (SELECT status FROM runtime_work WHERE work_id = p.work_id) = 'waiting_user'
                 OR p.steps_ended > (SELECT count(CASE WHEN status = 'done' THEN 1 END)
                                     FROM runtime_work WHERE parent_id = p.work_id))
             ORDER BY p.seq LIMIT ?"""
    return [work_id for (work_id,) in tx.all(sql, (limit,))]


def count_entered(tx: Tx, after: float, until: float, most: int) -> dict[Status, int]:
    """How many items of each live status entered it in this span, counting up to `most`."""
    count = f"""(SELECT count(*) FROM (SELECT 1 FROM runtime_work {_in_live_status(tx)}
                 AND status_since > ? AND status_since <= ? LIMIT ?) AS counted)"""
    values = [value for status in LIVE for value in (str(status), after, until, most)]
    (row,) = tx.all(f"SELECT {', '.join([count] * len(LIVE))}", values)
    return dict(zip(LIVE, row, strict=True))


def last_events(tx: Tx, limit: int) -> list[tuple[float, str | None]]:
    """The time of each of the ledger's newest events, and the status that it led to."""
    sql = "SELECT created_at, to_status FROM runtime_work_event ORDER BY event_id DESC LIMIT ?"
    return tx.all(sql, (limit,))


def texts(tx: Tx, seqs: Sequence[int], chars: int) -> list[tuple[int, str]]:
    """Each item's text to search: its names, and the start of its summary and payload."""
    long = [f"substr(CAST({name} AS text), 1, {chars:d})" for name in ("summary", "payload_json")]
    text = " || ' ' || ".join(f"coalesce({part}, '')" for part in (*_NAMES, *long))
    return filtering.columns_at(tx, f"seq, {text}", seqs)


def named(tx: Tx, name: str, id_prefix: str | None, limit: int) -> list[Work]:
    """The items whose source id or waiting reference is `name`, or whose id has `id_prefix`."""
    found = select(tx, "WHERE waiting_ref = ? LIMIT ?", (name, limit))
    asking = "SELECT work_id FROM runtime_work_wait WHERE ref = ? LIMIT ?"
    found += select(tx, f"WHERE work_id IN ({asking})", (name, limit))
    for source in Source:
        clauses = """WHERE source_system = ? AND source_id = ?
                     ORDER BY coalesce(source_run_id, '') DESC LIMIT ?"""
        found += select(tx, clauses, (str(source), name, limit))
    if id_prefix:
        clauses = "WHERE work_id >= ? AND work_id < ? ORDER BY work_id DESC LIMIT ?"
        found += select(tx, clauses, (id_prefix, id_prefix + "~", limit))
    return found


def last_changes(tx: Tx, work_ids: Sequence[str]) -> dict[str, Event]:
    """The event that gave each item its status."""
    sql = f"{_EVENTS} AND to_status IS NOT NULL ORDER BY event_id DESC LIMIT 1"
    found = tx.together(*((sql, (work_id,)) for work_id in work_ids)) if work_ids else []
    return {row[1]: StoredEvent._make(row).decoded() for rows in found for row in rows}


def event_types(tx: Tx, work_id: str, before: int, limit: int) -> list[tuple[int, str]]:
    sql = """SELECT event_id, event_type FROM runtime_work_event
             WHERE work_id = ? AND event_id < ? ORDER BY event_id DESC LIMIT ?"""
    return tx.all(sql, (work_id, before, limit))


def events_between(tx: Tx, work_id: str, first: int, last: int) -> list[Event]:
    sql = f"{_EVENTS} AND event_id >= ? AND event_id <= ? ORDER BY event_id"
    return [StoredEvent._make(row).decoded() for row in tx.all(sql, (work_id, first, last))]


def last_seals(tx: Tx, work_id: str, limit: int) -> list[StoredSeal]:
    """An item's newest checkpoints, newest first, without their hashes."""
    sql = """SELECT work_id, event_id, algorithm, previous, packet_json, '{}', seal
             FROM runtime_work_checkpoint WHERE work_id = ? ORDER BY event_id DESC LIMIT ?"""
    return list(map(StoredSeal._make, tx.all(sql, (work_id, limit))))


def _in_live_status(tx: Tx) -> str:
    return f"{tx.indexed_by('runtime_work_by_age')} WHERE status = ? AND finished_at IS NULL"
