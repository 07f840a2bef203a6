"""A SQLite writer that is frozen inside its transaction, as a real process."""

import json
import os
import signal
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from worklane import Ledger, Settings, status
from worklane.cli import app
from worklane.store.sqlite import lock_holders
from worklane.testing import sweep

SHORT_TIMEOUT = Settings.from_table({"storage": {"busy_timeout": "50ms"}})
OTHER = "import sqlite3; c = sqlite3.connect(db); "
HOLDERS = {
    "worklane": "import worklane; worklane.Ledger(db)._store.write(freeze)",
    "worklane, before BEGIN": "import worklane; worklane.Ledger(db)._store._exclusively(freeze)",
    "another program": OTHER + "c.execute('BEGIN IMMEDIATE'); freeze()",
    "exclusive mode": OTHER + "c.executescript('PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE')"
    "; freeze()",
}


@pytest.fixture
def freeze(sqlite, spawn):
    def start(script):
        setup = "import os, sys; db = sys.argv[1]; "
        setup += f"freeze = lambda *_: os.kill(os.getpid(), {signal.SIGSTOP:d}); "
        process = spawn(sys.executable, "-c", setup + script, sqlite.location, "secret")
        os.waitpid(process.pid, os.WUNTRACED)
        return process

    return start


@pytest.fixture
def run(sqlite, tmp_path, capsys):
    (config := tmp_path / "c.toml").write_text('[storage]\nbusy_timeout = "50ms"')
    flags = "--db", sqlite.location, "--config", str(config)
    return lambda *command: (app.main([*command, *flags]), "".join(capsys.readouterr()))


@pytest.mark.parametrize("holder", HOLDERS)
def test_status_doctor_and_a_failed_write_name_the_process(holder, sqlite, freeze, run):
    Ledger(sqlite.location).close()
    process = freeze(HOLDERS[holder])
    program = Path(f"/proc/{process.pid}/comm").read_text().strip()
    for command in (["status"], ["status", "--json"], ["doctor", "--json"], ["submit"]):
        code, output = run(*command)
        assert code == 1
        assert f"process {process.pid} ({program}, stopped) holds the write lock" in output
        assert "start `worklane monitor`" not in output and "secret" not in output
    process.kill()
    process.wait()
    assert run("doctor")[0] == 0


def test_a_lock_degrades_a_monitored_ledger_until_it_goes(sqlite):
    with Ledger(sqlite.location, settings=SHORT_TIMEOUT) as ledger:
        sweep(ledger)
        with closing(sqlite.connect()) as other:
            other.execute("BEGIN IMMEDIATE")
            during = status.of_ledger(ledger).to_json()
        after = status.of_ledger(ledger).to_json()
    own = f"this process ({os.getpid()}) holds the write lock"
    assert (during["state"], during["lock"]) == ("degraded", own)
    assert (after["state"], after["lock"]) == ("ok", None)


def test_the_lock_is_named_where_its_process_cannot_be_seen(sqlite, freeze, run, monkeypatch):
    monkeypatch.setattr(lock_holders, "_holder", lambda _: None)
    Ledger(sqlite.location).close()
    freeze(HOLDERS["another program"])
    checks = {check["check"]: check for check in json.loads(run("doctor", "--json")[1])["checks"]}
    assert checks["lock"]["level"] == "error"
    assert "another program has a transaction open" in checks["lock"]["detail"]


def test_the_process_is_found_where_the_kernel_names_another_device(sqlite, freeze, monkeypatch):
    Ledger(sqlite.location).close()
    process = freeze(HOLDERS["another program"])
    monkeypatch.setattr(os, "makedev", lambda *_: -1)
    assert f"process {process.pid} " in lock_holders.describe(Path(sqlite.location))


def test_a_reader_and_a_short_transaction_are_no_lock(sqlite, freeze):
    with Ledger(sqlite.location) as ledger, closing(sqlite.connect()) as other:
        freeze(OTHER + "c.execute('BEGIN'); c.execute('SELECT * FROM runtime_work'); freeze()")
        assert ledger._store.blocking_lock(0) is None
        entered, go = threading.Event(), threading.Event()
        write = lambda _: entered.set() or go.wait(0.1)  # noqa: E731
        threading.Thread(target=ledger._store.write, args=(write,)).start()
        entered.wait(30)
        assert ledger._store.blocking_lock(30) is None
        other.execute("BEGIN IMMEDIATE")  # the probe has left no lock behind


def test_a_ledger_that_is_locked_at_every_look_but_commits_is_only_busy(sqlite, monkeypatch):
    with Ledger(sqlite.location) as ledger, closing(sqlite.connect()) as other:

        def commit_and_lock_again(_):
            other.execute("UPDATE runtime_work_state SET value = value || '0' WHERE name = 'n'")
            other.commit()
            other.execute("BEGIN IMMEDIATE")

        other.execute("INSERT INTO runtime_work_state VALUES ('n', '1')")
        monkeypatch.setattr("worklane.store.sqlite.store.time.sleep", commit_and_lock_again)
        assert ledger._store.blocking_lock(5) is None
