"""No call waits for ever on a silent server, and no frozen client keeps its locks."""

import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from subprocess import PIPE

import pytest

from tests.support.postgres.proxy import Proxy
from tests.support.postgres.server import free_port
from tests.support.processes import WORKLANE, eventually
from worklane import Ledger, NewWork, Settings, StorageError
from worklane.adapters.spool import write_health
from worklane.model.errors import Unreachable
from worklane.store.postgres import channels, pool, sessions
from worklane.store.work import items
from worklane.testing import sweep

pytestmark = pytest.mark.parametrize("database", ["postgres"], indirect=True)

SHORT_TIMEOUT = Settings.from_table({"storage": {"busy_timeout": "300ms"}})
FREE_ROWS = "SELECT 1 FROM runtime_work FOR UPDATE SKIP LOCKED"


@pytest.fixture
def proxy(server):
    with closing(Proxy(server.url)) as proxy:
        yield proxy


@pytest.fixture
def short_margin(monkeypatch):
    for module in (sessions, pool):
        monkeypatch.setattr(module, "MARGIN", 1.0)


@contextmanager
def frozen_backends(database, program):
    sql = "SELECT pid FROM pg_stat_activity WHERE application_name = ?"
    pids = [pid for (pid,) in database.sql(sql, program)]
    assert pids
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)


def test_a_silent_server_is_an_error_and_is_used_again_when_it_answers(
    database, proxy, short_margin, monkeypatch
):
    # Else a busy machine makes the create read the clock first, and it is never sent.
    monkeypatch.setattr(channels, "_CLOCK_READ_LASTS", 60)
    monkeypatch.setattr(channels, "_LONGEST_CLOCK_READ", 60)
    with Ledger(f"{proxy.url}?schema={database.schema}", settings=SHORT_TIMEOUT) as ledger:
        proxy.silent = True
        with pytest.raises(Unreachable, match=r"may or may not be stored.*gave no answer"):
            ledger.create_work()
        with pytest.raises(Unreachable, match="did not accept a connection"):
            ledger.list_work()
        proxy.silent = False

        def created():
            with suppress(Unreachable):
                return ledger.create_work()

        assert [eventually(created)] == ledger.list_work()


def test_frozen_backends_cost_one_call_and_are_all_replaced(database, short_margin):
    with Ledger(f"{database.location}&application_name=cold", settings=SHORT_TIMEOUT) as ledger:
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(ledger._store.read, [lambda tx: tx.all("SELECT pg_sleep(0.2)")] * 4))
        with frozen_backends(database, "cold"):
            with pytest.raises(Unreachable, match="gave no answer"):
                ledger.list_work()
            assert [ledger.list_work() for _ in range(4)] == [[]] * 4


def test_a_query_that_is_only_slow_names_the_setting(database):
    with (
        Ledger(database.location, settings=SHORT_TIMEOUT) as ledger,
        pytest.raises(StorageError, match=r"statement timeout.*raise storage\.busy_timeout"),
    ):
        ledger._store.read(lambda tx: tx.all("SELECT pg_sleep(60)"))


def test_a_stopped_server_and_a_lock_are_told_apart(database, caplog):
    with pytest.raises(StorageError) as stopped:
        Ledger(f"postgresql://127.0.0.1:{free_port()}/locked", settings=SHORT_TIMEOUT)
    with Ledger(database.location, settings=SHORT_TIMEOUT) as ledger, database.connect() as other:
        other.execute("LOCK runtime_work")
        with pytest.raises(StorageError) as locked:
            ledger.create_work()
        assert f"backend {other.info.backend_pid} holds" in str(locked.value)
        assert ledger._store.blocking_lock(0) in str(locked.value)
    assert write_health.category(stopped.value) == "unreachable"
    assert write_health.category(locked.value) == "locked"
    assert not caplog.records  # psycopg's pool would log each failure again


def test_a_signal_handler_can_write_unless_it_needs_the_locks_of_the_call_below(open_ledger):
    ledger = open_ledger({"storage": {"busy_timeout": "1h"}})
    ledger.create_many([NewWork(), NewWork()])
    locked, free = ledger.claim_many(2, owner="me")

    def handler(*_):
        free.release()
        with pytest.raises(StorageError, match=r"stayed locked for 0\.25s"):
            locked.release()

    def interrupted(tx):
        items.lock(tx, locked.work.work_id)
        signal.raise_signal(signal.SIGUSR1)

    before = signal.signal(signal.SIGUSR1, handler)
    try:
        ledger._store.write(interrupted)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert (locked.renew().status, free.work.status) == ("running", "queued")


