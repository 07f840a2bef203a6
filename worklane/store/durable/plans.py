"""Caches the snapshots of plans, and finds the plans that need attention."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from worklane.model.input.values import dump_json
from worklane.store.base import Tx


class Cached(NamedTuple):
    work_id: str
    seq: int
    session_key: str
    status: str
    chores: bool  # a validator must still run, or a worktree must still be removed
    steps_ended: int  # how many of the steps' items had ended when this was saved
    snapshot: dict[str, Any]


def snapshot(tx: Tx, work_id: str) -> dict[str, Any] | None:
    row = tx.one("SELECT snapshot_json FROM runtime_work_plan WHERE work_id = ?", (work_id,))
    return json.loads(row[0]) if row else None


def put(tx: Tx, cached: Cached) -> None:
    sql = """INSERT INTO runtime_work_plan
                 (work_id, seq, session_key, status, chores, steps_ended, snapshot_json)
             VALUES (?, ?, ?, ?, ?, ?, ?)
             ON CONFLICT (work_id) DO UPDATE SET
                 status = excluded.status, chores = excluded.chores,
                 steps_ended = excluded.steps_ended, snapshot_json = excluded.snapshot_json"""
    tx.send(sql, (*cached[:4], int(cached.chores), cached.steps_ended, dump_json(cached.snapshot)))


def newest(
    tx: Tx, statuses: Sequence[str], session_key: str | None, before_seq: int, limit: int
) -> list[str]:
    """The newest plans. The index is sorted only within one status, so this merges the statuses."""
    session, key = ("", ()) if session_key is None else ("AND session_key = ?", (session_key,))
    sql = f"""SELECT seq, work_id FROM runtime_work_plan
              WHERE status = ? {session} AND seq < ? ORDER BY seq DESC LIMIT ?"""
    heads = tx.together(*((sql, (str(status), *key, before_seq, limit)) for status in statuses))
    merged = sorted((row for head in heads for row in head), reverse=True)
    return [work_id for _, work_id in merged[:limit]]


def changed_outside(tx: Tx, only: str | None = None) -> list[str]:
    """Live plans whose items were changed from outside: by an expiry, a cancel or a reply."""
    which, values = ("", ()) if only is None else ("AND p.work_id = ?", (only,))
    sql = f"""SELECT p.work_id FROM runtime_work_plan p
              WHERE p.status IN ('running', 'paused') {which} AND (
                  (SELECT status FROM runtime_work WHERE work_id = p.work_id)
                      NOT IN ('running', 'waiting_user', 'waiting_external')
                  OR p.steps_ended <> (SELECT count(finished_at) FROM runtime_work
                                       WHERE parent_id = p.work_id))"""
    return [work_id for (work_id,) in tx.all(sql, values)]


def needing_upkeep(tx: Tx) -> list[str]:
    sql = f"""SELECT work_id FROM runtime_work_plan {tx.indexed_by("runtime_work_plan_chores")}
              WHERE chores = 1 ORDER BY seq"""
    return [work_id for (work_id,) in tx.all(sql)]
