from email.utils import formatdate

import pytest

from worklane import Failure, InvalidInput, NotAllowed

HOSTILE = {"nul": "a\x00z", "surrogate": "a\ud800z", "long": "a" + "é" * 2_000_000 + "z"}


def backoffs(ledger, clock, error_class):
    """Fail the one ready item until it ends."""
    waits = []
    while (work := ledger.claim(owner="agent").fail(error_class)).next_retry_at:
        waits.append(work.next_retry_at - clock.now())
        clock.advance("1h")
    return waits


@pytest.mark.parametrize("error_class", ["network", "rate_limit", "unavailable"])
def test_a_temporary_failure_is_executed_three_times_at_most(ledger, clock, error_class):
    ledger.create_work()
    assert len(backoffs(ledger, clock, error_class)) == 2
    [work] = ledger.list_work()
    assert (work.status, work.status_reason) == ("failed", "attempts_exhausted")
    assert (work.attempt_count, work.error_class) == (3, error_class)


@pytest.mark.parametrize(
    "error_class", ["validation", "policy_denied", "misconfigured", "unclassified", "novel"]
)
def test_any_other_failure_ends_the_item(start, error_class):
    work = start().fail(error_class, retry_after=1)
    assert (work.status, work.status_reason) == ("failed", error_class)


def test_backoff_grows_up_to_its_cap(ledger, clock):
    retry = {"max_attempts": 6, "jitter": "none", "max_backoff_sec": 10}
    ledger.create_work(policy={"retry": retry})
    assert backoffs(ledger, clock, "network") == [1, 2, 4, 8, 10]


def test_settings_add_a_class_with_a_backoff_of_its_own(open_ledger, clock):
    quota = {"initial_backoff_sec": 60, "max_attempts": 4}
    ledger = open_ledger({"defaults": {"retry": {"jitter": "none", "classes": {"quota": quota}}}})
    for error_class, expected in (("quota", [60, 120, 240]), ("network", [1, 2])):
        ledger.create_work()
        assert backoffs(ledger, clock, error_class) == expected


def test_an_item_can_refuse_the_retry_of_a_class_that_the_settings_tune(open_ledger, clock):
    ledger = open_ledger({"defaults": {"retry": {"classes": {"network": {"max_attempts": 9}}}}})
    ledger.create_work(policy={"retry": {"never_retry": ["network"]}})
    assert backoffs(ledger, clock, "network") == []


@pytest.mark.parametrize("form", [float, str, "date"])
def test_retry_after_is_a_floor_that_neither_jitter_nor_the_cap_lowers(ledger, start, clock, form):
    due = clock.now() + 900
    after = formatdate(due, usegmt=True) if form == "date" else form(900)
    assert start().fail("rate_limit", retry_after=after).next_retry_at == due
    clock.advance(899)
    assert ledger.claim(owner="agent") is None
    clock.advance(1)
    assert ledger.claim(owner="agent").work.attempt_count == 2


def test_retry_after_does_not_shorten_the_backoff(start, clock):
    lease = start(policy={"retry": {"jitter": "none", "initial_backoff_sec": 30}})
    assert lease.fail("network", retry_after=1).next_retry_at == clock.now() + 30


def test_a_bad_retry_after_is_refused_from_a_caller_and_ignored_in_an_exception(start):
    lease = start()
    with pytest.raises(InvalidInput, match="retry_after"):
        lease.fail("network", retry_after="soon")
    assert lease.fail(Failure("network", retry_after="soon")).status == "retry_scheduled"


def test_waiting_resuming_and_releasing_use_no_attempt(ledger, start):
    start().wait("user", "one")
    ledger.reply("one")
    waiting = ledger.claim(owner="agent").wait("external", "two")
    assert ledger.resume(waiting.work_id, owner="agent").release().status == "queued"
    assert ledger.claim(owner="agent").work.attempt_count == 1


@pytest.mark.parametrize("status", ["queued", "waiting_user", "retry_scheduled", "done"])
def test_only_running_work_can_fail(ledger, work_in, status):
    with pytest.raises(NotAllowed):
        ledger.fail(work_in(status), "network")


@pytest.mark.parametrize("kind", HOSTILE)
def test_no_text_stops_a_failure_from_being_recorded(ledger, start, kind):
    text = HOSTILE[kind]
    for work in (
        start().fail("network", summary=text),
        start().fail(ValueError(text)),
        start().fail(Failure(text, text, text)),
        start().close_out("failed", summary=text),
    ):
        assert ledger.get(work.work_id) == work
        assert work.summary.endswith("z")
        assert len(work.summary) <= 16 * 1024
        assert ledger.events(work.work_id)[-1].message == work.summary
