"""`worklane run`, with real programs and real signals."""

import json
import os
import shlex
import signal
import subprocess
from contextlib import closing
from subprocess import PIPE

import pytest

from tests.support.processes import WORKLANE, eventually
from worklane.monitor.duties import active_work_file

SETTINGS = """
[defaults.retry]
initial_backoff_sec = 0.05
[source.control]
lease_ttl = "300ms"
renew_every = "100ms"
grace = "200ms"
[source.conversation]
renew_every = "50ms"
[source.conversation.retry]
initial_backoff_sec = 200
jitter = "none"
[storage]
busy_timeout = "{busy}"
[monitor]
listen = "off"
sweep_every = "100ms"
"""
CLI = shlex.join(WORKLANE)
FAMILY = "sleep 100 & echo $$ $!; wait"


@pytest.fixture
def ledger(open_ledger):
    return open_ledger(clock=None)


@pytest.fixture
def start(spawn, ledger, database, tmp_path):
    def start(script, *options, busy="15s", command=("--", "sh", "-c")):
        config = tmp_path / f"{busy}.toml"
        if not config.exists():
            config.write_text(SETTINGS.format(busy=busy))
        return spawn(
            *WORKLANE, "run", "--db", database.location, "--config", config, *options,
            *command, script, stdin=PIPE, stdout=PIPE, stderr=PIPE, cwd=tmp_path,
        )  # fmt: skip

    return start


def finish(process, text=""):
    out, err = process.communicate(text, timeout=60)
    return process.returncode, out, err


def item(ledger):
    return eventually(ledger.list_work)[0]


