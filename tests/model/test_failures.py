import pytest
import tenacity

from worklane import Failure
from worklane.model.failures import classify


class Unreadable(Exception):
    def __str__(self):
        raise RuntimeError


class Bare(Failure):
    def __init__(self):
        pass


@pytest.mark.parametrize(
    ("error", "error_class", "message"),
    [
        (TimeoutError("slow"), "network", "TimeoutError: slow"),
        (KeyError(), "unclassified", "KeyError"),
        (Failure("Rate-Limit", "429"), "rate_limit", "429"),
        (Failure("not one word"), "unclassified", "not one word"),
        (Unreadable(), "unclassified", "Unreadable: (its message could not be read)"),
        (Bare(), "unclassified", "(its message could not be read)"),
    ],
    ids=range(6),
)
def test_any_exception_gets_a_class_and_a_message(error, error_class, message):
    failure = classify(error)
    assert (failure.error_class, failure.message) == (error_class, message)


def caused(error, cause):
    error.__cause__ = cause
    return error


def gave_up(error):
    attempt = tenacity.Future(3)
    attempt.set_exception(error)
    return tenacity.RetryError(attempt)


BUSY, BUSIER = Failure("rate_limit", "429", 5), Failure("unavailable", "503", "1m")


@pytest.mark.parametrize(
    ("error", "error_class", "retry_after"),
    [
        (ExceptionGroup("", [ExceptionGroup("", [BUSY])]), "rate_limit", 5),
        (ExceptionGroup("", [BUSY, BUSIER, ConnectionError()]), "unavailable", "1m"),
        (ExceptionGroup("", [BUSY, ValueError()]), "unclassified", None),
        (caused(RuntimeError(), caused(KeyError(), BUSY)), "rate_limit", 5),
        (caused(Failure("validation"), BUSY), "validation", None),
        (gave_up(BUSY), "rate_limit", 5),
    ],
)
def test_an_error_with_no_class_takes_that_of_what_is_behind_it(error, error_class, retry_after):
    failure = classify(error)
    assert (failure.error_class, failure.retry_after) == (error_class, retry_after)


def test_a_group_goes_by_the_classes_that_the_policy_retries():
    group = ExceptionGroup("", [Failure("validation"), BUSY])
    assert classify(group, {"validation": 3}).error_class == "rate_limit"


def test_an_error_that_is_its_own_cause_is_classified():
    error = ValueError()
    assert classify(caused(error, error)).error_class == "unclassified"


def test_a_group_whose_members_are_all_caused_by_it_is_classified():
    group = ExceptionGroup("", [ConnectionError() if n else BUSIER for n in range(200)])
    for member in group.exceptions[1:]:
        caused(member, group)
    assert classify(group).retry_after == "1m"


def test_a_member_that_many_groups_share_is_visited_once():
    error = BUSY
    for _ in range(30):
        error = ExceptionGroup("", [error] * 10)
    assert classify(error).error_class == "rate_limit"


@pytest.mark.parametrize(("length", "error_class"), [(50, "rate_limit"), (5000, "unclassified")])
def test_causes_are_followed_to_a_depth_of_fifty(length, error_class):
    error = BUSY
    for _ in range(length):
        error = caused(RuntimeError(), error)
    assert classify(error).error_class == error_class


def test_a_cause_that_is_false_still_counts():
    empty = type("Empty", (ConnectionError,), {"__len__": lambda _: 0})()
    assert classify(caused(RuntimeError(), empty)).error_class == "network"


def test_an_error_with_attributes_that_raise_is_classified():
    class Lazy:
        def __getattribute__(self, name):
            raise RuntimeError

    assert classify(type("Odd", (Exception,), {"body": Lazy()})()).error_class == "unclassified"


def test_a_group_gets_the_fewest_attempts_and_the_longest_wait_of_its_members(ledger, clock):
    policy = {"retry": {"max_attempts": 2, "classes": {"rate_limit": {"max_attempts": 9}}}}
    work_id = ledger.create_work(policy=policy).work_id
    group = ExceptionGroup("", [BUSY, ConnectionError()])
    assert ledger.claim(work_id, owner="me").fail(group).next_retry_at == clock.now() + 5
    clock.advance(5)
    assert ledger.claim(work_id, owner="me").fail(group).status_reason == "attempts_exhausted"
