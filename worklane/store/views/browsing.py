"""Reads items and events for a person who browses the ledger.

Every query has an index and a limit, so it stays fast on a large ledger.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from worklane.model.status import LIVE, TERMINAL, Source, Status
from worklane.model.work import Event, Work
from worklane.store.base import Query, Tx, literals
from worklane.store.durable.seals import StoredEvent, StoredSeal
from worklane.store.operations import filtering, pauses
from worklane.store.views import listings
from worklane.store.work.events import EVENT_COLUMNS
from worklane.store.work.items import select
from worklane.store.work.rows import WORK_COLUMNS, decode

_EVENTS = f"SELECT {EVENT_COLUMNS} FROM runtime_work_event WHERE work_id = ?"
_NAMES = (
    "work_id", "source_id", "source_run_id", "task", "key", "owner", "waiting_ref", "error_class",
)  # fmt: skip


def longest_in(tx: Tx, statuses: Sequence[Status], entered_by: float, limit: int) -> list[Work]:
    """The items that have been longest in each live status, except waits on an effect or a plan.

    Paused work is left out, and work that was paused counts from the unpause.
    """

    def query(status: Status) -> Query:
        free = pauses.not_held_since("?") if status is Status.QUEUED else "true"
        sql = f"""SELECT {WORK_COLUMNS} FROM runtime_work {listings.ageing_in(type(tx), status)}
                  AND coalesce(waiting_purpose, '') NOT IN ('effect', 'plan', 'escalation')
                  AND status_since <= ? AND {free} ORDER BY status_since LIMIT {limit:d}"""
        return sql, (entered_by,) * sql.count("?")

    return [decode(row) for found in tx.together(*map(query, statuses)) for row in found]


def with_ids(tx: Tx, work_ids: Iterable[str]) -> list[Work]:
    """Those of these items that exist, in the same order."""
    sql = f"SELECT {WORK_COLUMNS} FROM runtime_work WHERE work_id = ?"
    found = tx.together(*((sql, (work_id,)) for work_id in work_ids))
    return [decode(row) for rows in found for row in rows]


def plans_held_up(tx: Tx, limit: int) -> list[str]:
    """Live plans that wait for a person, or have a step that ended badly. Oldest first."""
    sql = """SELECT p.work_id FROM runtime_work_plan p
             WHERE p.status IN ('running', 'paused') AND (
                 (SELECT status FROM runtime_work WHERE work_id = p.work_id) = 'waiting_user'
                 OR p.steps_ended > (SELECT count(CASE WHEN status = 'done' THEN 1 END)
                                     FROM runtime_work WHERE parent_id = p.work_id))
             ORDER BY p.seq LIMIT ?"""
    return [work_id for (work_id,) in tx.all(sql, (limit,))]


def count_entered(
    tx: Tx, spans: Iterable[tuple[float, float]], most: int
) -> list[dict[Status, int]]:
    """How many items of each live status entered it in each span, counting up to `most`.

    A span is after its first time, and until its second.
    """
    counts = (
        f"""(SELECT count(*) FROM (
                 SELECT 1 FROM runtime_work {tx.indexed_by("runtime_work_by_age")}
                 WHERE status = '{status}' AND finished_at IS NULL
                   AND status_since > ? AND status_since <= ? LIMIT {most:d}) AS counted)"""
        for status in LIVE
    )
    sql = f"SELECT {', '.join(counts)}"
    found = tx.together(*((sql, span * len(LIVE)) for span in spans))
    return [dict(zip(LIVE, row, strict=True)) for [row] in found]


class LastEvents(NamedTuple):
    n: int
    oldest: float | None
    endings: list[tuple[float, str]]  # the time of each event that ended an item, and the status


def last_events(tx: Tx, limit: int) -> LastEvents:
    """Sum up the ledger's newest events."""
    newest = f"""(SELECT created_at, to_status FROM runtime_work_event
                  ORDER BY event_id DESC LIMIT {limit:d}) AS newest"""
    [(n, oldest)], endings = tx.together(
        (f"SELECT count(*), min(created_at) FROM {newest}", ()),
        (f"SELECT * FROM {newest} WHERE to_status IN ({literals(TERMINAL)})", ()),
    )
    return LastEvents(n, oldest, endings)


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
