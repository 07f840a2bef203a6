import threading
from datetime import UTC, datetime, timedelta

import pytest
from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from tests.support.processes import eventually
from worklane.adapters import Recorder, track_scheduler
from worklane.testing import sweep

SHORT_LEASE = {"defaults": {"lease_ttl": "600ms", "activity_fresh": "400ms", "grace": "5m"}}


@pytest.fixture
def live(open_ledger):
    return open_ledger(SHORT_LEASE, clock=None)


@pytest.fixture
def recorder(database, live):
    with Recorder(database.location, settings=live.settings) as recorder:
        yield recorder


@pytest.fixture
def scheduler(recorder):
    # The debug executor runs a job as it is submitted, so its ending is always reported first.
    scheduler = BackgroundScheduler(
        timezone=UTC,
        executors={"inline": DebugExecutor()},
        job_defaults={"misfire_grace_time": None},
    )
    track_scheduler(scheduler, recorder)
    scheduler.start()
    yield scheduler
    scheduler.pause()
    scheduler.shutdown(wait=False)


def refuse():
    raise ConnectionError("no route")


@pytest.mark.parametrize("executor", ["default", "inline"])
def test_each_run_is_one_item_whichever_event_comes_first(scheduler, recorder, live, executor):
    heard = []
    scheduler.add_listener(lambda event: heard.append(type(event).__name__))
    past = datetime(2020, 1, 1, tzinfo=UTC)
    options = {"executor": executor, "trigger": "date", "run_date": past}
    scheduler.add_job(lambda: "a secret", id="fine", **options)
    scheduler.add_job(refuse, id="broken", **options)
    scheduler.add_job(refuse, id="late", misfire_grace_time=1, **options)
    eventually(lambda: heard.count("JobSubmissionEvent") == heard.count("JobExecutionEvent") == 3)
    assert recorder.flush()
    found = live.list_work()
    assert sorted((w.source_id, w.status, w.error_class, w.result) for w in found) == [
        ("broken", "failed", "network", None),
        ("fine", "done", None, None),
        ("late", "cancelled", "missed", None),
    ]
    assert {(w.source_run_id, w.claim_mode) for w in found} == {
        ("2020-01-01T00:00:00Z", "observed")
    }


def test_runs_submitted_together_are_items_of_their_own(scheduler, live):
    first = datetime.now(UTC) - timedelta(minutes=150)
    scheduler.add_job(int, "interval", hours=1, next_run_time=first, coalesce=False)
    eventually(lambda: [work.status for work in live.list_work()] == ["done"] * 3)
    assert len({work.source_run_id for work in live.list_work()}) == 3


def test_a_long_job_keeps_its_lease_and_the_runs_it_displaces_are_recorded(scheduler, live):
    finish = threading.Event()
    job = scheduler.add_job(
        finish.wait, "interval", (60,), hours=1, next_run_time=datetime.now(UTC)
    )
    try:
        (run,) = eventually(lambda: live.list_work(status="running"))

        def renewed_past_its_first_lease():
            sweep(live)
            work = live.get(run.work_id)
            assert work.status == "running"
            return work.updated_at > run.lease_expires_at

        eventually(renewed_past_its_first_lease)
        job.modify(next_run_time=datetime.now(UTC))
        (skipped,) = eventually(lambda: live.list_work(status="cancelled"))
        assert (skipped.error_class, skipped.started_at) == ("overlap", None)
    finally:
        finish.set()
    eventually(lambda: live.get(run.work_id).status == "done")
