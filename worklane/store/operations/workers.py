"""Reads and writes `runtime_work_worker`, and finds the tasks that have work ready."""

import json
import math
from collections.abc import Collection, Mapping
from itertools import chain
from typing import Any, NamedTuple

from worklane.store.base import Tx, placeholders
from worklane.store.operations.pauses import READY


class Presence(NamedTuple):
    """What a worker or a consumer last said of itself. A consumer leaves the defaults."""

    worker_id: str
    owner: str
    tasks: dict[str, Any] | None  # each with its limit, or None for a consumer of any task
    source: str | None
    started_at: float
    seen_at: float
    host: str | None = None
    pid: int | None = None
    slots: int | None = None
    unleased: int = 0
    stopping: int = 0


class Running(NamedTuple):
    owner: str
    task: str
    since: float
    lease_expires_at: float


_COLUMNS = ", ".join(Presence._fields).replace("tasks", "tasks_json")


def put(tx: Tx, presence: Presence) -> None:
    """`started_at` stays as it was first written, unless the clock has been set back."""
    sql = f"""INSERT INTO runtime_work_worker AS w ({_COLUMNS}) VALUES ({placeholders(presence)})
              ON CONFLICT (worker_id) DO UPDATE SET
                  owner = excluded.owner, seen_at = excluded.seen_at,
                  unleased = excluded.unleased, stopping = excluded.stopping,
                  started_at = CASE WHEN excluded.started_at < w.started_at - 1
                                    THEN excluded.started_at ELSE w.started_at END"""
    tx.send(sql, (*presence[:2], json.dumps(presence.tasks), *presence[3:]))


def remove(tx: Tx, worker_id: str) -> None:
    tx.send("DELETE FROM runtime_work_worker WHERE worker_id = ?", (worker_id,))


def remove_old(tx: Tx, *, consumers: bool, older_than: float, keep_at_most: int) -> None:
    """Delete old rows of consumers, or else of workers. It waits for no lock."""
    kind = "slots IS NULL" if consumers else "slots IS NOT NULL"
    sql = f"""DELETE FROM runtime_work_worker WHERE worker_id IN (
                  SELECT worker_id FROM runtime_work_worker
                  WHERE {kind} AND (abs(seen_at - ?) > ? OR seen_at < (
                      SELECT seen_at FROM runtime_work_worker WHERE {kind}
                      ORDER BY seen_at DESC LIMIT 1 OFFSET {keep_at_most - 1:d}))
                  {tx.for_update_skip_locked})"""
    tx.send(sql, (tx.now, older_than))


def every(tx: Tx) -> list[Presence]:
    """Those that are gone are included, until their rows are deleted."""
    rows = tx.all(f"SELECT {_COLUMNS} FROM runtime_work_worker")
    return [Presence._make((*row[:2], json.loads(row[2]), *row[3:])) for row in rows]


def running(tx: Tx) -> list[Running]:
    """`task` is empty for an item that has none."""
    sql = f"""SELECT owner, coalesce(task, ''), status_since, lease_expires_at
              FROM runtime_work {tx.indexed_by("runtime_work_by_age")}
              WHERE status = 'running' AND finished_at IS NULL"""
    return [Running(*row) for row in tx.all(sql)]


def ready_tasks(tx: Tx, limit: int) -> list[str]:
    """The first tasks by name that have an item ready.

    The query jumps from task to task, so the number of items does not affect its cost.
    """
    sql = f"""WITH RECURSIVE hops (name, n) AS (
                  SELECT (SELECT task {_ready(tx)} AND task > '' ORDER BY task LIMIT 1), 1
                  UNION ALL
                  SELECT (SELECT task {_ready(tx)} AND task > name ORDER BY task LIMIT 1), n + 1
                  FROM hops WHERE name IS NOT NULL AND n < ?)
              SELECT name FROM hops WHERE name IS NOT NULL"""
    return [task for (task,) in tx.all(sql, (limit,))]


def ready_since(tx: Tx, sources_by_task: Mapping[str, Collection[str]]) -> dict[str, float]:
    """For each task that has ready items of its sources, since when the next ones have queued."""
    sql = f"""SELECT task, status_since {_ready(tx)} AND task = ? AND source_system = ?
              ORDER BY priority, seq LIMIT 1"""
    queries = [(sql, (task, source)) for task, of in sources_by_task.items() for source in of]
    found: dict[str, float] = {}
    for task, since in chain(*tx.together(*queries)) if queries else ():
        found[task] = min(since, found.get(task, math.inf))
    return found


def _ready(tx: Tx) -> str:
    return f"FROM runtime_work {tx.indexed_by('runtime_work_ready_task')} WHERE {READY}"
