import pytest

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
