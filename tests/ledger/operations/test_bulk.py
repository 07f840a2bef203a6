"""Requeueing and cancelling by filter."""

import asyncio

import pytest

from tests.support.finished import finish, prune
from tests.support.plans import Team, step
from tests.support.situations import failed, unknown, unknown_outside, waiting
from worklane import App, AsyncLedger, Failure, InvalidInput, NewWork
from worklane.ledger.operations import bulk
from worklane.ledger.rules import creation
from worklane.model.status import ClaimMode
from worklane.testing import drain

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def one_by_one(ledger, monkeypatch):
    """Start an action that commits each item alone, so that a test can act between commits."""
    monkeypatch.setattr(bulk, "BATCH", 1)
    return lambda action, **given: ledger._apply(ledger._select(bulk.Action(action), given))


def counts(outcome):
    return outcome.matched, outcome.changed, outcome.skipped, outcome.refused


def statuses(ledger, *work_ids):
    return [ledger.get(work_id).status for work_id in work_ids]


def test_a_requeue_takes_done_or_cancelled_work_only_if_the_status_is_named(ledger):
    endings = ["failed", "timeout", "done", "cancelled"]
    ids = [finish(ledger, status, task="a").work_id for status in endings]
    other = failed(ledger, task="b")
    assert counts(ledger.requeue_many(task="a", dry_run=True)) == (2, 0, 0, 0)
    assert statuses(ledger, *ids) == endings
    assert counts(ledger.requeue_many(task="a")) == (2, 2, 0, 0)
    assert statuses(ledger, *ids, other) == ["queued", "queued", "done", "cancelled", "failed"]
    assert counts(ledger.requeue_many(task="a", status="done,cancelled")) == (2, 2, 0, 0)


def test_a_cancel_takes_every_live_status_in_several_batches(ledger):
    kept = finish(ledger, task="a").work_id, ledger.create_work(task="b", delay="1h").work_id
    asked = waiting(ledger, "ok", task="a")
    ledger.create_many([NewWork(task="a")] * bulk.BATCH)
    ledger.claim(owner="w")
    outcome = asyncio.run(AsyncLedger(ledger).cancel_many(task="a", summary="bad input"))
    assert counts(outcome) == (bulk.BATCH + 1, bulk.BATCH + 1, 0, 0)
    assert ledger.get(asked).summary == "bad input"
    assert statuses(ledger, *kept) == ["done", "queued"]


@on_sqlite
@pytest.mark.parametrize(
    "given",
    [
        {},
        {"task": None},
        {"task": "a", "status": []},
        {"task": "a", "key": iter(())},
        {"task": "a", "status": ""},
        {"task": "a", "eror_class": "bug"},
    ],
)
def test_a_missing_empty_or_misspelt_filter_changes_nothing(ledger, given):
    ids = failed(ledger, task="a"), ledger.create_work(task="a").work_id
    for act in (ledger.requeue_many, ledger.cancel_many):
        with pytest.raises(InvalidInput):
            act(**given)
    assert statuses(ledger, *ids) == ["failed", "queued"]


@on_sqlite
def test_a_status_that_the_action_cannot_take_is_refused(ledger):
    with pytest.raises(InvalidInput, match="requeue is for finished work"):
        ledger.requeue_many(status="running")
    with pytest.raises(InvalidInput, match="cancel is for unfinished work"):
        ledger.cancel_many(status="failed")


def test_work_that_fails_again_or_anew_meanwhile_is_not_requeued(ledger, one_by_one):
    pruned = finish(ledger, "timeout", task="a").work_id
    first, by_hand, last = (failed(ledger, task="a") for _ in range(3))
    totals = one_by_one("requeue", task="a")
    prune(ledger, max_age=None, timeout={"max_age": 0})
    ledger.requeue(by_hand)
    late = failed(ledger, task="a")
    for total in totals:  # noqa: B007
        while lease := ledger.claim(owner="w"):
            lease.fail("bug")
    assert counts(total) == (4, 2, 2, 0) and ledger._get_exactly(pruned) is None
    assert [ledger.get(i).requeue_count for i in (first, by_hand, last, late)] == [1, 1, 1, 0]


def test_a_cancel_spares_what_no_longer_matches_and_can_be_run_again(ledger, one_by_one):
    ledger.create_many([NewWork(task="a")] * 4)
    totals = one_by_one("cancel", task="a", status="queued")
    assert [next(totals).changed for _ in range(2)] == [0, 1]
    again = one_by_one("cancel", task="a", status="queued")
    lease = ledger.claim(owner="w")
    assert counts([*again][-1]) == (3, 2, 1, 0)
    assert lease.close_out().status == "done"


