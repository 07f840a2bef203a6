"""Reads and writes `runtime_work_worker`, and finds the tasks that have work ready."""

import json
from collections.abc import Collection
from typing import Any, NamedTuple

from worklane.store.base import Tx, placeholders

# Repeats the condition of `runtime_work_ready_task`, so that the index applies. The queries give
# the task as a range: with `task = ?`, PostgreSQL may scan `runtime_work_ready` for it instead.
_READY = "status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open'"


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


def ready_tasks(tx: Tx, limit: int) -> list[tuple[str, float]]:
    """The first tasks by name that have an item ready, and since when the next item has queued.

    The query jumps from task to task, so the number of items does not affect its cost.
    """
    ready = f"FROM runtime_work {tx.indexed_by('runtime_work_ready_task')} WHERE {_READY}"
    sql = f"""WITH RECURSIVE hops (name, n) AS (
                  SELECT (SELECT task {ready} AND task > '' ORDER BY task LIMIT 1), 1
                  UNION ALL
                  SELECT (SELECT task {ready} AND task > name ORDER BY task LIMIT 1), n + 1
                  FROM hops WHERE name IS NOT NULL AND n < ?)
              SELECT name, (SELECT status_since {ready} AND task >= name
                            ORDER BY task, priority, seq LIMIT 1)
              FROM hops WHERE name IS NOT NULL"""
    return [(task, since) for task, since in tx.all(sql, (limit,))]


def ready_since(tx: Tx, task: str, other_than: Collection[str], look_at: int) -> float | None:
    """Since when a ready item of `task` has queued whose source is not among `other_than`.

    No index has both the task and the source, so this reads only `look_at` items at each end of
    the task's queue.
    """
    ends = [
        f"""SELECT * FROM (
                SELECT source_system, status_since
                FROM runtime_work {tx.indexed_by("runtime_work_ready_task")}
                WHERE task >= ? AND task <= ? AND {_READY}
                ORDER BY task {order}, priority {order}, seq {order}
                LIMIT {look_at:d}) AS one_end"""
        for order in ("ASC", "DESC")
    ]
    sql = f"""SELECT min(status_since) FROM ({" UNION ALL ".join(ends)}) AS both_ends
              WHERE source_system NOT IN ({placeholders(other_than)})"""
    since: float | None = tx.all(sql, (*[task] * 4, *other_than))[0][0]
    return since
