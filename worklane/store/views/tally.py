"""Keeps the tally: a running count of every change of status, whichever process made it."""

from collections.abc import Collection
from typing import NamedTuple

from worklane.store.base import Tx, placeholders
from worklane.store.state import named_values
from worklane.store.views import task_tally
from worklane.store.work import events

OTHER = "other"  # the reason under which `merge_other_reasons` counts

_DIMENSIONS = "source_system, from_status, to_status, reason, bucket"
_OR_ADD = f"""ON CONFLICT ({_DIMENSIONS})
              DO UPDATE SET n = t.n + excluded.n, seconds = t.seconds + excluded.seconds"""


class Count(NamedTuple):
    """See `runtime_work_tally` in the schema."""

    source_system: str
    from_status: str
    to_status: str
    reason: str
    bucket: float
    n: int
    seconds: float


def counts(tx: Tx) -> list[Count]:
    """The tally, plus the events that it has not counted yet, so the result is always exact."""
    sql = f"""SELECT {_DIMENSIONS}, n, seconds FROM runtime_work_tally
              UNION ALL
              SELECT {_DIMENSIONS}, count(*), sum(seconds) FROM runtime_work_untallied
              GROUP BY {_DIMENSIONS}"""
    return [Count(*row) for row in tx.all(sql)]


def buckets(tx: Tx) -> list[float]:
    return [bound for (bound,) in tx.all("SELECT le FROM runtime_work_bucket ORDER BY le")]


def catch_up(tx: Tx, limit: int) -> int:
    """Count up to `limit` more events. The counts and the position commit together."""
    tallied = named_values.lock_if_free(tx, "tallied")
    if tallied is None:
        return 0  # another monitor is counting
    positions = events.positions_after(tx, tuple(map(int, tallied.split())), limit)
    if positions:
        last = positions[-1]
        sql = f"""INSERT INTO runtime_work_tally AS t
                  SELECT {_DIMENSIONS}, count(*), sum(seconds) FROM runtime_work_untallied
                  WHERE ({", ".join(tx.event_order)}) <= ({placeholders(last)})
                  GROUP BY {_DIMENSIONS}
                  {_OR_ADD}"""
        tx.run(sql, last)
        task_tally.add_through(tx, last, tx.now)
        named_values.put(tx, "tallied", " ".join(map(str, last)))
    return len(positions)


def lock_if_free(tx: Tx) -> bool:
    """Keep others from changing the tally. False if one of them is changing it now."""
    return named_values.lock_if_free(tx, "tallied") is not None


def has_other_reasons(tx: Tx, kept: Collection[str]) -> bool:
    sql = f"SELECT 1 FROM runtime_work_tally WHERE reason NOT IN ({placeholders(kept)}) LIMIT 1"
    return tx.one(sql, tuple(kept)) is not None


def merge_other_reasons(tx: Tx, kept: Collection[str]) -> None:
    """Count each reason that is not in `kept` as `OTHER`. Lock the tally first."""
    reasons = (OTHER, *kept)
    others = f"FROM runtime_work_tally WHERE reason NOT IN ({placeholders(reasons)})"
    sql = f"""INSERT INTO runtime_work_tally AS t
              SELECT source_system, from_status, to_status, '{OTHER}', bucket, sum(n), sum(seconds)
              {others} GROUP BY source_system, from_status, to_status, bucket
              {_OR_ADD}"""
    tx.run(sql, reasons)
    tx.run(f"DELETE {others}", reasons)
