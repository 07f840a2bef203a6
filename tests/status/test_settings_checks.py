import pytest

from worklane import Settings
from worklane.status.settings_checks import examine_settings, warnings


def details(table, check, level):
    findings = examine_settings(Settings.from_table(table))
    return [each.detail for each in findings if (each.check, each.level) == (check, level)]


def test_retention_is_said_in_words_for_each_status():
    rules = {"max_age": "1w 90m", "done": {"max_count": 1000}, "failed": {"max_age": "none"}}
    [said] = details({"retention": rules}, "retention", "ok")
    assert "done: removed after 7 days 1 hour 30 minutes or beyond the last 1,000;" in said
    assert "failed: kept for ever; timeout, cancelled: removed after 7 days 1 hour" in said
    assert details({"retention": rules}, "retention", "warning") == []


@pytest.mark.parametrize(("age", "words"), [("6m", "6 minutes"), (30, "30 seconds")])
def test_an_age_that_may_have_meant_months_or_days_is_warned_of(age, words):
    table = {"retention": {"max_age": age}}
    [warning] = details(table, "retention", "warning")
    assert f"after only {words}" in warning
    assert list(warnings(Settings.from_table(table))) == [warning]


def test_a_policys_durations_are_said_and_a_wait_in_capital_m_is_warned_of():
    table = {
        "defaults": {"Lease-TTL": "5M", "start_timeout": "None"},
        "source": {"manual": {"waiting_user_timeout": "1M"}},
    }
    assert details(table, "policy", "ok") == [
        "in [defaults], lease_ttl is 5 minutes",
        "in [source.manual], waiting_user_timeout is 1 minute",
    ]
    [warning] = details(table, "policy", "warning")
    assert warning.startswith("source.manual.waiting_user_timeout is 1 minute")


def test_each_schedule_is_said_with_its_next_times():
    table = {
        "schedule": [
            {"name": "poll", "every": "90m"},
            {"name": "report", "cron": "30 4 * * ?", "timezone": "europe/berlin"},
        ]
    }
    poll, report = details(table, "schedule", "ok")
    assert poll.startswith("'poll' fires every 1 hour 30 minutes, in UTC: next at 2")
    assert "30 4 * * * Europe/Berlin" in report and report.count(" 04:30") == 3
    assert details(table, "schedule", "warning") == []


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"cron": "*/90 * * * *"}, 'write every = "90m"'),
        ({"timezone": "UTC+2"}, "2 hours ahead of UTC all year"),
        ({"timezone": "Etc/GMT+2"}, "2 hours behind UTC all year"),
        ({"timezone": "EST"}, "5 hours behind UTC all year"),
        ({"task": "report\u200b"}, r"'report\u200b' has a space or a character that does not show"),
    ],
)
def test_a_schedule_that_may_surprise_is_warned_of(keys, says):
    table = {"schedule": [{"name": "report", "cron": "@daily", **keys}]}
    [warning] = details(table, "schedule", "warning")
    assert warning.startswith("schedule 'report': ") and says in warning
    assert list(warnings(Settings.from_table(table))) == [warning]


def test_renewals_that_leave_little_margin_are_warned_of():
    [warning] = details({"defaults": {"lease_ttl": 20, "renew_every": 15}}, "policy", "warning")
    assert warning.startswith("renew_every (15 seconds) is over half of lease_ttl (20 seconds)")
    assert details({"defaults": {"lease_ttl": 20}}, "policy", "warning") == []
