import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.fuzz.inputs import SAVED_AS, VALUES, damaged, encoded, or_refused, spoiled, tries
from worklane import Settings
from worklane.model.errors import InvalidInput
from worklane.model.policy import Policy
from worklane.model.status import Source

MIRROR = """
[[mirror]]
db = "host.db"
table = "jobs"
source = "scheduler"
run_id = "run"
statuses = {new = "queued", sent = "running", ok = "done"}
final = ["sent"]
overrides = {action = {dropped = "cancelled"}}
filter = "kind = 'email'"
payload = ["recipient"]
join = {table = "kinds", column = "kind", references = "id"}
closed_by = {filter = "outgoing", match = ["chat"]}
owner = "host"
recent = "all"

[[schedule]]
name = "poll"
every = "15m"
payload = {depth = 2}
priority = 1
policy = {lease_ttl = "2m", retry = {max_attempts = 1}}
missed = "all"
max_catch_up = 3
late_after = "5m"
overlap = "skip"
"""
# The shipped file shows every setting, once its examples are uncommented.
SHIPPED = (Path(__file__).parents[2] / "deploy/config.toml").read_text()
SOUND = re.sub(r"(?m)^#(?=\S)", "", SHIPPED) + MIRROR
SECTIONS = st.sampled_from([{name: part} for name, part in tomllib.loads(SOUND).items()])


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(v)}" for key, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, str | bool | None):
        return json.dumps("none" if value is None else value, ensure_ascii=False)
    return str(value)


def document(table):
    lines = (f"{toml(key)} = {toml(value)}\n" for key, value in table.items())
    return "".join(lines).encode(errors="replace")


@pytest.fixture
def load(tmp_path):
    def load(data):
        (tmp_path / "config.toml").write_bytes(data)
        return Settings.load(tmp_path / "config.toml")

    return load


def assert_usable(settings):
    assert settings.ledger_location()
    for source in Source:
        policy = settings.policy(source, has_task=True)
        stored = json.dumps({**policy.to_json(), "retry": policy.retry.to_json()}, allow_nan=False)
        assert Policy().updated(json.loads(stored), "").to_json() == policy.to_json()
        assert 0 <= policy.retry.backoff(policy.retry.max_attempts) <= policy.retry.max_backoff_sec
    for schedule in settings.schedule:
        assert next(schedule.timetable.after(1_800_000_000)) > 1_800_000_000


@tries(30)
@given(st.binary() | damaged(SECTIONS.map(document)))
@example(b"storage.synchronous = 0x" + b"f" * 5000)
@example(b'[owner."a\\nb"]\nfile = 1')
@example(b"db = " + b"[" * 5000)
def test_any_bytes_are_usable_settings_or_refused(load, data):
    with or_refused():
        assert_usable(load(data))


@tries(50)
@given(spoiled(SECTIONS, VALUES | st.dates() | st.times() | st.datetimes()))
def test_real_keys_with_wrong_values_are_usable_or_refused(load, table):
    with or_refused():
        assert_usable(load(document(table)))


@tries(5)
@given(SAVED_AS)
def test_the_file_means_the_same_however_it_was_saved(load, tmp_path, saved_as):
    meant = Settings.from_table(tomllib.loads(SOUND), tmp_path)
    assert replace(load(encoded(SOUND, *saved_as)), path=None) == meant


def test_a_table_nested_to_any_depth_is_refused(load):
    for depth in range(900, 1000, 3):
        with pytest.raises(InvalidInput):
            load(b"[storage.synchronous" + b".a" * depth + b"]")
