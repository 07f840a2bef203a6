"""Records the jobs of a host's APScheduler 3, as one observed item for each scheduled run."""

from datetime import datetime
from typing import Any

from apscheduler import events

from worklane.adapters.observations import Observation
from worklane.adapters.recorder import Recorder
from worklane.adapters.schedules import run_id
from worklane.model import failures
from worklane.model.output import tracebacks
from worklane.model.status import Source, Status

_OUTCOMES: dict[int, dict[str, Any]] = {
    # With no owner named, the recorder keeps the lease alive for as long as this process lives.
    events.EVENT_JOB_SUBMITTED: {"status": Status.RUNNING},
    events.EVENT_JOB_EXECUTED: {"status": Status.DONE},
    events.EVENT_JOB_ERROR: {"status": Status.FAILED},
    events.EVENT_JOB_MISSED: {
        "status": Status.CANCELLED,
        "error_class": "missed",
        "summary": "missed, as it was later than the job's misfire_grace_time",
    },
    events.EVENT_JOB_MAX_INSTANCES: {
        "status": Status.CANCELLED,
        "error_class": "overlap",
        "summary": "skipped, as the job had reached its max_instances",
    },
}


def track_scheduler(scheduler: Any, recorder: Recorder) -> None:
    """Record each run of `scheduler`'s jobs from now on. A job never waits for the ledger."""

    def listen(event: Any) -> None:
        # A quick job's end event can arrive before its submit event. That is harmless: the ledger
        # adds the missing start, and a finished item stays finished.
        outcome = _OUTCOMES[event.code]
        if event.code == events.EVENT_JOB_ERROR:
            failure, trace = failures.classify(event.exception), tracebacks.capture(event.exception)
            outcome = {
                **outcome,
                "error_class": failure.error_class,
                "summary": str(failure),
                # An error from another process has no frames, but APScheduler has their text.
                "traceback": trace.text or event.traceback,
                "place": trace.place,
            }
        for time in _run_times(event):
            recorder.record_later(
                Observation(
                    source=Source.SCHEDULER,
                    source_id=event.job_id,
                    source_run_id=run_id(time.timestamp()),
                    **outcome,
                )
            )

    scheduler.add_listener(listen, sum(_OUTCOMES))


def _run_times(event: Any) -> list[datetime]:
    if isinstance(event, events.JobSubmissionEvent):
        return list(event.scheduled_run_times)
    return [event.scheduled_run_time]
