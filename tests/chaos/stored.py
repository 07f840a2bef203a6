"""Reads what is stored: the database with plain SQL, the archive, and the mirrored host's table."""

import hashlib
import json
import sqlite3
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

ENDED = ("done", "failed", "timeout", "cancelled")


class Item(NamedTuple):
    id: str
    name: str
    task: str  # without `_warm`, because the rules are the same
    status: str
    key: str | None = None
    parent: str | None = None
    waiting_ref: str | None = None
    deadline: float | None = None
    source: str = "manual"
    run: str | None = None
    claim_mode: str = "open"
    reason: str | None = None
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


class Emitted(NamedTuple):
    position: int
    step: str | None
    try_number: int
    value: Any


@dataclass
class Stored:
    items: dict[str, Item]  # with the pruned ones
    events: list[Event]  # oldest first
    receipts: set[str]  # the references that have had a reply
    pruned: set[str] = field(default_factory=set)  # the items that only the archive has
    # The next three are by item. An archive has no streams, and no totals of tokens.
    streams: dict[str, list[Emitted]] = field(default_factory=dict)
    digests: dict[str, set[str]] = field(default_factory=dict)  # of its large values
    tokens: dict[str, int] = field(default_factory=dict)
    host_jobs: dict[str, tuple[str, str]] = field(default_factory=dict)  # name and status, by id

    def histories(self):
        return self._histories

    def where(self, **columns):
        wanted = columns.items()
        return [i for i in self.items.values() if all(getattr(i, k) == v for k, v in wanted)]

    def events_of(self, work, type):
        return [event for event in self._histories[work] if event.type == type]

    def event_that_made(self, work, status):
        """The id of the last event that gave the item this status, or 0."""
        return max((e.id for e in self._histories[work] if e.became == status), default=0)

    @cached_property
    def children(self):
        return grouped(self.items.values(), lambda item: item.parent)

    @cached_property
    def changes_to(self):
        """The events that set each status."""
        return grouped(self.events, lambda event: event.became)

    @cached_property
    def _histories(self):
        return grouped(self.events, lambda event: event.work)


def grouped(values, key):
    groups = defaultdict(list)
    for value in values:
        groups[key(value)].append(value)
    return groups


ITEM_COLUMNS = (
    *("work_id", "source_id", "task", "status", "key", "parent_id", "waiting_ref", "deadline_at"),
    *("source_system", "source_run_id", "claim_mode", "status_reason"),
)
EVENT_COLUMNS = ("event_id", "work_id", "event_type", "from_status", "to_status", "reason", "actor")


def read(connection, folder):
    def rows(sql):
        return connection.execute(sql).fetchall()

    payload, result = "CAST(payload_json AS TEXT)", "CAST(result_json AS TEXT)"
    items = rows(f"SELECT {', '.join(ITEM_COLUMNS)}, {payload}, {result} FROM runtime_work")
    events = rows(f"SELECT {', '.join(EVENT_COLUMNS)}, {payload} FROM runtime_work_event")
    stored = Stored(
        {row[0]: _item(*row[:-2], _decoded(row[-2]), _decoded(row[-1])) for row in items},
        [Event(*row[:-1], _decoded(row[-1]) or {}) for row in events],
        {ref for (ref,) in rows("SELECT ref FROM runtime_work_receipt")},
        tokens=dict(rows("SELECT work_id, tokens FROM runtime_work_spend")),
        host_jobs={str(id): (name, status) for id, name, status in _host_jobs(folder, "")},
    )
    for work, *row, value in rows(
        """SELECT work_id, position, step_id, try_number, CAST(value_json AS TEXT)
           FROM runtime_work_stream ORDER BY work_id, position"""
    ):
        stored.streams.setdefault(work, []).append(Emitted(*row, _decoded(value)))
    parts = rows("SELECT work_id, digest, content FROM runtime_work_value ORDER BY part")
    for (work, _), value in grouped(parts, lambda part: part[:2]).items():
        with suppress(ValueError):  # a crash came between its parts
            text = json.loads("".join(part[2] for part in value))
            stored.digests.setdefault(work, set()).add(_digest(text))
    _add_archive(stored, folder)
    stored.events.sort(key=lambda event: event.id)
    return stored


def _add_archive(stored, folder):
    """An item can be in the archive twice. The line with the most events is the newer."""
    histories = {}
    for record in _archived(folder):
        work = record["work_id"]
        is_newer = work in histories and len(record["events"]) > len(histories[work])
        if work in stored.items and not is_newer:
            continue
        stored.items[work] = _item(*map(record.get, (*ITEM_COLUMNS, "payload", "result")))
        stored.digests[work] = set(map(_digest, record.get("large_values", {}).values()))
        histories[work] = [
            Event(*map(event.get, EVENT_COLUMNS), event["payload"] or {})
            for event in record["events"]
        ]
    stored.pruned.update(histories)
    stored.events.extend(event for history in histories.values() for event in history)


def _archived(folder):
    for path in [*folder.glob("world/archive-*.jsonl"), *folder.glob("disk/archive/*.jsonl")]:
        with path.open("rb") as file:
            # A crash may cut off the last line. That item is still in the ledger.
            yield from (json.loads(line) for line in file if line.endswith(b"\n"))


def _host_jobs(folder, clauses):
    with closing(sqlite3.connect(folder / "world" / "host.db", timeout=30)) as host:
        if host.execute("SELECT 1 FROM sqlite_master WHERE name = 'jobs'").fetchone():
            return host.execute(f"SELECT id, name, status FROM jobs {clauses}").fetchall()
    return []


def is_idle(connection, folder):
    """Whether the workers and monitors have nothing left to do, once the producers are gone."""
    spool = folder / "disk" / "spool"
    with suppress(FileNotFoundError):
        if (spool / "open.jsonl").stat().st_size:
            return False
    if any(spool.glob("*.sealed.jsonl")):
        return False
    for id, *_ in _host_jobs(folder, "ORDER BY id DESC LIMIT 1"):
        sql = f"""SELECT 1 FROM runtime_work
                  WHERE source_system = 'conversation' AND source_id = '{id}'"""
        if not connection.execute(sql).fetchone():
            return False
    return not connection.execute(
        """SELECT 1 FROM runtime_work WHERE finished_at IS NULL AND waiting_ref IS NULL
             AND (claim_mode = 'open' OR (claim_mode = 'planned' AND status = 'running'))
           UNION ALL SELECT 1 FROM runtime_work_wait WHERE ref IS NULL"""  # a sleep
    ).fetchone()


def _item(id, name, task, *rest):
    return Item(id, name, task and task.removesuffix("_warm"), *rest)


def _digest(text):
    return hashlib.sha256(str(text).encode()).hexdigest()


def _decoded(text):
    return text and json.loads(text)
