import pytest

from worklane import NotAllowed
from worklane.testing import sweep


@pytest.fixture
def first(ledger):
    """The lease on item a, with b and c queued behind it."""
    for name, priority in zip("abc", (3, 3, 0), strict=True):
        ledger.create_work("manual", name, key="chat", priority=priority)
    [lease] = ledger.claim_many(9, owner="agent")
    return lease


def drain(ledger):
    order = ""
    while leases := ledger.claim_many(9, owner="agent"):
        [lease] = leases
        order += lease.close_out().source_id
    return order


@pytest.mark.parametrize("ending", ["done", "failed", "timeout", "cancelled"])
def test_items_on_a_key_run_one_at_a_time_in_order_of_arrival(ledger, first, ending):
    assert (first.work.source_id, drain(ledger)) == ("a", "")
    first.close_out(ending)
    assert drain(ledger) == "bc"


def test_a_busy_key_holds_up_no_other_key(ledger, first):
    ledger.create_work("manual", "d", key="other")
    assert drain(ledger) == "d"


def test_a_claim_by_id_cannot_jump_the_queue(ledger, first):
    with pytest.raises(NotAllowed, match=f"behind {first.work.work_id} on key 'chat'"):
        ledger.claim(ledger.find("manual", "b").work_id, owner="agent")


def test_an_item_in_backoff_keeps_its_turn(ledger, first, clock):
    first.fail("network", retry_after="1m")
    assert drain(ledger) == ""
    clock.advance("1m")
    assert drain(ledger) == "abc"


def test_an_item_that_waits_gives_up_its_turn_and_comes_back_next(ledger, first):
    first.wait("user", "question")
    second = ledger.claim(owner="agent")
    with pytest.raises(NotAllowed, match="behind"):
        ledger.resume(first.work.work_id, owner="agent")
    ledger.reply("question")
    assert (second.work.source_id, drain(ledger)) == ("b", "")
    second.close_out()
    assert drain(ledger) == "ac"


def test_an_answered_item_goes_ahead_of_younger_ones_that_have_not_begun(ledger, first):
    first.wait("user", "question")
    ledger.reply("question")
    assert drain(ledger) == "abc"


def test_an_expired_lease_passes_the_turn_over_a_cancelled_item(ledger, first, clock):
    ledger.cancel(ledger.find("manual", "b").work_id)
    assert drain(ledger) == ""
    clock.advance(76)
    sweep(ledger)
    assert drain(ledger) == "c"


def test_a_delayed_item_joins_the_queue_when_it_is_due(ledger, clock):
    ledger.create_work("manual", "a", key="chat", delay="5s")
    ledger.create_work("manual", "b", key="chat")
    running = ledger.claim(owner="agent")
    clock.advance("5s")
    assert (running.work.source_id, drain(ledger)) == ("b", "")
    running.close_out()
    assert drain(ledger) == "a"
