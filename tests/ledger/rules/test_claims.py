import pytest

from worklane import InvalidInput, LeaseLost, NotAllowed, NotFound
from worklane.testing import sweep

ACTS = {
    "renew": lambda lease: lease.renew(),
    "close_out": lambda lease: lease.close_out(),
    "fail": lambda lease: lease.fail("network"),
    "wait": lambda lease: lease.wait("user", "question"),
    "release": lambda lease: lease.release(),
    "append_event": lambda lease: lease.append_event("note"),
}


def claimed(ledger, **filters):
    return "".join(lease.work.source_id for lease in ledger.claim_many(9, owner="a", **filters))


def test_lower_priority_goes_first_then_the_oldest_whatever_the_clock_does(ledger, clock):
    for name, priority in zip("abcde", (3, 10, 0, 3, 0), strict=True):
        ledger.create_work("manual", name, priority=priority)
        clock.jump(-60)
    assert [ledger.claim(owner="agent").work.source_id for _ in range(5)] == list("ceadb")
    assert ledger.claim(owner="agent") is None


def test_a_claim_takes_only_the_source_and_tasks_that_it_names(ledger):
    ledger.create_work("control", "a", task="x")
    for name, task in zip("bcde", ("x", "y", "z", None), strict=True):
        ledger.create_work("manual", name, task=task, priority=1 if task == "y" else 3)
    assert claimed(ledger, task=[]) == ""
    assert claimed(ledger, source="manual", task=["x", "y"]) == "cb"
    assert claimed(ledger, task="z") == "d"
    assert claimed(ledger, source="control") == "a"


def test_a_batch_claim_stops_at_its_limit_and_gives_each_its_own_token(ledger):
    for _ in range(3):
        ledger.create_work()
    assert len({lease.token for lease in ledger.claim_many(2, owner="agent")}) == 2
    assert ledger.status().counts["queued"] == 1
    for limit in (0, 10_001):
        with pytest.raises(InvalidInput, match="from 1 to 10000"):
            ledger.claim_many(limit, owner="agent")


def test_delayed_work_is_claimed_once_due_with_no_monitor(ledger, clock):
    work = ledger.create_work("manual", "a", delay="10s")
    clock.advance(9)
    assert claimed(ledger) == ""
    with pytest.raises(NotAllowed, match="not due for 1s"):
        ledger.claim(work.work_id, owner="agent")
    clock.advance(1)
    assert claimed(ledger) == "a"


@pytest.mark.parametrize("status", ["running", "waiting_user", "retry_scheduled", "done"])
def test_a_claim_by_id_is_refused_unless_the_item_is_ready(ledger, work_in, status):
    before = ledger.get(work_in(status))
    with pytest.raises(NotAllowed, match=before.work_id):
        ledger.claim(before.work_id, owner="other")
    assert ledger.get(before.work_id) == before


def test_a_claim_of_an_unknown_id_is_not_found(ledger):
    with pytest.raises(NotFound):
        ledger.claim("wk_none", owner="agent")


def test_a_claim_that_waits_in_vain_gives_none(ledger):
    assert ledger.claim(owner="agent", wait="30ms") is None


def test_a_late_renewal_succeeds_until_the_monitor_has_expired_the_lease(ledger, start, clock):
    lease = start()
    clock.advance("1h")
    assert lease.renew().lease_expires_at == clock.now() + 45
    sweep(ledger)
    assert ledger.get(lease.work.work_id) == lease.work
    assert ledger.events(lease.work.work_id)[-1].event_type == "lease_renewed"


@pytest.mark.parametrize("act", ACTS)
@pytest.mark.parametrize("reclaimed", [False, True])
def test_a_stale_holder_changes_nothing(ledger, start, clock, act, reclaimed):
    stale = start()
    work_id = stale.work.work_id
    clock.advance(76)
    sweep(ledger)
    if reclaimed:
        ledger.requeue(work_id)
        assert ledger.claim(owner=stale.work.owner).token != stale.token
    before = ledger.get(work_id), ledger.events(work_id)
    with pytest.raises(LeaseLost):
        ACTS[act](stale)
    assert (ledger.get(work_id), ledger.events(work_id)) == before
    assert stale.lost
    assert not stale.held


def test_a_token_appears_only_in_the_answer_to_the_claim(ledger, start, database, tmp_path, caplog):
    caplog.set_level("DEBUG")
    lease = start()
    work_id, shown = lease.work.work_id, []
    for step in (lease.renew, lease.close_out):
        shown += [step(), lease, vars(lease.work), lease.work.to_json()]
        sweep(ledger)
        shown += [vars(work) for work in ledger.list_work()]
        shown += [ledger._item_with_history(work_id), ledger.status()]
        shown += [file.read_text() for file in tmp_path.rglob("active-work.json")]
    with pytest.raises(LeaseLost) as refusal:
        lease.renew()
    shown += [refusal.value, caplog.text, database.sql("SELECT * FROM runtime_work_event")]
    assert work_id in repr(shown)
    assert lease.token not in repr(shown)


def test_the_monitor_renews_for_an_active_owner_but_not_for_its_earlier_incarnation(ledger, clock):
    ledger.create_work()
    work_id = ledger.claim(owner="agent", incarnation="1").work.work_id
    for incarnation, status in (("1", "running"), ("2", "timeout")):
        clock.advance(100)
        ledger.activity("agent", incarnation=incarnation)
        sweep(ledger)
        assert ledger.get(work_id).status == status
