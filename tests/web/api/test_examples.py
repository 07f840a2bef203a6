"""The workers in examples/, against a real server."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import program

EXAMPLES = Path(__file__).parents[3] / "examples"
BRIEF = {"lease_ttl": "5s", "renew_every": "100ms"}


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture(params=[("sh", "worker.sh"), ("node", "worker.mjs")], ids=["curl", "node"])
def start(request, url, issue_token, spawn):
    runner, name = request.param
    for needed in (runner, "curl", "jq"):
        program(needed)

    def start_worker(latency, token=None):
        token = token or issue_token("counter", "work")
        env = {"WORKLANE_URL": url, "WORKLANE_TOKEN": token, "WAIT": "0.1", "LATENCY": latency}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return spawn(runner, EXAMPLES / name, env={**os.environ, **env}, **pipes)

    return start_worker


def test_the_worker_renews_closes_out_and_fails(start, ledger):
    good = ledger.create_work(task="count-words", payload={"text": 'a "b" $(c)'}, policy=BRIEF)
    bad = ledger.create_work(task="count-words", payload={}, policy=BRIEF)
    worker = start("0.7")
    assert worker.communicate()[0].split() == [good.work_id, "done", bad.work_id, "failed"]
    assert worker.returncode == 0
    assert ledger.get(good.work_id).result == {"words": 3}
    assert "lease_renewed" in [event.event_type for event in ledger.events(good.work_id)]
    failed = ledger.get(bad.work_id)
    assert failed.error_class == "validation" and "the payload has no text" in failed.summary


def test_the_worker_drops_a_job_whose_lease_is_lost(start, ledger):
    batches = ledger._follow()
    work = ledger.create_work(task="count-words", payload={"text": "a"}, policy=BRIEF)
    worker = start("20")
    next(batch for batch in batches if any(event.event_type == "claimed" for event in batch))
    ledger.cancel(work.work_id)
    assert worker.wait(10) == 0
    assert ledger.get(work.work_id).status == "cancelled"


def test_the_worker_says_that_its_token_is_refused(start):
    worker = start("0", token="wlt_revoked")
    assert "needs a valid token" in worker.communicate()[1]
    assert worker.returncode != 0
