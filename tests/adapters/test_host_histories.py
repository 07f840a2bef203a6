"""Histories told through the hooks, ingest and APScheduler, and the true record of each.

A record is the item's statuses with the second at which each began, and its error class.
"""

import io
import json
from contextlib import closing
from datetime import UTC, datetime
from itertools import zip_longest
from types import SimpleNamespace

import pytest
from apscheduler import events

from tests.support.hosts.sightings import WAYS, Sighting
from worklane.adapters import track_scheduler
from worklane.adapters.ingest import ingest
from worklane.testing import sweep


@pytest.fixture(params=WAYS)
def seen(request, database, tmp_path, clock):
    with closing(Sighting(request.param, database, tmp_path, clock)) as sighting:
        yield sighting


def play(seen, clock, histories, tell):
    """Tell each history's next step once a second. Then the host dies, and five minutes pass."""
    start = clock.now()
    for steps in zip_longest(*(steps for steps, _ in histories.values())):
        for name, step in zip(histories, steps, strict=True):
            for _ in range(0 if step is None else 2 if seen.way == "twice" else 1):
                tell(name, step)
        seen.pause()
        clock.advance(1)
    seen.finish()
    clock.advance(start + 300 - clock.now())
    sweep(seen.ledger)
    return start


def records(seen, start):
    found = []
    for work, history in seen.finish():
        moves = [f"{e.to_status}@{e.created_at - start:g}" for e in history if e.to_status]
        found.append((work.source_id, " ".join(filter(None, [*moves, work.error_class]))))
    return sorted(found)


def truths(histories):
    return sorted((name, record) for name, (_, record) in histories.items())


def message(hooks, name, **at):
    hooks.on_message(name, endpoint=name, text="hi", **at)


def answer(hooks, name, **at):
    hooks.on_message(f"answer to {name}", endpoint=name, text="yes", **at)


def start(hooks, name, **at):
    hooks.on_started("conversation", name, **at)


def ask(hooks, name, **at):
    hooks.on_waiting("conversation", name, ref=name, **at)


def end(status="done", **fields):
    return lambda hooks, name, **at: hooks.on_ended(
        "conversation", name, status=status, **fields, **at
    )


ASKED = "queued@0 running@1 waiting_user@2"
HOOKS = {
    "never started": ([message], "queued@0"),
    "answered": ([message, start, end()], "queued@0 running@1 done@2"),
    "fails": (
        [message, start, end("failed", error_class="network")],
        "queued@0 running@1 failed@2 network",
    ),
    "cancelled in the queue": ([message, end("cancelled")], "queued@0 cancelled@1"),
    "only its end is told": ([end()], "queued@0 running@0 done@0"),
    "told backwards": ([end(), start, message], "queued@0 running@0 done@0"),
    "ends twice": ([start, end(), end("failed")], "queued@0 running@0 done@1"),
    "still waits": ([message, start, ask], ASKED),
    "resumes": ([message, start, ask, start, end()], f"{ASKED} running@3 done@4"),
    "gets its reply": (
        [message, start, ask, answer, start, end()],
        f"{ASKED} queued@3 running@4 done@5",
    ),
    "asks again": ([message, start, ask, start, ask], f"{ASKED} running@3 waiting_user@4"),
    "its question is delivered again": ([message, start, ask, message], ASKED),
    "its host dies": ([message, start], "queued@0 running@1 timeout@300"),
}


def test_each_history_of_hooks_leaves_its_true_record(seen, clock):
    began = play(seen, clock, HOOKS, lambda name, step: step(seen.recorder, name))
    assert records(seen, began) == truths(HOOKS)


def submitted(job, due):
    return events.JobSubmissionEvent(events.EVENT_JOB_SUBMITTED, job, "default", [due])


def displaced(job, due):
    return events.JobSubmissionEvent(events.EVENT_JOB_MAX_INSTANCES, job, "default", [due])


def ran(code, error=None):
    return lambda job, due: events.JobExecutionEvent(code, job, "default", due, exception=error)


