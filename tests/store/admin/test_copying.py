import json

import pytest

from worklane import Ledger, NewWork, StorageError
from worklane.cli.app import main
from worklane.store.admin import copying
from worklane.testing import sweep


@pytest.fixture(params=["to postgres", "to sqlite"])
def ends(request, sqlite, postgres):
    pair = [sqlite.location, postgres.location]
    return pair if request.param == "to postgres" else pair[::-1]


def everything(ledger):
    items = ledger.list_work(limit=10_000)
    return items, [ledger.events(work.work_id) for work in items[-6:]], ledger.status().counts


def test_a_copy_holds_everything_and_work_carries_on_there(ends, clock, capsys):
    with Ledger(ends[0], clock=clock) as old:
        old.create_work("conversation", "é😀", key="k", payload={"z": "\0\ud800\\N\t", "a": 1e-7})
        behind = old.create_work(key="k")
        lease = old.claim(owner="me")
        old.create_work()
        old.claim(owner="me").wait("user", "question")
        sweep(old)
        old.reply("early", 1, reply_id="r1")
        old.create_many([NewWork(delay="1h")] * 600)
        before = everything(old)

    assert main(["copy", *ends, "--json"]) == 0

    assert json.loads(capsys.readouterr().out) == {
        "items": 603,
        "events": 606,
        "source_changed": False,
    }
    with Ledger(ends[1], clock=clock) as new:
        assert everything(new) == before
        assert "error" not in {finding.level for finding in new._store.examine()}
        new.close_out(lease.work.work_id, token=lease.token)
        assert new.claim(owner="me").wait("user", "early").reply.value == 1
        assert new.reply("early", reply_id="r1").outcome == "duplicate"
        assert new.reply("question").outcome == "answered"
        assert new.events(behind.work_id)[-1].event_id > 606
        assert new.create_work() == new.list_work()[0]
        sweep(new)
        assert {s: n for s, n in new.status().counts.items() if n} == {"queued": 603, "done": 1}


def test_a_destination_that_holds_work_is_refused_untouched(ends, capsys):
    with Ledger(ends[0]) as old, Ledger(ends[1]) as new:
        old.create_work()
        kept = new.create_work()
        assert main(["copy", *ends]) == 4
        assert "already holds work" in capsys.readouterr().err
        assert new.list_work() == [kept]
        assert "error" not in {finding.level for finding in new._store.examine()}


def test_a_source_that_does_not_exist_is_not_taken_for_an_empty_one(ends, capsys):
    assert main(["copy", *ends]) == 3
    assert "there is no ledger" in capsys.readouterr().err


def test_a_copy_that_reads_back_wrong_is_undone(ends, monkeypatch):
    with Ledger(ends[0]) as old, Ledger(ends[1]) as new:
        old.create_work(priority=77)
        dialect = new._store.read(type)
        load = dialect.load

        def garble(tx, table, columns, rows):
            load(tx, table, columns, [tuple(78 if v == 77 else v for v in row) for row in rows])

        monkeypatch.setattr(dialect, "load", garble)
        with pytest.raises(StorageError, match="did not read back the same"):
            copying.copy(old._store, new._store, lambda *_: None)
        assert new.list_work() == []


def test_a_copy_reports_its_progress_and_a_source_that_moved_on(ends):
    with Ledger(ends[0]) as old, Ledger(ends[1]) as new:
        old.create_work()
        seen = []

        def progress(done, total):
            seen.append((done, total))
            old.create_work()

        assert copying.copy(old._store, new._store, progress) == (1, 1, True)
    assert seen == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_a_copy_has_the_same_groups_of_failures_and_keeps_them_up(ends, clock):
    with Ledger(ends[0], clock=clock) as old:
        for _ in range(3):
            with pytest.raises(KeyError), old.track(task="invoice"):
                raise KeyError
        groups = old.failures()
    assert main(["copy", *ends]) == 0
    with Ledger(ends[1], clock=clock) as new:
        assert new.failures() == groups and new.tracebacks(groups[0].example_id)
        new.requeue(groups[0].example_id)
        assert [group.count for group in new.failures()] == [2]
