import pytest

from worklane import LeaseLost, NotAllowed, WaitAnswered, WaitOver
from worklane.testing import sweep


def test_a_wait_releases_the_lease_and_a_reply_queues_the_item(ledger, start, clock):
    lease = start()
    work = lease.wait("user", "ok?", timeout="4h")
    assert (work.status, work.waiting_ref, work.lease_expires_at) == ("waiting_user", "ok?", None)
    assert work.deadline_at == clock.now() + 4 * 3600
    assert ledger.claim(owner="agent") is None
    receipt = ledger.reply("ok?", {"yes": True})
    assert (receipt.outcome, receipt.work_id) == ("answered", work.work_id)
    assert ledger.claim(owner="agent").work.reply.value == {"yes": True}
    with pytest.raises(LeaseLost):
        lease.close_out()


def test_the_first_reply_wins(ledger, start):
    work = start().wait("user", "ok?")
    ledger.reply("ok?", "first")
    with pytest.raises(WaitAnswered):
        ledger.reply("ok?", "second")
    assert ledger.get(work.work_id).reply.value == "first"


@pytest.mark.parametrize("ending", ["timeout", "cancelled", "running"])
def test_a_late_reply_is_told_that_the_wait_is_over(ledger, start, clock, ending):
    work_id = start().wait("external", "job").work_id
    if ending == "timeout":
        clock.advance("2h")
        sweep(ledger)
    elif ending == "cancelled":
        ledger.cancel(work_id)
    else:
        ledger.resume(work_id, owner="agent")
    with pytest.raises(WaitOver):
        ledger.reply("job")
    assert (ledger.get(work_id).status, ledger.get(work_id).reply) == (ending, None)


def test_a_null_reply_is_a_reply_and_the_next_wait_starts_without_it(ledger, start):
    start().wait("user", "one")
    ledger.reply("one", None)
    lease = ledger.claim(owner="agent")
    assert (lease.work.reply.ref, lease.work.reply.value) == ("one", None)
    assert ledger.get(lease.wait("user", "two").work_id).reply is None


def test_an_early_reply_is_kept_for_a_day_and_answers_one_wait(ledger, start, clock):
    assert ledger.reply("ok?", "early").outcome == "kept"
    with pytest.raises(WaitAnswered):
        ledger.reply("ok?", "second")
    clock.advance("24h")
    sweep(ledger)
    work = start().wait("user", "ok?")
    assert (work.status, work.reply.value) == ("queued", "early")
    assert start().wait("user", "ok?").status == "waiting_user"


@pytest.mark.parametrize("swept", [False, True])
def test_an_early_reply_lapses_after_a_day(ledger, start, clock, swept):
    ledger.reply("ok?", "stale")
    clock.advance("24h1s")
    if swept:
        sweep(ledger)
    assert start().wait("user", "ok?").status == "waiting_user"


@pytest.mark.parametrize("early", [False, True])
def test_a_reply_id_seen_before_does_not_answer_the_next_wait(ledger, start, early):
    lease = start()
    if early:
        ledger.reply("chat", "hi", reply_id="m1")
    lease.wait("user", "chat")
    ledger.reply("chat", "hi", reply_id="m1")
    waiting = ledger.claim(owner="agent").wait("user", "chat")
    receipt = ledger.reply("chat", "hi", reply_id="m1")
    assert (receipt.outcome, receipt.work_id) == ("duplicate", waiting.work_id)
    assert ledger.get(waiting.work_id) == waiting
    assert ledger.reply("chat", "again", reply_id="m2").outcome == "answered"


def test_replies_to_a_shared_reference_answer_the_longest_wait_first(ledger, start, clock):
    older, younger = start(), start()
    younger.wait("user", "chat")
    clock.advance(1)
    older.wait("user", "chat")
    answered = [ledger.reply("chat").work_id for _ in range(2)]
    assert answered == [younger.work.work_id, older.work.work_id]


def test_a_resume_makes_a_new_lease(ledger, start):
    first = start()
    second = ledger.resume(first.wait("user", "ok?").work_id, owner="other")
    assert second.token != first.token
    assert (second.work.owner, second.work.waiting_ref) == ("other", None)
    assert ledger.events(first.work.work_id)[-1].event_type == "resumed"


@pytest.mark.parametrize("status", ["queued", "running", "retry_scheduled", "done"])
def test_only_a_wait_can_be_resumed(ledger, work_in, status):
    with pytest.raises(NotAllowed, match="only a wait"):
        ledger.resume(work_in(status), owner="agent")


def test_a_wait_escalates_once_and_can_still_be_answered(ledger, start, clock):
    work_id = start().wait("user", "ok?", escalate_after="1h").work_id
    for expected in (0, 1, 1):
        clock.advance("30m")
        sweep(ledger)
        assert [e.event_type for e in ledger.events(work_id)].count("escalated") == expected
    assert ledger.reply("ok?").outcome == "answered"