EXECUTED, MISSED = ran(events.EVENT_JOB_EXECUTED), ran(events.EVENT_JOB_MISSED)
JOBS = {
    "runs": ([submitted, EXECUTED], "queued@0 running@0 done@1"),
    "ends before it is reported": ([EXECUTED, submitted], "queued@0 running@0 done@0"),
    "raises": (
        [submitted, ran(events.EVENT_JOB_ERROR, ConnectionError("no\0route \ud800"))],
        "queued@0 running@0 failed@1 network",
    ),
    "exits": (
        [submitted, ran(events.EVENT_JOB_ERROR, SystemExit(1))],
        "queued@0 running@0 failed@1 unclassified",
    ),
    "missed in the pool": ([submitted, MISSED], "queued@0 running@0 cancelled@1 missed"),
    "missed before it is reported": ([MISSED, submitted], "queued@0 cancelled@0 missed"),
    "overlaps": ([displaced], "queued@0 cancelled@0 overlap"),
    "its host dies": ([submitted], "queued@0 running@0 timeout@300"),
}


def test_each_history_of_a_scheduled_job_leaves_its_true_record(seen, clock):
    listeners, due = [], datetime(2026, 1, 1, tzinfo=UTC)
    scheduler = SimpleNamespace(add_listener=lambda listener, _: listeners.append(listener))
    track_scheduler(scheduler, seen.recorder)
    began = play(seen, clock, JOBS, lambda name, step: listeners[0](step(name, due)))
    assert records(seen, began) == truths(JOBS)


def test_a_scheduled_job_that_raises_leaves_its_traceback_and_place(seen):
    listeners, due = [], datetime(2026, 1, 1, tzinfo=UTC)
    scheduler = SimpleNamespace(add_listener=lambda listener, _: listeners.append(listener))
    track_scheduler(scheduler, seen.recorder)
    try:
        {}["total"]
    except KeyError as error:
        failed = events.JobExecutionEvent(events.EVENT_JOB_ERROR, "j", "", due, exception=error)
    listeners[0](failed)
    [(work, _)] = seen.finish()
    [traceback] = seen.ledger.tracebacks(work.work_id)
    assert '{}["total"]' in traceback.text and "test_host_histories.py:" in traceback.place
    assert seen.ledger.failures()[0].place == traceback.place


def line(**fields):
    return lambda ledger, name: feed(ledger, {"id": name, **fields})


def feed(ledger, record):
    reports = list(ingest(ledger, io.BytesIO(json.dumps(record).encode())))
    assert not any(report.bad for report in reports)


def reply(ledger, name):
    feed(ledger, {"source": "conversation", "id": f"answer to {name}", "endpoint": name})


def worker(act):
    def step(ledger, name):
        [work] = [work for work in ledger.list_work() if work.source_id == name]
        if work.status == "queued":
            act(ledger.claim(work.work_id, owner="worker"), name)

    return step


MESSAGE = line(source="conversation")
FINISH = worker(lambda lease, _: lease.close_out())
WAIT = worker(lambda lease, name: lease.wait("user", name))
LINES = {
    "a message": ([MESSAGE], "queued@0"),
    "a command": ([line(source="control", command="ping")], "queued@0"),
    "a run": (
        [line(source="scheduler", run_id=1), line(source="scheduler", run_id="1")],
        "queued@0",
    ),
    "sent again when done": ([MESSAGE, FINISH, MESSAGE], "queued@0 running@1 done@1"),
    "answered": ([MESSAGE, WAIT, reply], "queued@0 running@1 waiting_user@1 queued@2"),
    "an old answer to a new question": (
        [MESSAGE, WAIT, reply, WAIT, reply],
        "queued@0 running@1 waiting_user@1 queued@2 running@3 waiting_user@3",
    ),
}


def test_each_history_of_ingested_lines_leaves_its_true_record(seen, clock):
    began = play(seen, clock, LINES, lambda name, step: step(seen.ledger, name))
    assert records(seen, began) == truths(LINES)
