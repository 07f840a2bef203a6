"""The recipe in docs/how-to/deploy.md for sharing a ledger, between two real accounts."""

import json
import os
import pwd
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can become other accounts")

GROUP = 54321  # the kernel needs no name for it

# Answers each line, a Python expression, with its value or its error.
ACCOUNT = """
import json, os, sys
from worklane import Ledger, Settings, WorklaneError
from worklane.testing import memory_ledger, sweep

# Other accounts may be unable to read this Python, so one round as root imports what is needed.
with memory_ledger() as ledger:
    with ledger.track():
        sweep(ledger)

db, mode, uid, gid, *groups = sys.argv[1:]
os.setgroups([int(group) for group in groups])
os.setgid(int(gid))
os.setuid(int(uid))
os.umask(0o077)
settings = Settings.from_table({"storage": {"file_mode": mode}})
for line in sys.stdin:
    try:
        answer = eval(line)
    except WorklaneError as error:
        answer = {"error": str(error)}
    print(json.dumps(answer, default=str), flush=True)
"""


class Account:
    def __init__(self, process, uid):
        self.process, self.uid = process, uid

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def open(self):
        return self.ask("(ledger := Ledger(db, settings=settings)) and 'opened'")


@pytest.fixture
def folder():
    with tempfile.TemporaryDirectory() as name:  # other accounts cannot enter tmp_path
        os.chown(name, 0, GROUP)
        Path(name).chmod(0o2770)
        yield Path(name)


@pytest.fixture
def account(spawn, folder):
    def log_in(name, mode="0660", groups=(GROUP,)):
        user = pwd.getpwnam(name)
        arguments = folder / "ledger.db", mode, user.pw_uid, user.pw_gid, *groups
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return Account(spawn(sys.executable, "-c", ACCOUNT, *arguments, **pipes), user.pw_uid)

    return log_in


def test_members_of_the_group_share_the_ledger_and_every_file_beside_it(account, folder):
    # Only the account that makes the ledger needs the setting: the other files follow its mode.
    monitor, agent = account("daemon"), account("nobody", mode="0600")
    pointer = folder / "active-work.json"

    def assert_shared(wal_maker):
        found = {path.name: path.stat() for path in folder.iterdir()}
        beside = {f"ledger.db{end}" for end in ("", "-wal", "-shm", "-lock")}
        assert found.keys() == {*beside, pointer.name}
        assert {(stat.S_IMODE(s.st_mode), s.st_gid) for s in found.values()} == {(0o660, GROUP)}
        assert found["ledger.db-wal"].st_uid == wal_maker.uid

    assert monitor.open() == "opened"
    work_id = monitor.ask("ledger.create_work().work_id")
    assert monitor.ask("sweep(ledger)") is None
    assert agent.open() == "opened"
    assert agent.ask("(lease := ledger.claim(owner='agent')).work.work_id") == work_id
    assert agent.ask("sweep(ledger)") is None
    assert work_id in pointer.read_text()
    assert pointer.stat().st_uid == agent.uid
    assert_shared(wal_maker=monitor)

    # The last to close removes the WAL. Now the agent makes it, and dies with a commit in it.
    assert [each.ask("ledger.close()") for each in (monitor, agent)] == [None, None]
    assert agent.open() == "opened"
    assert agent.ask(f"ledger.close_out({work_id!r}, token=lease.token).status") == "done"
    agent.process.kill()
    agent.process.wait()
    assert monitor.open() == "opened"
    assert monitor.ask(f"ledger.get({work_id!r}).status") == "done"
    assert monitor.ask("sweep(ledger)") is None
    assert json.loads(pointer.read_text())["active"] == []
    assert_shared(wal_maker=agent)


def test_a_private_ledger_is_refused_until_its_files_are_opened_to_the_group(account, folder):
    monitor, agent = account("daemon", mode="0600"), account("nobody")
    assert monitor.open() == "opened"
    assert "permission" in agent.open()["error"].lower()

    for file in folder.iterdir():
        file.chmod(0o660)
    assert agent.open() == "opened"
    assert agent.ask("ledger.create_work().status") == "queued"


def test_an_account_outside_the_group_is_refused(account):
    monitor, outsider = account("daemon"), account("nobody", groups=())
    assert monitor.open() == "opened"
    assert "permission" in outsider.open()["error"].lower()