def gone(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return state.strip()[:1] in ("", "Z")


def test_stdio_passes_through_and_exit_0_is_done(start, ledger):
    script = "cat; echo oops >&2"
    assert finish(start(script), "hello") == (0, "hello", "oops\n")
    assert (item(ledger).status, item(ledger).payload) == (
        "done",
        {"command": ["sh", "-c", script]},
    )


def test_options_after_the_programs_name_are_the_programs(start):
    assert finish(start("--json", command=["echo", "--db"])) == (0, "--db --json\n", "")


def test_json_puts_the_final_item_on_stderr(start):
    status, out, err = finish(start("echo mine; exit 7", "--json", "--owner", "me"))
    work = json.loads(err)
    assert (status, out, work["status"], work["owner"]) == (7, "mine\n", "failed", "me")
    assert work["summary"].endswith("exited with status 7")


def test_death_by_signal_fails_with_the_shells_status(start, ledger):
    assert finish(start("kill -TERM $$"))[0] == 143
    assert item(ledger).status == "failed"
    assert item(ledger).summary.endswith("killed by SIGTERM")


@pytest.mark.parametrize(("name", "expected"), [("./missing", 127), ("./15s.toml", 126)])
def test_a_program_that_cannot_start_is_misconfigured(start, ledger, name, expected):
    status, _, err = finish(start(name, command=[]))
    assert (status, err.count("\n")) == (expected, 1)
    assert (item(ledger).status, item(ledger).error_class) == ("failed", "misconfigured")


def test_exit_75_is_retried_until_the_attempts_run_out(start, ledger):
    status, out, _ = finish(start("echo $WORKLANE_LEASE_TOKEN; exit 75"))
    assert (status, len(set(out.split()))) == (75, 3)
    assert item(ledger).status_reason == "attempts_exhausted"


def test_a_backoff_is_reserved_and_an_interrupt_cancels_it(start, ledger):
    process = start("exit 75", "--source", "conversation")
    assert "attempt 2 of 3" in process.stderr.readline()
    assert item(ledger).claim_mode == "reserved"
    process.terminate()
    assert (finish(process)[0], item(ledger).status) == (143, "cancelled")


def test_it_waits_for_its_key_and_no_other_claimer_takes_its_turn(start, ledger):
    ahead = ledger.claim(ledger.create_work(key="k").work_id, owner="first")
    process = start("echo ran", "--key", "k")
    eventually(lambda: item(ledger).blocked)
    ahead.close_out()
    assert ledger.claim(owner="thief") is None
    assert finish(process) == (0, "ran\n", "")


def test_the_start_timeout_needs_no_monitor(start, ledger):
    ledger.create_work(key="k")
    status, out, err = finish(start("echo ran", "--key", "k", "--start-timeout", "100ms"))
    assert (status, out, item(ledger).status) == (5, "", "timeout")
    assert "start_timeout" in err


def test_every_signal_reaches_the_program(start, ledger):
    names = ["INT", "TERM", "HUP", "QUIT", "USR1", "USR2", "WINCH"]
    traps = "".join(f"trap 'echo {name}' {name}; " for name in names)
    process = start(f'{traps} echo ready; until [ "$x" ]; do read x; done')
    process.stdout.readline()
    for name in names:
        process.send_signal(signal.Signals[f"SIG{name}"])
        assert process.stdout.readline() == f"{name}\n"
    assert (finish(process, "end\n")[0], item(ledger).status) == (0, "done")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_forwarded_interrupt_cancels_and_leaves_nothing_running(start, ledger, number):
    process = start(FAMILY)
    pids = process.stdout.readline().split()
    process.send_signal(number)
    assert (finish(process)[0], item(ledger).status) == (128 + number, "cancelled")
    assert all(map(gone, pids))


def test_cancel_kills_a_group_that_ignores_term(start, ledger):
    process = start(f"trap '' TERM; {FAMILY}", "--kill-after", "200ms")
    pids = process.stdout.readline().split()
    ledger.cancel(item(ledger).work_id)
    status, _, err = finish(process)
    assert (status, err.count("\n"), "cancelled" in err) == (5, 1, True)
    assert all(map(gone, pids))


def test_an_operators_wait_is_a_lost_lease(start, ledger):
    process = start(FAMILY)
    process.stdout.readline()
    ledger.wait(item(ledger).work_id, "user", "ref")
    status, _, err = finish(process)
    assert (status, "lease is lost" in err, item(ledger).status) == (5, True, "waiting_user")


def test_the_execution_timeout_needs_no_monitor(start, ledger):
    status, _, err = finish(start(FAMILY, "--execution-timeout", "200ms"))
    assert (status, item(ledger).status, "execution_timeout" in err) == (5, "timeout", True)


def test_a_killed_run_takes_its_group_along_and_ends_timeout(start, spawn, ledger, database):
    process = start(f"trap '' TERM; {FAMILY}", "--source", "control")
    pids = process.stdout.readline().split()
    os.killpg(process.pid, signal.SIGKILL)
    eventually(lambda: all(map(gone, pids)))
    config = process.args[process.args.index("--config") + 1]
    spawn(*WORKLANE, "monitor", "--db", database.location, "--config", config)
    eventually(lambda: item(ledger).status == "timeout")


def test_a_program_may_wait_and_is_picked_up_once_answered(start, ledger):
    ask = f"{CLI} waiting $WORKLANE_WORK_ID --kind user --ref ok >/dev/null; sleep 0.3; echo asked"
    assert finish(start(ask, "--source-id", "x")) == (0, "asked\n", "")
    assert finish(start("echo ran", "--source-id", "x"))[:2] == (4, "")
    ledger.reply("ok")
    assert finish(start("echo ran", "--source-id", "x"))[:2] == (0, "ran\n")
    assert (item(ledger).status, item(ledger).attempt_count) == ("done", 1)


@pytest.mark.parametrize("status", ["done", "cancelled"])
def test_the_programs_own_close_out_stands_and_it_runs_on(start, ledger, status):
    process = start("echo $WORKLANE_LEASE_TOKEN; read x; sleep 0.3; echo end; exit 9")
    token = process.stdout.readline().strip()
    ledger.close_out(item(ledger).work_id, status, token=token)
    assert finish(process) == (9, "end\n", "")
    assert item(ledger).status == status


def test_cancel_stops_a_program_that_gave_up_its_lease(start, ledger):
    process = start("echo $WORKLANE_LEASE_TOKEN; sleep 100")
    token = process.stdout.readline().strip()
    ledger.cancel(ledger.wait(item(ledger).work_id, "user", "ref", token=token).work_id)
    assert finish(process)[0] == 5


def test_finished_work_is_refused_until_it_is_requeued(start, ledger):
    work = ledger.cancel(ledger.create_work("manual", "x").work_id)
    assert finish(start("echo ran", "--source-id", "x"))[:2] == (4, "")
    ledger.requeue(work.work_id)
    assert finish(start("echo ran", "--source-id", "x"))[:2] == (0, "ran\n")


def test_running_work_is_refused_and_named_by_the_pointer(start, ledger):
    def active():
        found = json.loads(active_work_file.location(ledger._store, ledger.settings).read_text())
        return [entry["work_id"] for entry in found["active"]]

    first = start("echo $WORKLANE_WORK_ID; cat", "--source-id", "x")
    assert first.stdout.readline().split() == active()
    assert finish(start("echo ran", "--source-id", "x"))[:2] == (4, "")
    assert (finish(first)[0], active()) == (0, [])


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_locked_ledger_neither_stops_the_program_nor_loses_its_exit(start, ledger, sqlite):
    process = start("echo ready; read x; echo $x", "--source", "conversation", busy="50ms")
    process.stdout.readline()
    with closing(sqlite.connect()) as lock:
        lock.execute("BEGIN IMMEDIATE")
        assert "could not renew" in process.stderr.readline()
        print("alive", file=process.stdin, flush=True)
        assert process.stdout.readline() == "alive\n"
        for _ in range(3):
            assert "could not renew" in process.stderr.readline()
    assert (finish(process)[0], item(ledger).status) == (0, "done")
