import pytest

from worklane.testing import sweep


@pytest.mark.parametrize(
    ("status", "policy", "seconds", "reason"),
    [
        ("queued", {"start_timeout": "10s"}, 10, "start_timeout"),
        ("running", {"execution_timeout": "20s"}, 20, "execution_timeout"),
        ("waiting_user", {}, 24 * 3600, "waiting_timeout"),
        ("waiting_external", {}, 2 * 3600, "waiting_timeout"),
        ("running", {}, 45 + 30 + 0.5, "lease_expired"),
    ],
)
def test_each_timeout_is_typed_and_comes_on_time(
    ledger, work_in, clock, status, policy, seconds, reason
):
    work_id = work_in(status, policy=policy)
    clock.advance(seconds - 0.5)
    sweep(ledger)
    assert ledger.get(work_id).status == status
    clock.advance(0.5)
    sweep(ledger)
    work, event = ledger.get(work_id), ledger.events(work_id)[-1]
    assert (work.status, work.status_reason, work.finished_at) == ("timeout", reason, clock.now())
    assert (event.event_type, event.from_status, event.reason) == ("timeout_marked", status, reason)


def test_queued_work_has_no_timeout_unless_one_is_set(ledger, clock):
    work = ledger.create_work()
    clock.advance("400d")
    sweep(ledger)
    assert ledger.get(work.work_id) == work


def test_a_delay_does_not_count_towards_the_start_timeout(ledger, clock):
    work = ledger.create_work(delay="1h", policy={"start_timeout": "10s"})
    for pause, status in (("1h", "queued"), ("10s", "timeout")):
        clock.advance(pause)
        sweep(ledger)
        assert ledger.get(work.work_id).status == status


def test_the_start_timeout_runs_from_the_end_of_a_delay_that_is_noticed_late(ledger, clock):
    work = ledger.create_work(delay="1m", policy={"start_timeout": "1h"})
    clock.advance("30m")
    sweep(ledger)
    assert ledger.get(work.work_id).deadline_at == work.available_at + 3600


def test_renewing_does_not_put_off_the_execution_timeout(ledger, start, clock):
    lease = start(policy={"execution_timeout": "20s"})
    clock.advance("20s")
    lease.renew()
    sweep(ledger)
    assert ledger.get(lease.work.work_id).status_reason == "execution_timeout"


@pytest.mark.parametrize(
    "options", [{"task": "refund"}, {"policy": {"retry": {"retry_on": ["lease_expired"]}}}]
)
def test_an_expired_lease_is_retried_if_the_policy_says_so(ledger, clock, options):
    work_id = ledger.create_work(**options).work_id
    for _ in range(3):
        assert ledger.claim(owner="agent")
        clock.advance(76)
        sweep(ledger)
        clock.advance("5m")
    marks = [e.to_status for e in ledger.events(work_id) if e.event_type == "timeout_marked"]
    assert marks == ["retry_scheduled", "retry_scheduled", "timeout"]
