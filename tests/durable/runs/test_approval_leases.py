"""A `Lease` on an outside run that asks for approval."""

import pytest

from worklane import LeaseLost, Runs


@pytest.fixture
def lease(ledger):
    runs = Runs(ledger)
    work_id = runs.start("agent").work_id
    ledger.wait(work_id, "external", "build")
    ledger.reply("build")
    lease = ledger.resume(work_id, owner="agent")
    runs.record(work_id, "approval_requested", token=lease.token)
    assert lease.renew().status == "waiting_user"
    return lease


def test_it_is_held_through_the_wait_and_after_it(ledger, lease):
    assert lease.held
    ledger.approve(lease.work.waiting_ref)
    assert (lease.renew().status, lease.held) == ("running", True)


def test_it_is_lost_if_the_run_is_cancelled_during_the_wait(ledger, lease):
    ledger.cancel(lease.work.work_id)
    with pytest.raises(LeaseLost):
        lease.renew()
    assert (lease.lost, lease.held) == (True, False)
