"""Keeps the tally's counts by task, which share its view of the events and its position."""

from collections.abc import Sequence
from typing import NamedTuple

from worklane.store.base import Row, Tx, placeholders
from worklane.store.state import named_values
from worklane.store.work.events import Position

OTHERS = ""  # the name under which `merge` counts
MINUTES_KEPT = 60
COLUMNS = ("span", "minute", "task", "from_status", "to_status", "bucket", "n", "seconds")

_CHANGE = "task, from_status, to_status, bucket"
_SUMS = "CAST(sum(n) AS bigint), sum(seconds)"
_TOTALS = f"SELECT {_CHANGE}, n, seconds FROM runtime_work_task_tally WHERE span = 0"
_OLD = "FROM runtime_work_task_tally WHERE span IN (1, 10) AND minute < ?"
_OR_ADD = f"""ON CONFLICT (span, minute, {_CHANGE})
              DO UPDATE SET n = t.n + excluded.n, seconds = t.seconds + excluded.seconds"""


class TaskCount(NamedTuple):
    """See `runtime_work_task_tally` in the schema."""

    task: str
    from_status: str
    to_status: str
    bucket: float
    n: int
    seconds: float


def minute_of(instant: float) -> int:
    return max(int(instant // 60), 0)


def counts(tx: Tx, first_minute: int) -> tuple[list[TaskCount], list[TaskCount]]:
    """The counts of all time, and those from `first_minute` until now.

    Both include the events that the tally has not counted yet.
    """
    last, first_ten = minute_of(tx.now), (first_minute + 9) // 10 * 10
    spans = "SELECT * FROM runtime_work_task_tally WHERE span = ? AND minute BETWEEN ? AND ?"
    recent = f"SELECT {_CHANGE}, {_SUMS} FROM ({spans} UNION ALL {spans}) AS s GROUP BY {_CHANGE}"
    untallied = f"""SELECT minute BETWEEN ? AND ?, {_CHANGE}, count(*), sum(seconds)
                    FROM runtime_work_untallied WHERE task <> '' GROUP BY 1, {_CHANGE}"""
    ever, lately, new = tx.together(
        (_TOTALS, ()),
        (recent, (1, first_minute, first_ten - 1, 10, first_ten, last)),
        (untallied, (first_minute, last // 10 * 10 + 9)),
    )
    ever += [row[1:] for row in new]
    lately += [row[1:] for row in new if row[0]]
    return list(map(TaskCount._make, ever)), list(map(TaskCount._make, lately))


def totals(tx: Tx) -> list[TaskCount]:
    """The first half of `counts`, alone."""
    sql = f"""{_TOTALS} UNION ALL
              SELECT {_CHANGE}, count(*), sum(seconds) FROM runtime_work_untallied
              WHERE task <> '' GROUP BY {_CHANGE}"""
    return list(map(TaskCount._make, tx.all(sql)))


def add_through(tx: Tx, last: Position, now: float) -> None:
    """Count the new events up to `last`. The caller then moves the tally's position there."""
    reached = f"({', '.join(tx.event_order)}) <= ({placeholders(last)})"
    sql = f"INSERT INTO runtime_work_task_tally AS t {_new_rows(reached)} {_OR_ADD}"
    tx.run(sql, (*_kept_minutes(now), *last))


def count_history(tx: Tx) -> None:
    """Fill an empty table from the events that the rest of the tally has already counted."""
    tallied = str(named_values.get(tx, "tallied"))
    last = tuple(map(int, tallied.split()))
    if newest := tx.one("SELECT created_at FROM runtime_work_event ORDER BY event_id DESC LIMIT 1"):
        named_values.put(tx, "tallied", " ".join("0" * len(last)))  # the view now has every event
        add_through(tx, last, newest[0])
        named_values.put(tx, "tallied", tallied)


def complete_rows(tx: Tx) -> list[Row]:
    """The rows that the table would have with every event counted."""
    sql = f"""SELECT span, minute, {_CHANGE}, {_SUMS}
              FROM (SELECT * FROM runtime_work_task_tally
                    WHERE span = 0 OR minute BETWEEN ? AND ?
                    UNION ALL SELECT * FROM ({_new_rows("true")}) AS untallied) AS counts
              GROUP BY span, minute, {_CHANGE}"""
    return tx.all(sql, 2 * _kept_minutes(tx.now))


def names(tx: Tx) -> set[str]:
    sql = "SELECT DISTINCT task FROM runtime_work_task_tally WHERE span = 0"
    return {name for (name,) in tx.all(sql)} - {OTHERS}


def merge(tx: Tx, tasks: Sequence[str]) -> None:
    """Count these tasks as `OTHERS`. Lock the tally first."""
    theirs = f"FROM runtime_work_task_tally WHERE task IN ({placeholders(tasks)})"
    sql = f"""INSERT INTO runtime_work_task_tally AS t
              SELECT span, minute, '{OTHERS}', from_status, to_status, bucket, {_SUMS}
              {theirs} GROUP BY span, minute, from_status, to_status, bucket
              {_OR_ADD}"""
    tx.run(sql, tasks)
    tx.run(f"DELETE {theirs}", tasks)


def has_old_minutes(tx: Tx) -> bool:
    return tx.one(f"SELECT 1 {_OLD} LIMIT 1", _kept_minutes(tx.now)[:1]) is not None


def forget_old_minutes(tx: Tx) -> None:
    tx.run(f"DELETE {_OLD}", _kept_minutes(tx.now)[:1])


def _kept_minutes(now: float) -> tuple[int, int]:
    """The first and the last. An event may be a little ahead of this transaction's clock."""
    return max(minute_of(now) - MINUTES_KEPT, 0), minute_of(now) + MINUTES_KEPT


def _new_rows(condition: str) -> str:
    """The rows for the untallied events that meet `condition`. Give it the kept minutes first.

    Each event counts for all time. It also counts in its spans, if a rate or a duration needs it.
    """
    return f"""
        WITH counted AS (
            SELECT CASE WHEN minute BETWEEN ? AND ? THEN minute END AS recent_minute, {_CHANGE},
                   count(*) AS n, sum(seconds) AS seconds
            FROM runtime_work_untallied WHERE task <> '' AND {condition} GROUP BY 1, {_CHANGE})
        SELECT 0, 0, {_CHANGE}, {_SUMS} FROM counted GROUP BY {_CHANGE}
        UNION ALL
        SELECT span, recent_minute / span * span, {_CHANGE}, {_SUMS}
        FROM counted, (SELECT 1 AS span UNION ALL SELECT 10) AS spans
        WHERE recent_minute IS NOT NULL AND to_status <> 'queued' GROUP BY 1, 2, {_CHANGE}"""
