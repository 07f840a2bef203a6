import pytest

from worklane.model.policy import Policy
from worklane.store.work.rows import dump_policy, load_policy


def test_the_built_in_policy_is_part_of_the_format():
    """Rows store only what differs from it, so changing it would change stored items."""
    policy = load_policy(None, None)
    assert policy.to_json() == {
        "lease_ttl": 45,
        "renew_every": 15,
        "grace": 30,
        "activity_fresh": 60,
        "waiting_user_timeout": 86400,
        "waiting_external_timeout": 7200,
        "start_timeout": None,
        "execution_timeout": None,
        "escalate_after": None,
        "checkpoint_every": 100,
        "budget": {"tokens": None, "usd": None},
    }
    assert policy.retry.to_json() == {
        "max_attempts": 3,
        "initial_backoff_sec": 1,
        "backoff_multiplier": 2,
        "max_backoff_sec": 300,
        "jitter": "full",
        "retry_on": ["network", "rate_limit", "unavailable"],
        "classes": {},
        "per_step": False,
    }


@pytest.mark.parametrize(
    "table",
    [
        {},
        {"lease_ttl": 20, "renew_every": 15},
        {"lease_ttl": 3, "grace": 0, "start_timeout": "1h"},
        {"retry": {"never_retry": ["network", "rate_limit", "unavailable"]}},
        {"retry": {"classes": {"quota": {"jitter": "none"}}, "max_attempts": 9}},
        {"retry": {"classes": {"quota": {"max_attempts": 2}}, "never_retry": ["quota"]}},
    ],
)
def test_a_stored_policy_reads_back_the_same(table):
    policy = Policy().updated(table, "policy")
    assert load_policy(*dump_policy(policy)) == policy
