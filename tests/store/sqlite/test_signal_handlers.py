"""Calls from a signal handler or `__del__`, on top of another call of the same thread."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import eventually
from worklane import Ledger, StorageError
from worklane.store.state import named_values

REFUSED = "signal handler or __del__"


@pytest.fixture
def ledger(sqlite):
    with Ledger(sqlite.location) as opened:
        yield opened


@pytest.fixture
def lease(ledger):
    return ledger.claim(ledger.create_work().work_id, owner="me")


@pytest.fixture
def on_signal():
    """Sends this thread a signal whose handler makes `call`. Gives its result or its error."""
    before = signal.getsignal(signal.SIGUSR1)

    def interrupt(call):
        outcomes = []

        def handler(*_):
            try:
                outcomes.append(call())
            except StorageError as error:
                outcomes.append(error)

        signal.signal(signal.SIGUSR1, handler)
        signal.raise_signal(signal.SIGUSR1)
        return outcomes[0]

    yield interrupt
    signal.signal(signal.SIGUSR1, before)


def in_a_write(ledger, call):
    def write(tx):
        named_values.put(tx, "outer", "stored")
        return call()

    outcome = ledger._store.write(write)
    assert ledger._store.read(lambda tx: named_values.get(tx, "outer")) == "stored"
    return outcome


def test_a_write_during_a_write_is_refused_and_harms_neither(ledger, lease, sqlite, on_signal):
    with Ledger(sqlite.location) as second:
        for call in (lease.release, ledger.create_work, second.create_work):
            assert REFUSED in str(in_a_write(ledger, lambda call=call: on_signal(call)))
    assert lease.release().status == "queued"


def test_it_is_refused_while_the_renewer_waits_for_the_interrupted_write(ledger, lease, on_signal):
    with ThreadPoolExecutor(1) as renewer:

        def behind_a_renewal():
            renewal = renewer.submit(lease.renew)
            eventually(lambda: len(ledger._store._group_commit._calls) == 2)
            return on_signal(lease.release), renewal

        error, renewal = in_a_write(ledger, behind_a_renewal)
    assert REFUSED in str(error) and renewal.result().status == "running"


def test_a_finalizer_is_refused_in_the_same_way(ledger, lease):
    errors = []

    class Releases:
        def __del__(self):
            with pytest.raises(StorageError) as raised:
                lease.release()
            errors.append(raised)

    in_a_write(ledger, lambda: bool(Releases()))
    assert errors[0].match(REFUSED)


def test_reads_and_other_ledgers_work_during_a_write(ledger, lease, tmp_path, on_signal):
    assert in_a_write(ledger, lambda: on_signal(ledger.list_work)) == [lease.work]
    with Ledger(tmp_path / "other.db") as other:
        assert in_a_write(ledger, lambda: on_signal(other.create_work)).status == "queued"


def test_every_call_works_during_a_read_which_keeps_its_snapshot(ledger, lease, on_signal):
    def read(tx):
        before = tx.all("SELECT status FROM runtime_work")
        released, [listed] = on_signal(lease.release), on_signal(ledger.list_work)
        return before, released.status, listed.status, tx.all("SELECT status FROM runtime_work")

    assert ledger._store.read(read) == ([("running",)], "queued", "queued", [("running",)])


def test_a_ledger_in_memory_refuses_every_call_during_any_other(on_signal):
    with Ledger(":memory:") as ledger:
        for outer in (ledger._store.read, ledger._store.write):
            for inner in (ledger.list_work, ledger.create_work):
                assert REFUSED in str(outer(lambda _, inner=inner: on_signal(inner)))


def test_a_close_waits_for_the_end_of_the_interrupted_call(ledger, sqlite, on_signal):
    ledger._store.write(lambda tx: (on_signal(ledger.close), named_values.put(tx, "outer", "1")))
    assert sqlite.sql("SELECT value FROM runtime_work_state WHERE name = 'outer'") == [("1",)]
    with pytest.raises(StorageError, match="closed"):
        ledger.list_work()


def test_a_release_just_after_a_renewal_is_not_forgotten(ledger, lease, on_signal, monkeypatch):
    def renew_and_get_a_signal(*arguments, **options):
        renewed = Ledger.renew(ledger, *arguments, **options)
        on_signal(lease.release)
        return renewed

    monkeypatch.setattr(ledger, "renew", renew_and_get_a_signal)
    lease.renew()
    assert not lease.held


@pytest.mark.parametrize("when", ["before the commit", "after the commit"])
def test_a_handlers_error_reaches_its_own_thread_and_repeats_no_write(when, ledger, monkeypatch):
    store, transact = ledger._store, ledger._store._transact
    entered, go = threading.Event(), threading.Event()

    def transact_and_get_an_alarm(*arguments):
        monkeypatch.undo()
        transact(*arguments)
        raise TimeoutError

    def count(tx):
        named_values.put(tx, "count", f"{named_values.get(tx, 'count') or ''}|")
        if when == "before the commit":
            ledger.create_work()  # refused, and the handler does not catch that

    with ThreadPoolExecutor(3) as threads:
        threads.submit(store.write, lambda _: entered.set() or go.wait(30))
        entered.wait(30)
        leader = threads.submit(store.write, lambda _: None)
        eventually(lambda: len(store._group_commit._calls) == 2)
        follower = threads.submit(store.write, count)
        eventually(lambda: len(store._group_commit._calls) == 3)
        if when == "after the commit":
            monkeypatch.setattr(store, "_transact", transact_and_get_an_alarm)
        go.set()
    stored = store.read(lambda tx: named_values.get(tx, "count"))
    assert "may be stored" in str(follower.exception())
    if when == "after the commit":
        assert (type(leader.exception()), stored) == (TimeoutError, "|")
    else:
        assert (REFUSED in str(leader.exception()), stored) == (True, None)


STORM = """
import signal, sys, time, worklane

ledger, armed, refusals = worklane.Ledger(sys.argv[1]), False, 0

def handler(*_):
    global armed
    if armed:
        armed = False
        lease.renew()

policy = {"lease_ttl": "1h", "renew_every": "1ms"}
with ledger.track(policy=policy) as lease:
    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.0007)
    while refusals < 300:
        try:
            armed = True
            ledger.get(ledger.create_work().work_id)
            armed = False
        except worklane.StorageError as error:
            assert "signal handler" in str(error), error
            refusals += 1
    signal.setitimer(signal.ITIMER_REAL, 0)
    worklane.Ledger(sys.argv[1]).create_work()
print(lease.work.status)
"""


def test_signals_at_any_moment_leave_no_lock_behind(sqlite):
    command = sys.executable, "-c", STORM, sqlite.location
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.stdout == "done\n", done.stderr
