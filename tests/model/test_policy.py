import pytest

from worklane import InvalidInput
from worklane.model.policy import Policy, RetryPolicy


@pytest.mark.parametrize(("jitter", "floor"), [("full", 0), ("equal", 2)])
def test_jitter_spreads_over_its_range_and_stays_in_it(jitter, floor):
    policy = RetryPolicy().updated({"jitter": jitter}, "retry")
    waits = [policy.backoff(3) for _ in range(500)]
    assert floor <= min(waits) < floor + 0.5
    assert 3.5 < max(waits) <= 4


def test_the_backoff_of_a_very_late_attempt_is_the_cap():
    assert RetryPolicy().updated({"jitter": "none"}, "retry").backoff(1_000_000) == 300


def test_a_short_lease_shortens_the_renewal_interval_unless_that_is_given():
    assert Policy().updated({"lease_ttl": "3s"}, "policy").renew_every == 1
    with pytest.raises(InvalidInput, match="shorter than lease_ttl"):
        Policy().updated({"lease_ttl": "3s", "renew_every": "3s"}, "policy")


def test_a_later_layer_can_lift_a_timeout():
    limited = Policy().updated({"execution_timeout": "1h"}, "defaults")
    assert limited.updated({"Execution-Timeout": "None"}, "policy") == Policy() != limited
