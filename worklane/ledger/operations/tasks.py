"""Gives each task's counts, rates and durations. The cost does not grow with the history."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import Any

from worklane.ledger.retention import task_names
from worklane.model.errors import InvalidInput
from worklane.model.input.tables import plain_key
from worklane.model.output.text import quoted
from worklane.model.status import TERMINAL, Status
from worklane.model.times import Duration, iso, parse_duration
from worklane.store import Tx
from worklane.store.views import task_tally
from worklane.store.views.tally import Count
from worklane.store.views.task_tally import OTHERS, TaskCount

MOST_LABELS = 100

_FAILURES = (Status.FAILED, Status.TIMEOUT)


@dataclass(frozen=True)
class TaskStats:
    """One task, as `Ledger.tasks` returns it. All but `counts` is about the window.

    Durations are in seconds, and None if nothing was timed.
    """

    task: str | None  # None for all the tasks that came after the first thousand
    counts: Mapping[Status, int]  # the items that are in the ledger now
    window_since: float | None  # None, as are the rates, if the window is all time
    ended: int
    failed: int  # of those that ended: failed or timed out
    ended_per_minute: float | None
    failed_per_minute: float | None
    wait_mean: float | None  # from entering the queue to a claim
    wait_p95: float | None  # 95% took at most this long
    run_mean: float | None  # from a claim or a resume until the lease ended
    run_p95: float | None

    def to_json(self) -> dict[str, Any]:
        since = self.window_since
        return asdict(self) | {"window_since": None if since is None else iso(since)}


def parse_window(window: Duration) -> float | None:
    """Its length in seconds, or None for `all`."""
    if isinstance(window, str) and plain_key(window) == "all":
        return None
    seconds = parse_duration(window, "window")
    if not 60 <= seconds <= 60 * task_tally.MINUTES_KEPT:
        raise InvalidInput(f"window cannot be {quoted(window)}: give 1m to 1h, or all")
    return seconds


def read(tx: Tx, window: float | None) -> list[TaskStats]:
    """The tasks that have items, or an ending in the window, in the order of their names."""
    first_minute = task_tally.minute_of(tx.now - (window or 0))
    ever, lately = task_tally.counts(tx, first_minute)
    apart = set(task_names.with_new(task_names.remembered(tx), {count.task for count in ever}))
    totals = _by_task(ever, apart)
    recent = _by_task(lately, apart) if window else totals
    since = first_minute * 60.0 if window else None
    found = (
        _stats(task, totals[task], recent[task], since, tx.now)
        for task in sorted(totals, key=lambda name: (name == OTHERS, name.casefold(), name))
    )
    return [stats for stats in found if stats.ended or any(stats.counts.values())]


def by_label(tx: Tx, other: str) -> dict[str, list[TaskCount]]:
    """The counts of all time, for each value of the metrics' `task` label.

    While labels are left, a task that the ledger does not remember yet is left out. If it were
    counted as `other`, that counter would go backwards when the task got its own label.
    """
    labelled = task_names.remembered(tx)[:MOST_LABELS]
    found = _by_task(task_tally.totals(tx), set(labelled))
    rest = found[OTHERS] if len(labelled) == MOST_LABELS else []
    return {name: found[name] for name in labelled} | {other: found[other] + rest}


def items_by_status(changes: Iterable[TaskCount]) -> dict[Status, int]:
    net: Counter[str] = Counter()
    for change in changes:
        net[change.to_status] += change.n
        net[change.from_status] -= change.n
    return {status: net[status] for status in Status}


def endings(changes: list[TaskCount]) -> dict[Status, int]:
    return {status: sum(c.n for c in changes if c.to_status == status) for status in TERMINAL}


def is_queue_wait(change: Count | TaskCount) -> bool:
    return change.bucket >= 0 and (change.from_status, change.to_status) == ("queued", "running")


def is_run(change: Count | TaskCount) -> bool:
    return change.bucket >= 0 and change.from_status == "running"


def _by_task(counts: list[TaskCount], apart: set[str]) -> dict[str, list[TaskCount]]:
    found = defaultdict(list)
    for count in counts:
        found[count.task if count.task in apart else OTHERS].append(count)
    return found


def _stats(
    task: str, ever: list[TaskCount], recent: list[TaskCount], since: float | None, now: float
) -> TaskStats:
    def per_minute(n: int) -> float | None:
        return None if since is None else round(60 * n / max(now - since, 60), 3)

    by_ending = endings(recent)
    ended, failed = sum(by_ending.values()), sum(by_ending[status] for status in _FAILURES)
    return TaskStats(
        task or None, items_by_status(ever), since, ended, failed,
        per_minute(ended), per_minute(failed),
        *_mean_and_p95(list(filter(is_queue_wait, recent))),
        *_mean_and_p95(list(filter(is_run, recent))),
    )  # fmt: skip


def _mean_and_p95(timed: list[TaskCount]) -> tuple[float | None, float | None]:
    """The percentile is the top of its bucket. The last bucket has no top, so it gives its mean."""
    sizes: Counter[float] = Counter()
    for count in timed:
        sizes[count.bucket] += count.n
    if not (total := sizes.total()):
        return None, None
    buckets = sorted(sizes, key=lambda top: (top == 0, top))
    reached = accumulate(sizes[top] for top in buckets)
    top = next(top for top, n in zip(buckets, reached, strict=True) if 100 * n >= 95 * total)
    p95 = top or sum(count.seconds for count in timed if count.bucket == 0) / sizes[0]
    return round(sum(count.seconds for count in timed) / total, 6), round(p95, 6)
