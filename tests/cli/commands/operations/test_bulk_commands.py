"""The filters on the command line, and `requeue` and `cancel` with them."""

import json
import os
import pty
import subprocess

import pytest

from tests.support.processes import WORKLANE
from tests.support.situations import failed, unknown
from worklane.ledger.operations import bulk
from worklane.model.times import iso

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def exported(cli, *flags):
    return [json.loads(line) for line in cli("export", *flags).out.splitlines()]


def test_list_export_and_requeue_agree(cli, live):
    parent = live.create_work().work_id
    wanted = failed(live, task="a", key="k", parent_id=parent)
    live.claim(live.create_work(task="b", key="l").work_id, owner="w").fail("bug")
    for flag in ("--task=a", "--key=k", "--error-class=validation", f"--parent={parent}"):
        assert (
            cli("list", flag, "--json").json == exported(cli, flag) == [live.get(wanted).to_json()]
        )
        assert cli("requeue", flag, "--dry-run", "--json").json["matched"] == 1
    assert len(cli("list", "--task=a", "--task=b", "--since=1h", "--json").json) == 2
    assert cli("list", "--until=1h").out == "No work matches.\n"


@on_sqlite
def test_an_export_tests_the_time_of_creation_unless_told_otherwise(cli, ledger, clock):
    work_id = ledger.create_work().work_id
    clock.advance(60)
    ledger.cancel(work_id)
    since = f"--since={iso(clock.now())}"
    assert exported(cli, since) == []
    assert exported(cli, since, "--time-of=status") == cli("list", since, "--json").json != []


@on_sqlite
def test_without_a_terminal_nothing_changes_until_yes(cli, live):
    work_id = failed(live, task="a")
    asked = cli("requeue", "--task", "a", stdin=b"y\n")
    assert (asked.status, live.get(work_id).status) == (2, "failed")
    assert asked.out.startswith("1 item to requeue") and "nothing was changed" in asked.err
    assert json.loads(cli("requeue", "--task", "a", "--json").out)["matched"] == 1
    assert cli("requeue", "--task", "a", "--yes").out.endswith("requeued 1 item\n")
    assert cli("requeue", "--task", "a").status == 0
    assert cli("cancel", "--task", "a", "--summary", "no", "-y", "--json").json["changed"] == 1
    assert live.get(work_id).summary == "no"


@on_sqlite
def test_a_slip_is_refused(cli, live):
    work_id = live.create_work(task="a").work_id
    for slip in (
        [],
        [""],
        ["--task", "a", "--key", ""],
        ["--task", "a", "--status", ""],
        ["--since", "1h", "--since", "9d"],
        [work_id, "--task", "b"],
        [work_id, "--dry-run"],
    ):
        assert cli("cancel", *slip, "--yes").status == 2, slip
    assert live.get(work_id).status == "queued"


@on_sqlite
def test_refusals_are_listed_and_set_the_exit_status(cli, live):
    live.cancel(work_id := unknown(live))
    outcome = cli("requeue", "--status", "cancelled", "--yes")
    assert outcome.status == 4 and f"refused: {work_id} has an effect" in outcome.out


@on_sqlite
def test_an_interrupt_reports_what_was_done(cli, live, monkeypatch):
    for _ in range(3):
        failed(live, task="a")
    change = bulk._change

    def interrupted(tx, selection, match, *rest):
        if match == selection.matches[2]:
            raise KeyboardInterrupt
        return change(tx, selection, match, *rest)

    with monkeypatch.context() as patched:
        patched.setattr(bulk, "BATCH", 2)
        patched.setattr(bulk, "_change", interrupted)
        stopped = cli("requeue", "--task", "a", "--yes")
    assert stopped.status == 130 and "requeued 2" in stopped.out and "run it again" in stopped.err
    assert cli("requeue", "--task", "a", "--yes", "--json").json["changed"] == 1


@on_sqlite
@pytest.mark.parametrize(("answer", "status"), [(b"\n", "failed"), (b"Y\n", "queued")])
def test_on_a_terminal_it_asks(database, live, answer, status):
    work_id = failed(live, task="a")
    ours, theirs = pty.openpty()
    os.write(ours, answer)
    command = [*WORKLANE, "requeue", "--task", "a", "--db", database.location]
    subprocess.run(command, stdin=theirs, stdout=theirs, stderr=theirs, timeout=60, check=False)
    os.close(theirs)
    shown = b""
    while b"[y/N]" not in shown:
        shown += os.read(ours, 4096)
    os.close(ours)
    assert b"Requeue 1 item?" in shown and live.get(work_id).status == status
