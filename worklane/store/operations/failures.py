"""Reads the groups of failed items. Triggers keep its two tables up to date.

No query reads a row for each failed item, so the cost does not grow with their number.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from worklane.store.base import Tx, placeholders

# The lengths of the periods by which failures are counted, in seconds. The schemas have them too.
_SPANS = (1, 60, 3600, 86400)
# A value that PostgreSQL cannot see while it plans. So it keeps one plan: planning this query takes
# longer than running it.
_WHOLE, _TIME = "(SELECT CAST(? AS bigint))", "(SELECT CAST(? AS double precision))"
_GROUP = "task, status, error_class, place"
_SAME_GROUP = """f.task = g.task AND f.status = g.status
                 AND f.error_class = g.error_class AND f.place = g.place"""
_IN_GROUP = f"runtime_work_failure f WHERE {_SAME_GROUP}"


class Group(NamedTuple):
    """'' stands for no task, no class or no place."""

    task: str
    status: str
    error_class: str
    place: str
    n: int
    first_at: float
    last_at: float
    newest_id: str
    summary: str | None  # the start of the newest item's
    total: int  # of all groups, with those beyond the limit


def groups(
    tx: Tx, tasks: Sequence[str], error_classes: Sequence[str], since: float, limit: int
) -> list[Group]:
    """Group the items that failed at `since` or later. The largest group comes first."""
    # From the second of `since`: seconds up to a whole minute, minutes up to an hour, and so on.
    second = math.floor(since)
    starts = [-(-second // span) * span for span in _SPANS]
    filters = {"task": tasks, "error_class": error_classes}
    only = "".join(f" AND {name} IN ({placeholders(of)})" for name, of in filters.items() if of)
    parts_of_day = " + ".join(
        f"""coalesce((SELECT sum(n) FROM runtime_work_failure_count f WHERE span = {span}
                      AND {_SAME_GROUP} AND start >= {_WHOLE} AND start < {_WHOLE}), 0)"""
        for span in _SPANS[:-1]
    )
    day = _SPANS[-1]
    values: list[Any] = [starts[-1], second // day * day, *tasks, *error_classes]
    values += [start for period in pairwise(starts) for start in period]
    # The first second may have begun before `since`, so take away the failures in that part of it.
    sql = f"""
        WITH days AS MATERIALIZED (
            SELECT {_GROUP}, sum(CASE WHEN start >= {_WHOLE} THEN n ELSE 0 END) AS n
            FROM runtime_work_failure_count WHERE span = {day} AND start >= {_WHOLE} {only}
            GROUP BY {_GROUP}),
        exact AS MATERIALIZED (
            SELECT {_GROUP}, n + {parts_of_day}
                   - (SELECT count(*) FROM {_IN_GROUP}
                      AND failed_at >= {_TIME} AND failed_at < {_TIME}) AS n
            FROM days g),
        largest AS MATERIALIZED (
            SELECT {_GROUP}, n,
                   (SELECT work_id FROM {_IN_GROUP}
                    ORDER BY failed_at DESC, work_id DESC LIMIT 1) AS newest
            FROM (SELECT * FROM exact WHERE n > 0 ORDER BY n DESC, {_GROUP} LIMIT {_WHOLE}) AS g)
        SELECT {_GROUP}, CAST(n AS bigint),
               (SELECT failed_at FROM {_IN_GROUP} AND failed_at >= {_TIME}
                ORDER BY failed_at LIMIT 1),
               (SELECT failed_at FROM runtime_work_failure WHERE work_id = g.newest), newest,
               (SELECT substr(summary, 1, 300) FROM runtime_work WHERE work_id = g.newest),
               (SELECT CAST(sum(n) AS bigint) FROM exact)
        FROM largest g ORDER BY n DESC, {_GROUP}"""
    return [Group(*row) for row in tx.all(sql, (*values, float(second), since, limit, since))]


def list_existing(tx: Tx) -> None:
    """List the items that failed in format 1, which stored no place."""
    tx.run("""INSERT INTO runtime_work_failure
              SELECT work_id, coalesce(task, ''), status,
                     substr(coalesce(CASE status WHEN 'timeout' THEN status_reason END,
                                     error_class, ''), 1, 64), '', finished_at
              FROM runtime_work WHERE status IN ('failed', 'timeout')""")
    recount(tx)


def recount(tx: Tx) -> None:
    """Work out the counts again, after rows were loaded without the triggers."""
    tx.run("DELETE FROM runtime_work_failure_count")
    # A CAST drops the fraction on SQLite, and rounds on PostgreSQL.
    whole = "CAST(failed_at AS bigint)"
    second = f"({whole} - CASE WHEN {whole} > failed_at THEN 1 ELSE 0 END)"
    for span in _SPANS:
        tx.run(f"""INSERT INTO runtime_work_failure_count
                   SELECT {span}, {second} / {span} * {span}, {_GROUP}, count(*)
                   FROM runtime_work_failure GROUP BY 2, {_GROUP}""")
