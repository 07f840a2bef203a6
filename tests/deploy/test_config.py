import re
import tomllib
from dataclasses import fields, replace
from pathlib import Path

import pytest

from worklane import InvalidInput, Settings, Source
from worklane.model.policy import Policy, RetryPolicy, merged
from worklane.settings import EscalationSettings, MonitorSettings, OwnerSettings, StorageSettings
from worklane.settings.server import ServerSettings

CONFIG = Path(__file__).parents[2] / "deploy/config.toml"


def with_examples():
    return tomllib.loads(re.sub(r"(?m)^#(?=\S)", "", CONFIG.read_text()))


def test_the_settings_file_holds_the_defaults():
    shipped, defaults = Settings.load(CONFIG), Settings()
    assert replace(shipped, path=None, defaults={}) == defaults
    for source in Source:
        for task in (False, True):
            assert shipped.policy(source, has_task=task) == defaults.policy(source, has_task=task)


def test_its_examples_work_when_uncommented():
    policy = Settings.from_table(with_examples()).policy(Source.SCHEDULER)
    assert policy.execution_timeout == 3600
    assert "lease_expired" in policy.retry.retry_on
    assert policy.retry.for_class("rate_limit").max_attempts == 6


def test_it_shows_every_setting():
    table = with_examples()
    for kind, shown in [
        (Settings, [*table, "path", "mirror"]),
        (Policy, table["defaults"]),
        (RetryPolicy, table["defaults"]["retry"]),
        (StorageSettings, table["storage"]),
        (MonitorSettings, table["monitor"]),
        (ServerSettings, table["server"]),
        (EscalationSettings, table["escalation"]),
        (OwnerSettings, table["owner"]["agent-1"]),
    ]:
        assert {field.name for field in fields(kind)} <= set(shown)


def policies(table):
    settings = Settings.from_table(table)
    return [settings.policy(source, has_task=task) for source in Source for task in (False, True)]


@pytest.mark.parametrize("seconds", [1, 10, 15, 20, 7200])
def test_changing_one_value_of_the_policy_means_what_it_would_in_an_empty_file(seconds):
    shipped = tomllib.loads(CONFIG.read_text())["defaults"]
    retry = [key for key, value in shipped["retry"].items() if type(value) is int]
    changes = [{key: seconds} for key in shipped.keys() - {"retry", "stage"}]
    for change in changes + [{"retry": {key: min(seconds, 1000)}} for key in retry]:
        assert policies({"defaults": merged(shipped, change)}) == policies({"defaults": change})


@pytest.mark.parametrize("lease_ttl", ["3s", "15s"])
@pytest.mark.parametrize("pinned", [{"renew_every": "15s"}, {"Renew-Every": 15}])
def test_a_copy_that_pins_the_default_renewal_can_still_shorten_its_lease(lease_ttl, pinned):
    short = {"lease_ttl": lease_ttl}
    assert policies({"defaults": short | pinned}) == policies({"defaults": short})


def test_a_renewal_that_somebody_chose_is_still_refused_if_it_is_too_slow():
    with pytest.raises(InvalidInput, match="shorter than lease_ttl"):
        policies({"defaults": {"lease_ttl": "10s", "renew_every": "12s"}})
