"""Under the defaults a lease lasts 45 s, is renewed every 15 s, and has 30 s of grace."""

import pytest

from worklane import LeaseLost
from worklane.monitor import duty
from worklane.monitor.sweep import Sweeper
from worklane.testing import sweep


def test_lease_expires_only_once_its_grace_has_passed(ledger, clock, hold, status):
    lease = hold()
    clock.advance(75)
    sweep(ledger)
    assert status(lease) == "running"
    clock.advance("1ms")
    sweep(ledger)
    last = ledger.events(lease.work.work_id)[-1]
    assert (last.event_type, last.actor) == ("timeout_marked", "monitor")
    assert (last.to_status, last.reason) == ("timeout", "lease_expired")
    with pytest.raises(LeaseLost):
        lease.renew()


def test_leases_that_one_sweep_has_no_room_for_expire_in_the_next(
    ledger, clock, hold, run_for, monkeypatch
):
    monkeypatch.setattr(duty, "BATCH", 2)
    monkeypatch.setattr(duty, "BATCHES_PER_SWEEP", 1)
    sweeper = Sweeper(ledger)
    sweeper.sweep()
    for _ in range(3):
        hold()
    run_for(sweeper, 75)
    expired = []
    for _ in range(2):
        clock.advance(1)
        expired.append(sweeper.sweep().done["expiry"])
    assert expired == [2, 1]


def test_expired_task_is_retried_until_its_attempts_are_used(ledger, clock):
    work = ledger.create_work(task="refund")
    seen = []
    while ledger.claim(owner="agent"):
        for _ in ("lapse", "backoff"):
            clock.advance(76)
            sweep(ledger)
            seen.append(ledger.get(work.work_id).status)
    assert seen == ["retry_scheduled", "queued"] * 2 + ["timeout"] * 2


def test_active_owner_is_renewed_once_an_interval(ledger, sweeper, run_for, hold, status, history):
    mine, theirs = hold("agent"), hold("silent")
    for _ in range(4):
        ledger.activity("agent")
        run_for(sweeper, 30)
    assert history(mine).count("lease_renewed") == 120 / 15
    assert status(theirs) == "timeout"
    assert mine.close_out().status == "done"


def test_renewal_stops_when_activity_goes_stale(ledger, sweeper, run_for, hold, status):
    lease = hold()
    ledger.activity("agent")
    run_for(sweeper, 60 + 75)
    assert status(lease) == "running"
    run_for(sweeper, 1)
    assert status(lease) == "timeout"


def test_activity_renews_nothing_that_waits(ledger, clock, hold, history):
    lease = hold()
    lease.wait("user", "chat")
    clock.advance(20)
    ledger.activity("agent")
    sweep(ledger)
    assert history(lease)[-1] == "waiting_set"


def test_restarted_owner_keeps_only_its_new_leases_alive(ledger, clock, hold, status):
    old, new = hold(incarnation="first"), hold(incarnation="second")
    clock.advance(76)
    ledger.activity("agent", incarnation="second")
    sweep(ledger)
    assert (status(old), status(new)) == ("timeout", "running")


def test_new_monitor_gives_holders_one_renewal_interval(ledger, clock, run_for, hold, status):
    alive, dead = hold(), hold()
    clock.advance("1h")
    sweeper = Sweeper(ledger)
    sweeper.sweep()
    run_for(sweeper, 14)
    assert status(dead) == "running"
    alive.renew()
    run_for(sweeper, 1)
    assert (status(alive), status(dead)) == ("running", "timeout")


@pytest.mark.parametrize("upset", ["jump", "advance"], ids=["suspend or jump", "monitor stalled"])
def test_lost_hour_gives_holders_one_renewal_interval(upset, clock, sweeper, run_for, hold, status):
    alive, dead = hold(), hold()
    getattr(clock, upset)(3600)
    sweeper.sweep()
    run_for(sweeper, 14)
    assert status(dead) == "running"
    alive.renew()
    run_for(sweeper, 1)
    assert (status(alive), status(dead)) == ("running", "timeout")


def test_small_jump_back_also_holds_off_expiry(clock, sweeper, run_for, hold, status):
    lease = hold()
    run_for(sweeper, 75)
    clock.jump(-3)
    sweeper.sweep()
    run_for(sweeper, 14)
    assert status(lease) == "running"
    run_for(sweeper, 1)
    assert status(lease) == "timeout"


def test_clock_set_back_does_not_prolong_a_dead_holder(
    ledger, clock, sweeper, run_for, hold, status
):
    dead, alive = hold("dead"), hold("alive")
    ledger.activity("dead")
    clock.jump(-86400)
    sweeper.sweep()
    for _ in range(2):
        ledger.activity("alive")
        run_for(sweeper, 40)
    assert (status(dead), status(alive)) == ("timeout", "running")
