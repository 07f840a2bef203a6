"""Reads and writes the pauses of tasks and sources, in `runtime_work_pause`.

A pause changes no item, so it takes effect in one small commit whatever the size of the backlog.
"""

from typing import TYPE_CHECKING, NamedTuple

from worklane.model.status import PAUSABLE_MODES, Source
from worklane.store.base import Row, Tx, literals

if TYPE_CHECKING:  # most ledgers have no pause, so these load on first use
    from worklane.model.pauses import CountedPause, Pause

READY = "status = 'queued' AND blocked = 0 AND available_at IS NULL AND claim_mode = 'open'"
# Neither ready nor running. It must read as it does in `runtime_work_by_task`.
NOT_READY = """status <> 'running' AND (
    status <> 'queued' OR blocked <> 0 OR available_at IS NOT NULL OR claim_mode <> 'open')"""
ANY_IN_FORCE = "EXISTS (SELECT 1 FROM runtime_work_pause WHERE ended_at IS NULL)"

# A paused item whose start timeout comes gets this deadline, in the year 3000, plus the number of
# its pause. Sweeps then pass it by, and the index of deadlines finds it again after the unpause.
_PARKED = 32_503_680_000

_SELECT = "SELECT kind, name, actor, since FROM runtime_work_pause WHERE ended_at IS NULL"
_COVERS = "(kind = 'task' AND name = ? OR kind = 'source' AND name = ?)"
_PAUSABLE = f"claim_mode IN ({literals(PAUSABLE_MODES)}) AND kind <> 'outside_run'"
_CLAIMS_LOCK = "claims"


def listed(tx: Tx) -> "list[Pause]":
    """The pauses that are in force, oldest first."""
    return [_decode(row) for row in tx.all(f"{_SELECT} ORDER BY since, number")]


def covering(tx: Tx, task: str | None, source: Source | None) -> "Pause | None":
    """The oldest pause that holds the items of this task and source."""
    sql = f"{_SELECT} AND {_COVERS} ORDER BY since, number LIMIT 1"
    row = tx.one(sql, (task, source and str(source)))
    return _decode(row) if row else None


def begin(tx: Tx, task: str | None, source: Source | None, actor: str) -> bool:
    """False if it is already paused."""
    tx.lock_name("pause_numbers")
    sql = """INSERT INTO runtime_work_pause AS p (kind, name, number, actor, since)
             VALUES (?, ?, (SELECT coalesce(max(number), 0) + 1 FROM runtime_work_pause), ?, ?)
             ON CONFLICT (kind, name)
             DO UPDATE SET actor = excluded.actor, since = excluded.since, ended_at = NULL
             WHERE p.ended_at IS NOT NULL"""
    return tx.run(sql, (*_key(task, source), actor, tx.now)) > 0


def end(tx: Tx, task: str | None, source: Source | None) -> bool:
    """False if it is not paused."""
    sql = """UPDATE runtime_work_pause SET ended_at = ?
             WHERE kind = ? AND name = ? AND ended_at IS NULL"""
    return tx.run(sql, (tx.now, *_key(task, source))) > 0


def enter_claim(tx: Tx) -> None:
    """A claim calls this before it reads the pauses, so that `await_claims` can wait for it."""
    tx.lock_name(_CLAIMS_LOCK, shared=True)


def await_claims(tx: Tx) -> None:
    """Wait for the claims that are under way, as they may not have seen the newest pause."""
    tx.lock_name(_CLAIMS_LOCK)
    tx.all("SELECT 1")  # a lock is only sent with the next query


class LastPause(NamedTuple):
    ended_at: float | None  # None while it is in force
    parked_deadline: float


def last_over(tx: Tx, task: str | None, source: Source) -> LastPause | None:
    """A pause in force over this task and source, or else the one that ended last."""
    sql = f"""SELECT ended_at, number FROM runtime_work_pause WHERE {_COVERS}
              ORDER BY ended_at IS NOT NULL, ended_at DESC LIMIT 1"""
    row = tx.one(sql, (task, str(source)))
    return LastPause(row[0], float(_PARKED + row[1])) if row else None


