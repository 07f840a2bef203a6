"""Real processes that race, die and freeze."""

import json
import os
import signal
import sys
import time
from pathlib import Path
from subprocess import PIPE

import pytest

from worklane import NewWork
from worklane.testing import ManualClock, sweep


@pytest.fixture
def contenders(spawn, database, tmp_path):
    """Starts processes in one of contender.py's roles, and lets them all go at once."""

    def start(role, count=1):
        command = sys.executable, Path(__file__).with_name("contender.py"), database.location, role
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), PIPE)
        started = [spawn(*command, f"p{n}", cwd=tmp_path, **pipes) for n in range(count)]
        for process in started:
            assert hear(process) == "ready"
        for process in started:
            tell(process)
        return started

    return start


@pytest.fixture
def later(open_ledger):
    """The ledger as a monitor will see it tomorrow, when today's leases have expired."""
    return open_ledger(clock=ManualClock(time.time() + 86400))


def tell(process, line=""):
    print(line, file=process.stdin, flush=True)


def hear(process):
    return process.stdout.readline().strip() or pytest.fail(process.stderr.read())


def findings(process):
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (0, "")
    return json.loads(output)


def test_sixteen_processes_start_on_a_new_ledger_and_claim_each_item_once(contenders, database):
    taken = [name for process in contenders("claim_all", 16) for name in findings(process)]
    assert sorted(map(int, taken)) == list(range(48))
    assert database.sql("SELECT status, attempt_count FROM runtime_work") == [("done", 1)] * 48


def test_a_killed_holders_item_ends_as_timeout(contenders, later):
    [holder] = contenders("hold")
    assert hear(holder) == "holding"
    holder.kill()
    holder.wait()
    assert [work.status for work in later.list_work()] == ["running"]
    sweep(later)
    [work] = later.list_work()
    assert (work.status, work.status_reason) == ("timeout", "lease_expired")


def test_a_holder_stopped_past_expiry_and_continued_changes_nothing(contenders, later):
    [holder] = contenders("hold")
    assert hear(holder) == "holding"
    holder.send_signal(signal.SIGSTOP)
    os.waitpid(holder.pid, os.WUNTRACED)
    sweep(later)
    later.requeue(later.list_work()[0].work_id)
    successor = later.claim(owner="p0")
    history = later.events(successor.work.work_id)
    holder.send_signal(signal.SIGCONT)
    assert findings(holder) == []
    assert later.list_work() == [successor.work]
    assert later.events(successor.work.work_id) == history
    assert successor.close_out().status == "done"


def test_a_close_out_that_races_expiry_has_one_outcome_that_stands(contenders, later):
    made = later.create_many([NewWork()] * 120)
    [closer] = contenders("close_each")
    assert hear(closer) == "closing"
    tell(closer)
    sweep(later)
    assert hear(closer) == "closing"
    accepted = findings(closer)
    sweep(later)
    assert 0 < len(accepted) < len(made)
    for work in made:
        outcome = "done" if work.work_id in accepted else "timeout"
        assert [e.to_status for e in later.events(work.work_id)] == ["queued", "running", outcome]
        assert later.get(work.work_id).status == outcome


def test_of_the_replies_that_race_a_wait_one_wins_and_is_never_lost(contenders, open_ledger):
    ledger = open_ledger(clock=None)
    ledger.create_many([NewWork()] * 40)
    repliers = contenders("reply_to_each", 3)
    for n, lease in enumerate(ledger.claim_many(40, owner="agent")):
        for replier in repliers:
            tell(replier, f"ref-{n}")
        time.sleep(n % 8 / 4000)  # varies who is first
        lease.wait("user", f"ref-{n}")
        [winner] = [f"p{i}" for i, replier in enumerate(repliers) if hear(replier) != "refused"]
        work = ledger.get(lease.work.work_id)
        assert (work.status, work.reply.value) == ("queued", winner)


def test_processes_take_turns_on_a_key_in_order(contenders, open_ledger, database):
    open_ledger().create_many(NewWork("manual", n, key=f"key-{n % 2}") for n in range(60))
    for process in contenders("take_turns", 4):
        findings(process)
    for key in (0, 1):
        moves = database.sql(
            """SELECT source_id, to_status FROM runtime_work_event JOIN runtime_work USING (work_id)
               WHERE key = ? AND from_status IS NOT NULL ORDER BY event_id""",
            f"key-{key}",
        )
        assert moves == [(str(n), to) for n in range(key, 60, 2) for to in ("running", "done")]
