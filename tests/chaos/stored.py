"""Reads what the database holds, with plain SQL."""

import json
from collections import defaultdict
from typing import Any, NamedTuple


class Item(NamedTuple):
    id: str
    name: str
    task: str
    status: str
    key: str | None = None
    parent: str | None = None
    waiting_ref: str | None = None
    deadline: float | None = None
    payload: Any = None
    result: Any = None


class Event(NamedTuple):
    id: int
    work: str
    type: str
    was: str | None
    became: str | None
    reason: str | None
    actor: str
    detail: Any


class Stored(NamedTuple):
    items: dict[str, Item]
    events: list[Event]  # oldest first
    receipts: set[str]  # the references that have had a reply

    def histories(self):
        found = defaultdict(list)
        for event in self.events:
            found[event.work].append(event)
        return found


def read(connection):
    items = connection.execute(
        """SELECT work_id, source_id, task, status, key, parent_id, waiting_ref, deadline_at,
                  payload_json, result_json FROM runtime_work"""
    ).fetchall()
    events = connection.execute(
        """SELECT event_id, work_id, event_type, from_status, to_status, reason, actor, payload_json
           FROM runtime_work_event ORDER BY event_id"""
    ).fetchall()
    return Stored(
        {row[0]: Item(*row[:-2], _decoded(row[-2]), _decoded(row[-1])) for row in items},
        [Event(*row[:-1], _decoded(row[-1]) or {}) for row in events],
        {ref for (ref,) in connection.execute("SELECT ref FROM runtime_work_receipt").fetchall()},
    )


def count_busy(connection):
    sql = "SELECT count(*) FROM runtime_work WHERE finished_at IS NULL AND waiting_ref IS NULL"
    return connection.execute(sql).fetchone()[0]


def _decoded(value):
    return json.loads(value) if isinstance(value, str) else value
