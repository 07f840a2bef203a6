import json
import os
import random

import pytest

from tests.support.finished import finish, finish_many, ids, left, prune
from tests.support.plans import Team, step
from worklane import InvalidInput, NotAllowed, Settings, StorageError
from worklane.ledger.retention import archive, removal
from worklane.model.effects import Effect
from worklane.settings.retention import Rule
from worklane.store.durable import effects
from worklane.store.views import tally
from worklane.store.work import events, outbox


def rows(database, table):
    return database.sql(f"SELECT count(*) FROM runtime_work_{table}")[0][0]


def archived(folder):
    return [json.loads(line) for file in folder.iterdir() for line in file.read_text().splitlines()]


def after_archiving(monkeypatch, action):
    append = archive.append
    monkeypatch.setattr(archive, "append", lambda *given: (append(*given), action()))


def test_a_status_overrides_the_shared_limits():
    table = {"Max-Age": "1h", "DONE": {"max_count": 5}, "failed": {"max_age": "None"}}
    assert Settings.from_table({"retention": table}).retention.rules == {
        "done": Rule(3600, 5), "timeout": Rule(3600), "cancelled": Rule(3600),
    }  # fmt: skip


@pytest.mark.parametrize(
    ("table", "says"),
    [
        ({"Running": {"max_age": "1d"}}, "live work is never pruned"),
        ({"max_aeg": "1d"}, "max_age"),
        ({"done": "7d"}, "must be a table"),
        ({"done": {"max_count": -1}}, "retention.done.max_count"),
        ({"max_age": False}, "write a duration"),
    ],
)
def test_a_wrong_table_is_refused(table, says):
    with pytest.raises(InvalidInput, match=says):
        Settings.from_table({"retention": table})


@pytest.mark.parametrize("rule", [{"max_age": "1h"}, {"max_age": "none", "max_count": 1}])
def test_age_and_count_go_by_the_last_finish(ledger, clock, rule):
    slow, again, _ = ledger.create_work(), finish(ledger), finish(ledger)
    ledger.requeue(again.work_id)
    clock.advance("2h")
    ledger.cancel(slow.work_id)
    ledger.claim(again.work_id, owner="agent").close_out()
    prune(ledger, **rule)
    assert left(ledger) == ids(slow, again)


def test_a_family_goes_whole_or_not_at_all(ledger):
    parent = ledger.create_work()
    child = finish(ledger, parent_id=parent.work_id)
    assert prune(ledger).held == 1
    grandchild = ledger.create_work(parent_id=child.work_id)
    ledger.claim(parent.work_id, owner="agent").close_out()
    assert prune(ledger).held == 2
    ledger.cancel(grandchild.work_id)
    assert not prune(ledger, cancelled={"max_age": "none"}).counts
    assert prune(ledger).counts == {"done": 2, "cancelled": 1}


def test_an_unknown_effect_or_an_undelivered_notice_holds_its_item(ledger):
    unsure, untold, _ = finish(ledger), finish(ledger), finish(ledger)
    charge = Effect(
        unsure.work_id, "", "k", "charge", "payment", "started", True, frozenset(), None
    )
    ledger._store.write(lambda tx: effects.put(tx, charge))
    ledger._store.write(lambda tx: outbox.add(tx, "n", untold.work_id, "{}"))
    prune(ledger)
    assert left(ledger) == ids(unsure, untold)


def test_a_plan_goes_with_its_steps_once_it_has_no_chores(open_ledger, database, tmp_path):
    ledger = open_ledger({"plans": {"workspaces": [str(tmp_path)]}})
    team = Team(ledger, tmp_path, step("a"), step("b"))
    team.do("a")
    assert not prune(ledger).counts
    team.do("b")
    database.sql("UPDATE runtime_work_plan SET chores = 1")
    assert prune(ledger).held == 3
    database.sql("UPDATE runtime_work_plan SET chores = 0")
    assert prune(ledger).counts == {"done": 3}
    assert rows(database, "plan") == 0


def test_nothing_of_a_pruned_item_remains(ledger, database, clock):
    for ref in ("answered", "waiting"):
        lease = ledger.claim(ledger.create_work().work_id, owner=ref, incarnation="1")
        lease.wait("user", ref)
    ledger.cancel(ledger.reply("answered", reply_id="r1").work_id)
    ledger.reply("early", reply_id="r2")
    ledger.activity("idle")
    clock.advance("25h")
    ledger.activity("busy")
    prune(ledger)
    assert sorted(database.sql("SELECT ref FROM runtime_work_ref")) == [("early",), ("waiting",)]
    assert database.sql("SELECT reply_id FROM runtime_work_receipt") == [("r2",)]
    assert sorted(database.sql("SELECT owner FROM runtime_work_owner")) == [("busy",), ("waiting",)]
    assert rows(database, "event") == len(ledger.events(lease.work.work_id))