def test_a_client_that_freezes_halfway_through_a_request_loses_its_locks(
    database, proxy, monkeypatch
):
    monkeypatch.setattr(sessions, "FROZEN_AFTER", 1.5)
    with Ledger(f"{proxy.url}?schema={database.schema}") as ledger, ThreadPoolExecutor(1) as thread:
        ledger.create_many([NewWork() for _ in range(100)])
        leases = ledger.claim_many(100, owner="me")
        proxy.cut_at = b";COMMIT"
        closed = thread.submit(ledger.close_many, leases)
        eventually(lambda: not database.sql(FREE_ROWS))
        proxy.cut_at = None
        eventually(lambda: len(database.sql(FREE_ROWS)) == 100)
        assert len(closed.result()) == 100


FREEZES_BEFORE_IT_READS = """
import os, signal, sys, threading
from worklane import Ledger
from worklane.store.postgres import sessions

def read_slowly(tx):
    tx.all("SELECT 1 FROM runtime_work FOR UPDATE")
    print(flush=True)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGSTOP)).start()
    tx.all("SELECT pg_sleep(0.6), repeat('x', 50000000)")

sessions.FROZEN_AFTER = 1
Ledger(sys.argv[1])._store.write(read_slowly)
"""


@pytest.mark.parametrize("over", ["url", "socket_url"])
def test_a_client_that_freezes_before_a_large_answer_loses_its_locks(
    database, server, ledger, spawn, monkeypatch, over
):
    monkeypatch.setattr("worklane.store.postgres.locks.FROZEN_AFTER", 1)
    monkeypatch.setattr("worklane.store.postgres.store.FROZEN_AFTER", 0)
    ledger.create_work()
    location = f"{getattr(server, over)}?schema={database.schema}"
    spawn(sys.executable, "-c", FREEZES_BEFORE_IT_READS, location, stdout=PIPE).stdout.readline()
    assert not database.sql(FREE_ROWS)
    # Only a Unix socket needs the monitor's help.
    eventually(lambda: (over == "socket_url" and sweep(ledger)) or database.sql(FREE_ROWS))


@pytest.fixture
def run(database, proxy, spawn, tmp_path, open_ledger):
    """Starts a program that ignores TERM, and then silences the server for it alone."""
    ledger, config = open_ledger(clock=None), tmp_path / "run.toml"

    def start(settings, *options, script="trap '' TERM; echo $$; exec sleep 100"):
        config.write_text(settings)
        db = "--db", f"{proxy.url}?schema={database.schema}", "--config", config
        process = spawn(
            *WORKLANE, "run", *db, *options, "sh", "-c", script, stdout=PIPE, stderr=PIPE
        )
        pid = int(process.stdout.readline())
        proxy.silent = True
        return process, pid, ledger

    return start


@pytest.mark.parametrize("renew_every", [0.5, 4])
def test_a_program_that_is_cut_off_is_gone_before_its_lease_lapses(database, run, renew_every):
    process, pid, ledger = run(f"[defaults]\nlease_ttl = 5\nrenew_every = {renew_every}\ngrace = 1")
    eventually(lambda: not Path(f"/proc/{pid}").exists())
    [work] = ledger.list_work()
    assert time.time() < work.lease_expires_at + work.policy.grace
    assert "could not be renewed" in next(line for line in process.stderr if "stopping" in line)


def test_the_execution_timeout_needs_no_answer_from_the_ledger(database, run):
    process, pid, _ = run(
        "[storage]\nbusy_timeout = 600", "--execution-timeout=1", "--kill-after=0"
    )
    assert "past its execution timeout" in process.stderr.readline()
    eventually(lambda: not Path(f"/proc/{pid}").exists())


def test_a_signal_needs_no_answer_from_the_ledger(database, run):
    process, *_ = run("[storage]\nbusy_timeout = 0.2", script="echo $$; exec sleep 100")
    process.terminate()
    assert process.wait(30) == 1
    assert "exit status 143 is not recorded" in process.stderr.read()
