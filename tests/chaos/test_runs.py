import tempfile
from pathlib import Path

import pytest

from tests.chaos.faults import kinds_on, schedule
from tests.chaos.run import run


@pytest.fixture
def folder():
    """Not `tmp_path`, which PostgreSQL's account cannot enter."""
    with tempfile.TemporaryDirectory(prefix="worklane-chaos-") as name:
        Path(name).chmod(0o711)
        yield Path(name)


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_every_rule_holds_under_every_kind_of_fault(folder, kind):
    outcome = run(folder, kind, seed=1, faults=len(kinds_on(kind)))
    assert outcome.broken == {}
    assert {fault["kind"] for fault in outcome.notes["fault"]} == set(kinds_on(kind))


def test_the_checker_finds_two_holders_once_fencing_is_broken(folder):
    outcome = run(folder, "sqlite", seed=1, faults=0, break_fencing=True)
    found = "\n".join(outcome.broken["no_item_has_two_holders"])
    assert all(act in found for act in (" wrote to ", " renewed ", " closed "))


def test_the_seed_decides_the_schedule():
    assert schedule(1, 100) == schedule(1, 100) != schedule(2, 100)