def parked_by_ended(tx: Tx, limit: int) -> list[str]:
    """The items that still have the far deadline of a pause that has ended."""
    sql = f"""SELECT work_id FROM runtime_work {tx.indexed_by("runtime_work_deadline")}
              WHERE deadline_at = ? AND deadline_at IS NOT NULL
                AND finished_at IS NULL AND next_retry_at IS NULL LIMIT ?"""
    ended = tx.all("SELECT number FROM runtime_work_pause WHERE ended_at IS NOT NULL")
    found = tx.together(*((sql, (_PARKED + number, limit)) for (number,) in ended))
    return [work_id for rows in found for (work_id,) in rows][:limit]


def is_parked(deadline_at: float | None) -> bool:
    return deadline_at is not None and deadline_at > _PARKED


def counted(tx: Tx) -> "list[CountedPause]":
    """`listed`, with the number of items that wait behind each."""
    from worklane.model.pauses import CountedPause

    return [CountedPause(**vars(p), queued=queued(tx, p.task, p.source)) for p in listed(tx)]


def queued(tx: Tx, task: str | None, source: Source | None) -> int:
    """Count the items that are ready, blocked on a key, or ready for `track` or `worklane run`."""
    column, name = _column(task, source)
    ready = "runtime_work_ready_task" if task else "runtime_work_ready"
    places = (
        (ready, READY),
        ("runtime_work_line", f"blocked = 1 AND {_PAUSABLE}"),
        # A reserved item is in no index of ready items, but it always has a deadline.
        (
            "runtime_work_deadline",
            """deadline_at IS NOT NULL AND finished_at IS NULL AND next_retry_at IS NULL
               AND status = 'queued' AND blocked = 0 AND claim_mode = 'reserved'""",
        ),
    )
    counts = tx.together(
        *(
            (f"SELECT count(*) FROM runtime_work {tx.indexed_by(index)} "
             f"WHERE {column} = ? AND {condition}", (name,))
            for index, condition in places
        )
    )  # fmt: skip
    return sum(count for [(count,)] in counts)


def running(tx: Tx, task: str | None, source: Source | None) -> int:
    column, name = _column(task, source)
    sql = f"""SELECT count(*) FROM runtime_work {tx.indexed_by("runtime_work_by_age")}
              WHERE status = 'running' AND finished_at IS NULL AND {column} = ?"""
    return int(tx.all(sql, (name,))[0][0])


def not_held_since(instant: str) -> str:
    """The condition for an item that no pause has held at or after `instant`, which is SQL."""
    names = f"SELECT name FROM runtime_work_pause WHERE coalesce(ended_at >= {instant}, true)"
    return f"""NOT (status = 'queued' AND {_PAUSABLE} AND (
                   coalesce(task, '') IN ({names} AND kind = 'task')
                   OR source_system IN ({names} AND kind = 'source')))"""


def longest_queued_since(tx: Tx) -> float | None:
    """Since when the oldest queued item has been free to start.

    A paused item does not count, and one that was paused counts from the unpause.
    """
    sql = f"""SELECT status_since, task, source_system, {_PAUSABLE}
              FROM runtime_work {tx.indexed_by("runtime_work_by_age")}
              WHERE status = 'queued' AND finished_at IS NULL AND status_since < ?
                AND {not_held_since("?")}
              ORDER BY status_since LIMIT 1"""
    earliest = None
    # Each further round looks past the items of one more pause that has ended.
    while row := tx.one(sql, [_PARKED if earliest is None else earliest] * 3):
        since, task, source, pausable = row
        last = last_over(tx, task, source) if pausable else None
        if last is None or last.ended_at is None or last.ended_at <= since:
            return float(since)
        earliest = last.ended_at
    return earliest


def _key(task: str | None, source: Source | None) -> tuple[str, str]:
    return ("task", task) if task else ("source", str(source))


def _column(task: str | None, source: Source | None) -> tuple[str, str]:
    return ("task", task) if task else ("source_system", str(source))


def _decode(row: Row) -> "Pause":
    from worklane.model.pauses import Pause

    kind, name, actor, since = row
    if kind == "task":
        return Pause(name, None, actor, since)
    return Pause(None, Source(name), actor, since)
