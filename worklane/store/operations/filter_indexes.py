"""Turns a filter into SQL: the test of one row, and the indexes that hold all of its matches."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from worklane.model.filters import WorkFilter
from worklane.model.status import LIVE, TERMINAL, Source, Status
from worklane.store.base import Query, Tx, placeholders
from worklane.store.operations.pauses import NOT_READY, READY

# When the item got its status. The `status_since` of a delayed item is in the future.
STATUS_TIME = """coalesce(finished_at,
                          CASE WHEN available_at IS NULL THEN status_since ELSE created_at END)"""

# These must read as they do in the schemas' indexes. A timeout's class is its kind.
_ERROR_CLASS = """(CASE status WHEN 'timeout' THEN coalesce(status_reason, error_class)
                               ELSE error_class END)"""
_ENDED_OR_DELAYED = "(finished_at IS NOT NULL OR available_at IS NOT NULL)"
_HAS_CLASS = "(error_class IS NOT NULL OR status = 'timeout')"

_MOST_PRIORITIES = 16  # of one task's ready items. With more, a list sorts all of those items.
_MOST_PAIRS = 100  # of a task and a class, as each pair is one more part of the query
_CLOCK_SLACK = 60.0  # seconds by which a writer's clock may have been ahead of ours


class Range(NamedTuple):
    """The entries of an index whose first column has `value`, and that pass `also`.

    They are in order of `time` if it is set, and then of `seq`. With no `name`, it is the table.
    """

    name: str = ""
    column: str = ""
    value: str = ""
    also: Query = ("true", ())
    time: str = ""


def condition(wanted: WorkFilter) -> Query:
    among: dict[str, Sequence[str]] = {
        "status": wanted.statuses,
        "source_system": wanted.sources,
        "task": wanted.tasks,
        "key": wanted.keys,
        _ERROR_CLASS: wanted.error_classes,
        "parent_id": (wanted.parent_id,) if wanted.parent_id else (),
    }
    return all_of(
        *(
            (f"{column} IN ({placeholders(words)})", [*map(str, words)])
            for column, words in among.items()
            if words
        ),
        _within("created_at" if wanted.by_creation else STATUS_TIME, wanted),
    )


def all_of(*conditions: Query) -> Query:
    sql = " AND ".join(sql for sql, _ in conditions) or "true"
    return sql, [value for _, values in conditions for value in values]


def candidates(tx: Tx, wanted: WorkFilter) -> Iterator[list[Range]]:
    """Yield lists of ranges, the likely shortest first. Each list holds every match, once."""
    if wanted.parent_id:
        yield [Range("runtime_work_children", "parent_id", wanted.parent_id)]
    if wanted.keys:
        yield [Range("runtime_work_by_key", "key", key) for key in wanted.keys]
    if 0 < len(wanted.error_classes) * len(wanted.tasks) <= _MOST_PAIRS:
        of_class = f"{_HAS_CLASS} AND {_ERROR_CLASS} = ?"
        yield [
            Range("runtime_work_by_task_error", "task", task, (of_class, (name,)))
            for task in wanted.tasks
            for name in wanted.error_classes
        ]
    elif wanted.error_classes:
        yield [
            Range("runtime_work_by_error", _ERROR_CLASS, name, (_HAS_CLASS, ()))
            for name in wanted.error_classes
        ]
    if wanted.tasks:
        yield list(_by_task(tx, wanted))
    if wanted.by_status_time:
        yield list(_by_time(tx, wanted))
    if wanted.statuses or wanted.sources:
        yield [
            Range("runtime_work_by_status", "status", status, ("source_system = ?", (str(source),)))
            for status in wanted.statuses or Status
            for source in wanted.sources or Source
        ]


def _by_task(tx: Tx, wanted: WorkFilter) -> Iterator[Range]:
    """The index of tasks leaves out running and ready work, so that a claim need not write it."""
    for status in wanted.statuses or Status:
        if status is Status.RUNNING:
            of_tasks = f"task IN ({placeholders(wanted.tasks)})", wanted.tasks
            for source in wanted.sources or Source:
                also = all_of(("source_system = ?", (str(source),)), of_tasks)
                yield Range("runtime_work_by_status", "status", status, also)
            continue
        for task in wanted.tasks:
            also = f"status = '{Status(status)}' AND {NOT_READY}", ()
            yield Range("runtime_work_by_task", "task", task, also)
            if status is Status.QUEUED:
                yield from _ready(tx, task, wanted.sources or tuple(Source))


def _ready(tx: Tx, task: str, sources: Sequence[Source]) -> Iterator[Range]:
    """A task's ready items are in order of `seq` only within each source and priority."""
    index, of_source = "runtime_work_ready_task", f"{READY} AND source_system = ?"

    def priority_after(previous: str) -> str:
        return f"""(SELECT priority FROM runtime_work {tx.indexed_by(index)}
                    WHERE task = ? AND {of_source} AND priority > {previous}
                    ORDER BY priority LIMIT 1)"""

    sql = f"""WITH RECURSIVE hops (found, n) AS (
                  SELECT {priority_after("-1")}, 0
                  UNION ALL
                  SELECT {priority_after("found")}, n + 1 FROM hops
                  WHERE found IS NOT NULL AND n < {_MOST_PRIORITIES})
              SELECT found FROM hops WHERE found IS NOT NULL"""
    names = [str(source) for source in sources]
    found = tx.together(*((sql, (task, source) * 2) for source in names))
    for source, priorities in zip(names, found, strict=True):
        if len(priorities) > _MOST_PRIORITIES:
            yield Range(index, "task", task, (of_source, (source,)))
            continue
        for (priority,) in priorities:
            yield Range(index, "task", task, (f"{of_source} AND priority = ?", (source, priority)))


def _by_time(tx: Tx, wanted: WorkFilter) -> Iterator[Range]:
    for status in wanted.statuses or Status:
        if status in TERMINAL or status is Status.QUEUED:
            time = "coalesce(finished_at, created_at)"
            also = all_of((_ENDED_OR_DELAYED, ()), _within(time, wanted))
            yield Range("runtime_work_by_time", "status", status, also, time)
        if status in LIVE:
            span = wanted
            if status is Status.QUEUED:  # stop short of the delayed items, which may be many
                soon = tx.now + _CLOCK_SLACK
                span = wanted._replace(until=soon if span.until is None else min(span.until, soon))
            also = all_of(
                ("finished_at IS NULL AND available_at IS NULL", ()), _within("status_since", span)
            )
            yield Range("runtime_work_by_age", "status", status, also, "status_since")


def _within(time: str, wanted: WorkFilter) -> Query:
    bounds: dict[str, Any] = {">=": wanted.since, "<": wanted.until}
    return all_of(*((f"{time} {sign} ?", (at,)) for sign, at in bounds.items() if at is not None))
