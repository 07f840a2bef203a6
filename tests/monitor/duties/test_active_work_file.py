import json
from pathlib import Path

import pytest

from worklane import Ledger, Settings, StorageError
from worklane.testing import sweep


@pytest.fixture
def ledger(open_ledger):
    return open_ledger({"monitor": {"pointer": "run/active-work.json"}})


@pytest.fixture
def pointer(ledger):
    return ledger.settings.monitor.pointer


def test_pointer_lists_what_runs_and_no_token(ledger, pointer, hold):
    lease = hold(source="control", source_id="7")
    ledger.create_work()
    sweep(ledger)
    assert json.loads(pointer.read_text()) == {
        "version": 1,
        "updated_at": "2027-01-15T08:00:00.000Z",
        "active": [
            {
                "work_id": lease.work.work_id,
                "owner": "agent",
                "source_system": "control",
                "source_id": "7",
                "lease_expires_at": "2027-01-15T08:00:45.000Z",
            }
        ],
    }
    assert list(pointer.parent.iterdir()) == [pointer]


def test_pointer_is_cleared_by_close_out_wait_and_timeout(ledger, clock, pointer, hold):
    done, waiting, _ = hold(), hold(), hold()
    sweep(ledger)
    for left, leave in [
        (2, done.close_out),
        (1, lambda: waiting.wait("user", "chat")),
        (0, lambda: clock.advance(76)),
    ]:
        leave()
        sweep(ledger)
        assert len(json.loads(pointer.read_text())["active"]) == left


@pytest.mark.parametrize(
    "damage",
    [None, b"", b'{"vers', b"\xff\0", b"[]", b"[" * 9999, b'{"updated_at": "", "active": []}'],
    ids=["missing", "empty", "torn", "binary", "array", "deep", "stale"],
)
def test_damaged_pointer_is_rewritten_in_one_sweep(damage, ledger, pointer, hold, status):
    lease = hold()
    sweep(ledger)
    good = pointer.read_bytes()
    pointer.unlink()
    if damage is not None:
        pointer.write_bytes(damage)
    sweep(ledger)
    assert (pointer.read_bytes(), status(lease)) == (good, "running")


def test_true_pointer_is_left_alone(clock, sweeper):
    clock.advance(1)
    assert sweeper.sweep().done["pointer"] == 0


def test_reader_of_the_old_pointer_sees_it_whole(ledger, pointer, hold):
    sweep(ledger)
    with pointer.open() as reader:
        hold()
        sweep(ledger)
        assert json.load(reader)["active"] == []


def test_pointer_lies_beside_the_ledger_and_is_as_private(sqlite):
    with Ledger(sqlite.location) as ledger:
        sweep(ledger)
    assert Path(sqlite.location).with_name("active-work.json").stat().st_mode & 0o777 == 0o600


def test_pointer_never_overwrites_the_ledger(sqlite):
    settings = Settings.from_table({"monitor": {"pointer": sqlite.location}})
    with (
        Ledger(sqlite.location, settings=settings) as ledger,
        pytest.raises(StorageError, match="the ledger itself"),
    ):
        sweep(ledger)
    assert sqlite.sql("SELECT count(*) FROM runtime_work") == [(0,)]