def test_a_keys_items_run_in_their_order_whatever_order_they_failed_in(ledger, clock, one_by_one):
    ids = [waiting(ledger, f"r{n}", key="k") for n in range(3)]
    for work_id in reversed(ids):
        clock.advance(1)
        ledger.resume(work_id, owner="w").fail("bug")
    ran = []
    for _ in one_by_one("requeue", key="k", since="1h"):
        if lease := ledger.claim(owner="w"):
            ran.append(lease.close_out().work_id)
    assert ran == ids


def test_a_cancel_never_lets_the_next_item_on_a_key_start(ledger, one_by_one):
    ledger.create_many([NewWork(key="k")] * 3)
    ledger.claim(owner="w")
    assert [ledger.claim(owner="w") for _ in one_by_one("cancel", key="k")] == [None] * 4


def billing(paid, broken):
    app = App()

    @app.task
    def invoice(ctx, n):
        ctx.effect("pay", paid.append, n, kind="payment")
        if broken == "wait":
            ctx.wait_user(f"ok:{n}")
        if broken:
            raise Failure("bug")
        return n

    @app.task
    def month(ctx, _):
        return ctx.map(invoice, [1, 2, 3], concurrency=1)

    return app


def test_failed_children_go_before_their_parent_and_pay_once(ledger, one_by_one):
    parent, paid = ledger.create_work(task="month").work_id, []
    drain(billing(paid, True), ledger)
    for _ in one_by_one("requeue", status="failed"):
        drain(billing(paid, False), ledger)
    assert (ledger.get(parent).result, paid) == ([1, 2, 3], [1, 2, 3])
    assert ledger.requeue_many(status="done").changed == 4
    drain(billing(paid, False), ledger)
    assert paid == [1, 2, 3]


def test_a_family_is_cancelled_and_requeued_through_its_parent(ledger, one_by_one):
    parent, paid = ledger.create_work(task="month").work_id, []
    drain(billing(paid, "wait"), ledger)
    for total in one_by_one("cancel", source="manual"):  # noqa: B007
        assert ledger.claim(owner="w") is None
    assert counts(total) == (4, 4, 0, 0)
    alone = ledger.requeue_many(parent=parent, status="cancelled")
    assert alone.refused == 3 and all(parent in reason for reason in alone.reasons.values())
    assert counts(ledger.requeue_many(status="cancelled")) == (4, 4, 0, 0)
    drain(billing(paid, "wait"), ledger)
    assert paid == [1]  # the map's limit still holds


def test_compensated_work_repeats_nothing(ledger):
    app, calls = App(), []

    def ship():
        calls.append("ship")
        raise Failure("unavailable")

    @app.task
    def order(ctx, _):
        ctx.effect("pay", calls.append, "pay", kind="payment")
        try:
            ctx.effect("ship", ship, kind="external_mutation")
        except Failure:
            ctx.effect("refund", calls.append, "refund", kind="payment")
            raise

    work_id = ledger.create_work(task="order").work_id
    drain(app, ledger)
    assert ledger.requeue_many(task="order").changed == 1
    drain(app, ledger)
    assert (calls, ledger.get(work_id).status_reason) == (["pay", "ship", "refund"], "compensated")


def test_what_needs_its_own_decision_is_refused_and_the_rest_goes_on(ledger, monkeypatch):
    ledger.cancel(in_doubt := unknown(ledger))
    outside = unknown_outside(ledger)
    draft = creation.draft(NewWork(), ledger.settings, ClaimMode.OBSERVED)
    observed = ledger._store.write(lambda tx: creation.create(tx, draft, "host"))[0].work_id
    ledger.cancel(observed)
    plain = finish(ledger, "cancelled").work_id
    outcome = ledger.requeue_many(status="cancelled")
    assert counts(outcome) == (4, 1, 0, 3) and statuses(ledger, plain) == ["queued"]
    assert "unknown, pay" in outcome.reasons[in_doubt]
    assert all("another system" in outcome.reasons[i] for i in (outside, observed))
    monkeypatch.setattr(bulk, "MOST_REASONS", 2)
    capped = ledger.requeue_many(status="cancelled")
    assert (capped.refused, len(capped.reasons)) == (3, 2)


def test_plans_and_their_steps_are_left_alone(open_ledger, tmp_path):
    ledger = open_ledger({"plans": {"workspaces": [str(tmp_path)]}})
    Team(ledger, tmp_path, step("a"))
    assert counts(ledger.cancel_many(source="manual")) == (2, 0, 0, 2)
    ledger.cancel(ledger.list_work()[-1].work_id)
    assert counts(ledger.requeue_many(status="cancelled,failed")) == (2, 0, 0, 2)