def test_a_pruned_source_id_makes_a_new_item_later_in_the_order(ledger):
    first = finish(ledger, source_id="m1")
    prune(ledger)
    assert ledger.create_work(source_id="m1").seq > first.seq


def test_counts_fall_but_counters_do_not(ledger):
    def counters():
        totals = {}
        for change in filter(lambda change: change.to_status, ledger.status().changes):
            totals[change[:5]] = totals.get(change[:5], 0) + change.n
        return totals

    finish_many(ledger, 3)
    ledger._store.write(lambda tx: tally.catch_up(tx, 4))
    before = counters()
    prune(ledger)
    ledger._store.write(lambda tx: tally.catch_up(tx, 100))
    assert (counters(), ledger.status().counts["done"]) == (before, 0)


def test_a_follower_hears_what_comes_after_everything_was_pruned(ledger):
    finish(ledger)
    batches = ledger._follow()
    prune(ledger)
    new = ledger.create_work()
    assert any(new.work_id in ids(*next(batches)) for _ in range(40))


def test_a_dry_run_counts_what_a_real_run_removes(ledger, clock, monkeypatch):
    monkeypatch.setattr("worklane.ledger.retention.pruning._PAGE", 7)
    dice, made = random.Random(1), []
    for _ in range(60):
        parent = dice.choice(made).work_id if made and dice.random() < 0.4 else None
        made.append(ledger.create_work(parent_id=parent))
    for work in dice.sample(made, 56):
        clock.advance(1)
        ledger.claim(work.work_id, owner="agent").close_out(dice.choice(["done", "failed"]))
    rules = {"max_age": 30, "done": {"max_count": 5}}
    foreseen = prune(ledger, dry_run=True, **rules)
    assert len(left(ledger)) == 60
    assert prune(ledger, **rules) == foreseen
    assert foreseen.held > 0
    assert 0 < foreseen.counts.total() == 60 - len(left(ledger))
    assert {work.parent_id for work in ledger.list_work(limit=60)} <= {None, *left(ledger)}


@pytest.mark.parametrize("part", [2000, 20], ids=["whole", "in parts"])
@pytest.mark.parametrize("change", ["requeue", "event", "child"])
def test_a_family_that_changes_as_it_is_archived_stays(ledger, tmp_path, monkeypatch, change, part):
    monkeypatch.setattr(removal, "_PART_WEIGHT", part)
    parent, other = finish(ledger), finish(ledger)
    child = finish(ledger, parent_id=parent.work_id)
    changes = {
        "requeue": lambda: ledger.requeue(child.work_id),
        "event": lambda: ledger._store.write(lambda tx: events.append(tx, parent.work_id, "e", "")),
        "child": lambda: ledger.create_work(parent_id=child.work_id),
    }
    after_archiving(monkeypatch, changes[change])
    prune(ledger, archive_dir=str(tmp_path / "archive"))
    assert left(ledger) & ids(parent, child, other) == ids(parent, child)


def test_a_big_family_cut_short_cannot_be_requeued_and_goes_next_time(ledger, monkeypatch):
    children = finish_many(ledger, 200, parent_id=finish(ledger).work_id)
    with monkeypatch.context() as crashing:
        crashing.setattr(removal, "PAUSE", None)  # the pause after the first commit raises
        with pytest.raises(TypeError):
            prune(ledger)
    assert set() < left(ledger) < ids(*children)
    with pytest.raises(NotAllowed, match="has been pruned"):
        ledger.requeue(left(ledger).pop())
    prune(ledger)
    assert not left(ledger)


def test_the_archive_is_private_and_synced_while_the_item_is_there(ledger, tmp_path, monkeypatch):
    work, folder, synced = finish(ledger, payload="é\n"), tmp_path / "archive", {}
    story = [event.to_json() for event in ledger.events(work.work_id)]

    def fsync(descriptor):
        synced[os.fstat(descriptor).st_ino] = left(ledger), archived(folder)

    monkeypatch.setattr(os, "fsync", fsync)
    prune(ledger, archive_dir=str(folder))
    [file] = folder.iterdir()
    for path in (file, folder, tmp_path):
        assert synced[path.stat().st_ino] == (ids(work), [{**work.to_json(), "events": story}])
    assert (file.stat().st_mode & 0o777, left(ledger)) == (0o600, set())


def test_a_torn_last_line_is_cut_off(tmp_path):
    archive.append(tmp_path, 0, [{"n": 1}])
    with (tmp_path / "1970-01-01.jsonl").open("a") as file:
        file.write('{"n": "' + "x" * 100_000)
    archive.append(tmp_path, 0, [{"n": 2}])
    assert archived(tmp_path) == [{"n": 1}, {"n": 2}]


def test_a_failure_to_archive_prunes_nothing(ledger, tmp_path):
    work = finish(ledger)
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="cannot archive"):
        prune(ledger, archive_dir=str(tmp_path / "file"))
    assert left(ledger) == ids(work)
