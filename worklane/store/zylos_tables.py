"""Asks the databases of a Zylos runtime what no single mirrored row says. It only reads."""

import sqlite3
from bisect import bisect_left
from typing import Any, NamedTuple

from worklane.store.host_tables import seconds

MISSED = "Missed execution window"

_TIME = seconds("timestamp")
_NOTICE_WITHIN = 2  # seconds from an unreached message to Zylos's own notice
_CARRIER_FROM, _CARRIER_UNTIL = -2, 60  # seconds from a run's start to its message
_CARRIER_ROWS = 500  # rows that are searched on each side of a run's start
_GOES_TO_SENDER = """sent.direction = 'out' AND sent.channel = message.channel
                     AND sent.endpoint_id IS message.endpoint_id"""


class Carrier(NamedTuple):
    """The message that carries a scheduled run to the agent."""

    rowid: int
    created_at: float
    status: Any
    delivery_action: Any


class MissedTask(NamedTuple):
    id: Any
    due_at: float | None
    failed_at: float | None
    priority: Any
    name: Any
    prompt: Any


def notice_follows(bridge: sqlite3.Connection, rowid: int) -> bool:
    """Whether something went out to a message's sender at once, as Zylos's own notice does."""
    sql = f"""SELECT 1 FROM conversations AS message, conversations AS sent
              WHERE message._rowid_ = ?1 AND sent._rowid_ BETWEEN ?1 + 1 AND ?1 + 10
                AND {_GOES_TO_SENDER}
                AND {seconds("sent.timestamp")} - {seconds("message.timestamp")} <= ?2
                AND NOT EXISTS (
                    SELECT 1 FROM conversations
                    WHERE _rowid_ > ?1 AND _rowid_ < sent._rowid_
                      AND channel = message.channel AND endpoint_id IS message.endpoint_id)"""
    return bridge.execute(sql, (rowid, _NOTICE_WITHIN)).fetchone() is not None


def anything_sent_since(bridge: sqlite3.Connection, rowid: int) -> bool:
    """Whether anything went out to a message's sender after it. It may not have arrived."""
    sql = f"""SELECT 1 FROM conversations AS message, conversations AS sent
              WHERE message._rowid_ = ?1 AND sent._rowid_ > ?1 AND {_GOES_TO_SENDER}"""
    return bridge.execute(sql, (rowid,)).fetchone() is not None


def delivered_since(
    bridge: sqlite3.Connection, channel: str | None, endpoint: str | None, since: float
) -> list[int]:
    """The rowids of the delivered messages from one endpoint. With no channel, any will do."""
    sql = f"""SELECT _rowid_ FROM conversations
              WHERE _rowid_ >= ?1 AND {_TIME} >= ?2 AND direction = 'in' AND status = 'delivered'
                AND (?3 IS NULL OR channel = ?3) AND nullif(endpoint_id, '') IS ?4
              ORDER BY _rowid_ DESC LIMIT 100"""
    found = bridge.execute(sql, (_first_at(bridge, since), since, channel, endpoint))
    return [rowid for (rowid,) in found]


def carrier(task_id: object, started_at: float, bridge: sqlite3.Connection) -> Carrier | None:
    """Find the task's message that is nearest in time to a run's start. Nothing else links them."""
    columns = {column[1] for column in bridge.execute("PRAGMA table_info(conversations)")}
    action = "delivery_action" if "delivery_action" in columns else "NULL"
    sql = f"""SELECT _rowid_, {_TIME} AS at, status, {action} FROM conversations
              WHERE _rowid_ BETWEEN ?1 - {_CARRIER_ROWS} AND ?1 + {_CARRIER_ROWS}
                AND at - ?2 BETWEEN {_CARRIER_FROM} AND {_CARRIER_UNTIL}
                AND direction = 'in' AND substr(content, 1, length(?3)) = ?3
              ORDER BY abs(at - ?2), _rowid_ DESC LIMIT 1"""
    values = _first_at(bridge, started_at), started_at, f"[Scheduled Task: {task_id}] "
    found = bridge.execute(sql, values).fetchone()
    return Carrier(*found) if found else None


def missed_tasks(scheduler: sqlite3.Connection) -> list[MissedTask]:
    columns = {column[1] for column in scheduler.execute("PRAGMA table_info(tasks)")}
    if not columns:
        return []
    sql = f"""SELECT id, {seconds("next_run_at")}, {seconds("updated_at")}, priority, name, prompt
              FROM tasks WHERE status = 'failed' AND last_error = ? ORDER BY next_run_at"""
    return [MissedTask(*found) for found in scheduler.execute(sql, (MISSED,))]


def _first_at(bridge: sqlite3.Connection, at: float) -> int:
    """The rowid at which messages reach the time `at`. A binary search needs no index."""
    top = bridge.execute("SELECT max(_rowid_) FROM conversations").fetchone()[0] or 0
    sql = f"SELECT {_TIME} FROM conversations WHERE _rowid_ >= ? ORDER BY _rowid_ LIMIT 1"

    def time_of(rowid: int) -> float:
        found = bridge.execute(sql, (rowid,)).fetchone()
        return float((found and found[0]) or 0)

    return bisect_left(range(top), at, key=time_of)
