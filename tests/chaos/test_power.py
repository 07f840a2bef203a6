"""Tests the simulated power cut, then cuts the power on each writer of worklane's own files."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.chaos import power, shim
from worklane import Ledger
from worklane.adapters import spool
from worklane.adapters.spool import draining
from worklane.ledger.access import first_token

FILES = """
import os
def sync(*paths):
    for path in paths:
        os.fsync(os.open(path, os.O_RDONLY))
def put(path, text, offset=0):
    os.pwrite(os.open(path, os.O_WRONLY | os.O_CREAT), text.encode(), offset)
def die(*_):
    os._exit(0)
"""
LEDGER = """
from pathlib import Path
from worklane import Ledger
ledger = Ledger("work.db")
"""
SPOOL = """
from worklane.adapters import spool
def append(name):
    assert spool.append("new/spool", {"source": "control", "source_id": name})
"""


class Machine:
    def __init__(self, folder):
        self.disk = folder / "disk"
        self.disk.mkdir()
        self._environment = shim.build(folder, self.disk)[1]

    def run(self, *code):
        """The process ends as if killed: it closes nothing."""
        subprocess.run(
            [sys.executable, "-c", "\n".join([FILES, *code, "die()"])],
            env=os.environ | self._environment | {"PYTHONPATH": str(Path(__file__).parents[2])},
            cwd=self.disk,
            check=True,
        )

    def cut_power(self):
        power.cut(self._environment)

    def settle(self):
        power.sync_all(self._environment)

    def files(self):
        found = (path for path in self.disk.rglob("*") if path.is_file())
        return {str(path.relative_to(self.disk)): path.read_text() for path in found}

    def source_ids(self, name="work.db"):
        with closing(sqlite3.connect(self.disk / name)) as connection:
            return {id for (id,) in connection.execute("SELECT source_id FROM runtime_work")}


@pytest.fixture(scope="module")
def used_machine(tmp_path_factory):
    return Machine(tmp_path_factory.mktemp("power"))


@pytest.fixture
def machine(used_machine):
    for path in used_machine.disk.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    used_machine.settle()
    return used_machine


@pytest.mark.parametrize(
    ("code", "left"),
    [
        ("put('a', 'NEWER')", {"a": "old"}),
        ("put('a', 'N', 1); put('a', '!', 3); sync('a'); put('a', 'lost')", {"a": "oNd!"}),
        ("f = open('a', 'w'); f.write('N'); f.flush(); os.fdatasync(f)", {"a": "N"}),
        ("os.truncate('a', 1)", {"a": "old"}),
        ("put('b', 'new'); sync('b')", {"a": "old"}),
        ("put('b', 'new'); sync('.')", {"a": "old", "b": ""}),
        ("put('b', 'new'); sync('b'); os.rename('b', 'a')", {"a": "old"}),
        ("put('b', 'new'); sync('b'); os.rename('b', 'a'); sync('.')", {"a": "new"}),
        ("os.rename('a', 'b'); put('b', '!', 3); sync('b')", {"a": "old!"}),
        ("os.unlink('a')", {"a": "old"}),
        ("os.unlink('a'); sync('.')", {}),
        ("os.mkdir('d'); put('d/b', 'new'); sync('d/b', 'd')", {"a": "old"}),
        ("os.mkdir('d'); os.link('a', 'd/b c'); sync('d', '.')", {"a": "old", "d/b c": "old"}),
    ],
)
def test_a_power_cut_leaves_only_what_was_synced(machine, code, left):
    (machine.disk / "a").write_text("old")
    machine.settle()
    machine.run(code)
    for _ in range(2):
        machine.cut_power()
        assert machine.files() == left


def test_a_power_cut_leaves_other_folders_alone(machine):
    machine.run("put('../diskette', 'unsynced')")
    machine.cut_power()
    assert machine.disk.with_name("diskette").read_text() == "unsynced"


@pytest.mark.parametrize(("setting", "kept"), [("", {"a", "b"}), ("synchronous = 'normal'", set())])
def test_acknowledged_work_is_lost_only_with_synchronous_normal(machine, setting, kept):
    Ledger(machine.disk / "work.db").close()
    (machine.disk / "settings.toml").write_text(f"[storage]\n{setting}")
    machine.settle()
    machine.run(
        "os.environ['WORKLANE_CONFIG'] = 'settings.toml'",
        LEDGER,
        "for name in 'ab': ledger.create_work('control', name)",
    )
    machine.cut_power()
    assert machine.source_ids() == kept


def test_a_ledger_in_a_new_folder_survives(machine):
    machine.run("from worklane import Ledger", "Ledger('a/b/work.db').create_work('control', 'a')")
    machine.cut_power()
    assert machine.source_ids("a/b/work.db") == {"a"}


def test_a_commit_whose_writer_died_before_its_sync_survives_once_it_is_acknowledged(machine):
    Ledger(machine.disk / "work.db").close()
    machine.settle()
    create = "ledger.create_work('control', 'a')"
    unsynced = "ledger._store._writer.connection.execute('PRAGMA synchronous = off')"
    machine.run(LEDGER, "ledger.create_work('control', 'first')", unsynced, create)
    machine.run(LEDGER, create)  # it finds the item, and so writes nothing
    machine.cut_power()
    assert machine.source_ids() == {"first", "a"}


def test_a_spooled_record_survives_in_a_new_folder(machine):
    machine.run(SPOOL, "append('a')")
    machine.cut_power()
    assert spool.depth(f"{machine.disk}/new/spool")[0] == 1


def test_a_spooled_record_survives_though_the_writer_before_it_died_before_syncing(machine):
    machine.run(SPOOL, "spool.set_aside('new/spool', [], 0)")
    machine.settle()
    machine.run(SPOOL, "os.fsync = die", "append('a')")
    machine.run(SPOOL, "append('b')")
    machine.cut_power()
    assert '"b"' in machine.files()["new/spool/open.jsonl"]


@pytest.mark.parametrize("ending", ["spool.discard = die", "pass"])
def test_no_record_is_drained_twice(machine, ending):
    spool.append(f"{machine.disk}/new/spool", {"source": "control", "source_id": "a"})
    machine.settle()
    machine.run(
        LEDGER,
        SPOOL,
        "from worklane.adapters.spool import draining",
        ending,
        "draining.step(ledger._store, ledger.settings, 'new/spool')",
    )
    machine.cut_power()
    assert machine.source_ids() == {"a"}
    with Ledger(machine.disk / "work.db") as ledger:
        batches = draining.drain(ledger._store, ledger.settings, f"{machine.disk}/new/spool")
        assert not any(batch.operations for batch in batches)


def test_a_refused_record_is_kept(machine):
    machine.run(SPOOL, "spool.set_aside('new/spool', [b'torn'], 100)")
    machine.cut_power()
    assert machine.files()["new/spool/rejected.jsonl"] == "torn"


def test_a_hooks_records_survive_and_the_next_hook_goes_on_without_its_lost_state(machine):
    def hook(name):
        event = {"hook_event_name": name, "session_id": "s", "prompt": "hi", "cwd": "/"}
        machine.run(
            "import subprocess, sys",
            "hook = [sys.executable, '-m', 'worklane', 'hook', 'claude-code', '--db', 'work.db']",
            f"subprocess.run(hook, input={json.dumps(event)!r}, text=True, check=True)",
        )

    hook("UserPromptSubmit")
    machine.cut_power()
    hook("UserPromptSubmit")
    hook("Stop")
    machine.cut_power()
    with Ledger(machine.disk / "work.db") as ledger:
        assert sorted(work.status for work in ledger.list_work()) == ["done", "running"]


def test_an_archive_survives_in_a_folder_that_an_earlier_try_made(machine):
    machine.run(
        "from pathlib import Path; from worklane.ledger.retention import archive",
        "os.makedirs('a/b'); archive.append(Path('a/b'), 0, [{'n': 1}])",
    )
    machine.cut_power()
    assert json.loads(machine.files()["a/b/1970-01-01.jsonl"]) == {"n": 1}


def test_an_archive_survives_being_renamed_while_it_is_written(machine):
    machine.run(
        "from pathlib import Path; from worklane.ledger.retention import archive",
        "day = '1970-01-01.jsonl'",
        "def records(): os.rename(day, 'old'); put(day, ''); yield {'n': 1}",
        "archive.append(Path(), 0, records())",
    )
    machine.cut_power()
    assert json.loads(machine.files()["old"]) == {"n": 1}


def test_a_backup_survives_in_a_new_folder(machine):
    machine.run(
        LEDGER,
        "from worklane.ledger import maintenance",
        "ledger.create_work('control', 'a'); os.mkdir('new')",
        "maintenance.back_up(ledger, Path('new/backup.db'), lambda *_: None)",
    )
    machine.cut_power()
    assert machine.source_ids("new/backup.db") == {"a"}


def test_the_first_tokens_file_survives(machine):
    machine.run(
        LEDGER, "from worklane.ledger.access import first_token", "first_token.ensure(ledger)"
    )
    machine.cut_power()
    with Ledger(machine.disk / "work.db") as ledger:
        token = first_token.ensure(ledger)
    assert token
    assert not token.is_new


def test_a_plan_steps_patch_survives_in_a_new_folder(machine):
    machine.run(
        "from pathlib import Path; from worklane.plans import worktrees",
        "os.makedirs('plans/plan')",
        "with worktrees._atomic_write(Path('plans/plan/step.patch')) as file: file.write(b'work')",
    )
    machine.cut_power()
    assert machine.files() == {"plans/plan/step.patch": "work"}
