"""Which lapsed leases a monitor may expire, on a clock that the test moves."""

from contextlib import closing

import pytest

from worklane.durable.worker.orphans import Orphans
from worklane.monitor.sweep import Sweeper
from worklane.store.state import named_values
from worklane.testing import sweep


@pytest.fixture
def watched(open_ledger, clock):
    """Returns a lease under a monitor, and a function that lets time pass and then sweeps."""

    def start(lease_ttl=45, renew_every=15, grace=30):
        policy = {"lease_ttl": lease_ttl, "renew_every": renew_every, "grace": grace}
        ledger = open_ledger({"defaults": policy})
        sweeper = Sweeper(ledger)

        def is_running_after(*steps):
            for seconds in steps:
                clock.advance(seconds)
                assert not sweeper.sweep().errors
            return [work.status for work in ledger.list_work()] == ["running"]

        is_running_after(0, *[5] * 4)
        ledger.create_work()
        return ledger.claim(owner="me"), is_running_after

    return start


@pytest.fixture
def lock_wait(clock, monkeypatch):
    """Makes each check of the monitor wait for the write lock for this long."""
    return lambda seconds: monkeypatch.setattr(
        named_values, "await_writable", lambda tx: setattr(tx, "now", _after(clock, seconds))
    )


def _after(clock, seconds):
    clock.advance(seconds)
    return clock.now()


def test_with_no_stall_a_lease_expires_as_soon_as_its_grace_is_over(watched):
    _, is_running_after = watched()
    assert is_running_after(*[5] * 15)
    assert not is_running_after(0.1)


def test_a_stall_that_could_hide_between_two_sweeps_earns_a_renewal_interval(watched):
    _, is_running_after = watched(lease_ttl=2, renew_every=1, grace=0)
    assert is_running_after(3, 0.9)
    assert not is_running_after(0.2)


def test_sweeps_that_are_slower_than_the_lease_still_expire_it(watched):
    _, is_running_after = watched(lease_ttl=2, renew_every=1, grace=0)
    assert not is_running_after(3, 3)


def test_sweeps_that_are_all_late_still_expire_a_lease_after_its_chance(watched):
    _, is_running_after = watched()
    assert is_running_after(100, 30, 30)  # each late sweep counts for a third of the chance
    assert not is_running_after(30)


def test_a_stall_that_ends_just_before_the_lease_lapses_counts_too(watched, lock_wait):
    _, is_running_after = watched()
    lock_wait(74)
    assert is_running_after(0)
    lock_wait(0)
    assert is_running_after(5, 5, 4)
    assert not is_running_after(1)


def test_a_second_stall_starts_the_chance_again(watched, lock_wait):
    _, is_running_after = watched()
    for seconds in (100, 14):
        lock_wait(seconds)
        assert is_running_after(2)
    lock_wait(0)
    assert is_running_after(5, 5, 4)
    assert not is_running_after(1)


def test_short_waits_without_end_do_not_keep_a_dead_lease(watched, lock_wait):
    _, is_running_after = watched()
    lock_wait(100)
    assert is_running_after(0)
    lock_wait(3)
    assert is_running_after(*[1] * 14)
    assert not is_running_after(1)


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
@pytest.mark.parametrize("sweeps", [14, 30])  # it is free just before it lapses, or long after
def test_the_chance_of_a_locked_item_starts_when_it_is_seen_free(database, watched, sweeps):
    _, is_running_after = watched()
    with closing(database.connect()) as other:
        other.execute("SELECT FROM runtime_work FOR UPDATE")
        assert is_running_after(*[5] * sweeps)
        other.rollback()  # a close would return before the server has freed the lock
    assert is_running_after(5, 5, 5, 4)
    assert not is_running_after(1)


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_locked_key_delays_the_expiry_of_no_other_item(database, ledger, clock):
    for key in ("busy", None):
        ledger.create_work(key=key, policy={"retry": {"max_attempts": 1}})
    behind_lock, other = (lease.work.work_id for lease in ledger.claim_many(2, owner="gone"))
    clock.advance("1h")
    with database.connect() as application:
        ledger.create_work(key="busy", connection=application)
        sweep(ledger)
        assert [ledger.get(id).status for id in (behind_lock, other)] == ["running", "timeout"]
    sweep(ledger)
    assert ledger.get(behind_lock).status == "timeout"


def test_a_worker_does_not_count_a_stall_that_blocks_its_reads(ledger, clock, monkeypatch):
    ledger.create_work(task="t", policy={"lease_ttl": 2, "renew_every": 0.6, "grace": 0})
    ledger.claim(owner="me")
    orphans, read = Orphans(ledger, ("t",)), ledger._store.read
    clock.advance(3)
    assert orphans.expire() == []
    with monkeypatch.context() as stalled:
        stalled.setattr(ledger._store, "read", lambda it: clock.advance(1) or read(it))
        assert orphans.expire() == []
    clock.advance(1)
    assert len(orphans.expire()) == 1
