import re
import tomllib
from dataclasses import fields, replace
from pathlib import Path

from worklane import Settings, Source
from worklane.model.policy import Policy, RetryPolicy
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
