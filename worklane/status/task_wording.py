"""Words a task's figures, in the same way for `worklane tasks` and the dashboard."""

from worklane.ledger.operations.tasks import TaskStats
from worklane.model.status import Status
from worklane.model.times import format_duration

OTHERS = "(other tasks)"

# The statuses that each column counts. Cancelled items have no column.
COLUMNS = {
    "queued": (Status.QUEUED, Status.RETRY_SCHEDULED),
    "running": (Status.RUNNING,),
    "waiting": (Status.WAITING_USER, Status.WAITING_EXTERNAL),
    "done": (Status.DONE,),
    "failed": (Status.FAILED, Status.TIMEOUT),
}


def counts(stats: TaskStats) -> dict[str, int]:
    return {name: sum(stats.counts[s] for s in statuses) for name, statuses in COLUMNS.items()}


def rates(stats: TaskStats) -> tuple[str, str]:
    """Endings and failures: in a minute, or in all if the window is all time."""
    if stats.ended_per_minute is None or stats.failed_per_minute is None:
        return f"{stats.ended:,}", f"{stats.failed:,}"
    return _rate(stats.ended_per_minute), _rate(stats.failed_per_minute)


def duration(seconds: float | None) -> str:
    return "-" if seconds is None else format_duration(seconds)


def _rate(per_minute: float) -> str:
    return f"{per_minute:,.0f}" if per_minute >= 10 else f"{per_minute:.2g}"
