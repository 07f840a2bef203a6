import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import eventually
from worklane import Failure, LeaseLost, NotAllowed
from worklane.testing import sweep

BRISK = {"renew_every": "10ms"}


def test_a_block_that_ends_is_done_and_is_not_run_again(ledger):
    with ledger.track("control", "health-7", owner="me") as lease:
        assert ledger.get(lease.work.work_id).owner == "me"
    assert ledger.find("control", "health-7").status == "done"
    with pytest.raises(NotAllowed), ledger.track("control", "health-7"):
        pytest.fail("it ran twice")


@pytest.mark.parametrize(
    ("error", "status", "error_class"),
    [
        (ValueError("bad\x00\ud800"), "failed", "unclassified"),
        (ConnectionResetError(), "retry_scheduled", "network"),
        (Failure("policy_denied", "no"), "failed", "policy_denied"),
        (KeyboardInterrupt(), "cancelled", None),
        (SystemExit(0), "done", None),
        (SystemExit(3), "failed", "unclassified"),
    ],
)
def test_an_exception_is_recorded_and_raised_again(ledger, error, status, error_class):
    with pytest.raises(type(error)) as raised, ledger.track():
        raise error
    [work] = ledger.list_work()
    assert (raised.value, work.status, work.error_class) == (error, status, error_class)


def test_what_the_block_says_of_itself_stands(ledger):
    with ledger.track() as lease:
        lease.wait("user", "ok?")
    with ledger.track() as lease:
        lease.close_out("failed")
    assert [work.status for work in ledger.list_work()] == ["failed", "waiting_user"]


def test_the_lease_is_renewed_while_the_block_runs(ledger, clock):
    with ledger.track(policy=BRISK) as lease:
        for _ in range(2):
            clock.advance("1h")
            eventually(lambda: lease.work.lease_expires_at > clock.now())
            sweep(ledger)
    assert (lease.work.status, lease.lost) == ("done", False)


def test_renewals_go_on_after_one_that_broke(ledger, clock, monkeypatch, caplog):
    with ledger.track(policy=BRISK) as lease:
        with monkeypatch.context() as broken:
            broken.setattr(ledger._store, "write_urgent", lambda *_: 1 / 0)
            eventually(lambda: "could not renew" in caplog.text)
        clock.advance("1h")
        eventually(lambda: lease.work.lease_expires_at > clock.now())


def test_a_block_learns_that_its_lease_is_lost_and_cannot_end_as_done(ledger):
    with pytest.raises(LeaseLost), ledger.track(policy=BRISK) as lease:
        ledger.cancel(lease.work.work_id)
        eventually(lambda: lease.lost)
    assert ledger.get(lease.work.work_id).status == "cancelled"


def test_a_lost_lease_does_not_hide_the_blocks_own_exception(ledger):
    with pytest.raises(KeyError), ledger.track() as lease:
        ledger.cancel(lease.work.work_id)
        raise KeyError


def test_a_block_waits_out_its_delay_and_no_other_claimer_takes_it(ledger, clock):
    def run():
        with ledger.track(delay="1m") as lease:
            return lease.work.started_at

    with ThreadPoolExecutor() as pool:
        started = pool.submit(run)
        eventually(ledger.list_work)
        clock.advance("1m")
        assert ledger.claim(owner="other") is None
        assert started.result() == clock.now()


def test_a_block_interrupted_before_its_turn_holds_up_no_one(ledger, start, monkeypatch):
    ahead = start(key="chat")
    monkeypatch.setattr(ledger._store, "wait_for_change", lambda *_: sys.exit(1))
    with pytest.raises(SystemExit), ledger.track("manual", "impatient", key="chat"):
        pytest.fail("it ran out of turn")
    assert ledger.find("manual", "impatient").status == "cancelled"
    ahead.close_out()
    assert start(key="chat").held
