import pytest

from worklane import InvalidInput, LeaseLost, NotAllowed
from worklane.model.status import LIVE, TERMINAL


@pytest.mark.parametrize("status", TERMINAL)
def test_a_close_out_records_its_report_and_can_be_repeated(ledger, start, clock, status):
    lease = start()
    report = {"summary": "so", "error_class": "odd", "outputs": ("s3://a",), "result": [1]}
    work = lease.close_out(status, **report)
    assert {name: getattr(work, name) for name in report} == report
    assert (work.status, work.finished_at, work.lease_expires_at) == (status, clock.now(), None)
    history = ledger.events(work.work_id)
    clock.advance(1)
    assert lease.close_out(status, **report) == work
    assert ledger.close_out(work.work_id, status, **report) == work
    assert ledger.events(work.work_id) == history


@pytest.mark.parametrize("other", [{"status": "failed"}, {"summary": "new"}, {"result": 2}])
def test_a_different_close_out_is_refused(ledger, start, other):
    lease = start()
    work = lease.close_out(summary="old", result=1)
    with pytest.raises(LeaseLost):
        lease.close_out(**other)
    with pytest.raises(NotAllowed):
        ledger.close_out(work.work_id, **other)
    assert ledger.get(work.work_id) == work


def test_a_stale_holder_cannot_pass_off_anothers_close_out_as_its_own(ledger, start):
    stale = start()
    ledger.close_out(stale.work.work_id)
    with pytest.raises(LeaseLost):
        stale.close_out()


def test_the_event_says_whether_the_holder_or_an_operator_acted(ledger, start):
    own = ledger.events(start().close_out().work_id)[-1]
    forced = ledger.events(ledger.close_out(start().work.work_id).work_id)[-1]
    assert (own.actor, own.payload) == ("agent", None)
    assert (forced.actor, forced.payload) == ("operator", {"operator": True})


@pytest.mark.parametrize(
    ("past", "at"),
    [
        ({"status": "waiting_user"}, {"outputs": None}),
        ({"outputs": ["x"] * 1001}, {"outputs": ["x"] * 1000}),
        ({"result": "x" * (2**20 - 1)}, {"result": "x" * (2**20 - 2)}),
        ({"error_class": "x" * 65}, {"error_class": "x" * 64}),
    ],
)
def test_a_close_out_past_a_limit_leaves_the_lease_held(start, past, at):
    lease = start()
    with pytest.raises(InvalidInput):
        lease.close_out(**past)
    assert lease.close_out(**at).status == "done"


def test_a_batch_close_out_leaves_out_and_marks_the_lost_leases(ledger, start):
    leases = [start() for _ in range(3)]
    ledger.cancel(leases[1].work.work_id)
    assert ledger.close_many(leases, summary="all") == [leases[0].work, leases[2].work]
    assert [lease.lost for lease in leases] == [False, True, False]
    assert [work.status for work in ledger.list_work()] == ["done", "cancelled", "done"]


def test_a_batch_that_cancels_a_parent_finds_its_child_already_gone(ledger, start):
    parent = start()
    child = start(parent_id=parent.work.work_id)
    assert ledger.close_many([parent, child], "cancelled") == [parent.work]
    assert ledger.get(child.work.work_id).status_reason == "parent_cancelled"


def test_a_lease_that_is_twice_in_a_batch_closes_once(ledger, start):
    lease = start()
    assert ledger.close_many([lease, lease]) == [lease.work]
    assert len(ledger.events(lease.work.work_id)) == 3


@pytest.mark.parametrize("status", LIVE)
def test_cancel_ends_any_live_item_and_its_descendants(ledger, work_in, status):
    root, unrelated = work_in(status), work_in("queued")
    children = [work_in(live, parent_id=root) for live in LIVE]
    done = work_in("done", parent_id=root)
    grandchild = work_in("running", parent_id=done)
    assert ledger.cancel(root, summary="stop") == ledger.cancel(root, summary="again")
    assert {ledger.get(each).status for each in (root, *children, grandchild)} == {"cancelled"}
    assert ledger.get(grandchild).status_reason == "parent_cancelled"
    assert (ledger.get(done).status, ledger.get(unrelated).status) == ("done", "queued")
    with pytest.raises(NotAllowed, match="parent"):
        ledger.create_work(parent_id=root)


def test_finished_work_cannot_be_cancelled(ledger, work_in):
    with pytest.raises(NotAllowed, match="ended as done"):
        ledger.cancel(work_in("done"))


@pytest.mark.parametrize("status", TERMINAL)
def test_a_requeue_records_a_new_attempt_with_a_full_set_of_retries(ledger, start, status):
    ended = start(policy={"retry": {"max_attempts": 2}}).close_out(status, summary="s", result=7)
    work = ledger.requeue(ended.work_id)
    assert (work.status, work.finished_at, work.summary, work.result) == ("queued", *[None] * 3)
    event = ledger.events(work.work_id)[-1]
    assert (event.event_type, event.payload) == ("requeued", {"attempt": 2, "previous_result": 7})
    assert ledger.claim(owner="agent").fail("network").status == "retry_scheduled"


@pytest.mark.parametrize("status", LIVE)
def test_live_work_cannot_be_requeued(ledger, work_in, status):
    with pytest.raises(NotAllowed, match="only finished"):
        ledger.requeue(work_in(status))


def test_an_event_of_your_own_never_closes_work(ledger, start):
    lease = start()
    event = lease.append_event("message_delivered", message="sent", payload={"to": 42})
    assert ledger.events(event.work_id)[-1] == event
    assert (event.actor, event.to_status, event.payload) == ("agent", None, {"to": 42})
    assert ledger.get(event.work_id) == lease.work
    with pytest.raises(InvalidInput, match="ledger's own"):
        lease.append_event("close_out")
