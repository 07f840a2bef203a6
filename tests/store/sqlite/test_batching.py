"""Rows that share a statement end up as they would have one by one."""

from contextlib import suppress

import pytest

from worklane import Ledger, NewWork, NotAllowed, StorageError
from worklane.store.base import all_or_none
from worklane.store.work import items


@pytest.fixture
def ledger(sqlite):
    with Ledger(sqlite.location) as ledger:
        yield ledger


def create_and_close(ledger, count):
    created = ledger.create_many(NewWork(payload=n) for n in range(count))
    return created, ledger.close_many(ledger.claim_many(count, owner="me"))


@pytest.mark.parametrize("count", [1, 2, 3, 64, 65, 66, 203])
def test_each_row_gets_its_own_values_and_events(ledger, count):
    created, closed = create_and_close(ledger, count)
    stored = ledger.list_work(limit=500)[::-1]
    assert stored == closed
    assert [(w.seq, w.payload) for w in stored] == [(w.seq, w.payload) for w in created]
    histories = {tuple(e.to_status for e in ledger.events(w.work_id)) for w in stored}
    assert histories == {("queued", "running", "done")}


def test_a_batch_takes_a_few_statements(ledger):
    seen = set()
    ledger._store._writer.connection.set_trace_callback(seen.add)
    create_and_close(ledger, 100)
    assert 3 <= sum(sql.startswith(("INSERT", "UPDATE")) for sql in seen) < 20  # not 300


def test_changes_keep_their_order_and_reads_see_them(ledger):
    first, second = ledger.create_many([NewWork(), NewWork()])

    def change(tx):
        for work, priority in (first, 1), (second, 2), (second, 5), (first, 7), (second, 6):
            items.update(tx, work, {"priority": priority})
        return tx.all("SELECT priority FROM runtime_work ORDER BY seq")

    assert ledger._store.write(change) == [(7,), (6,)]


def test_the_rules_are_held_against_every_row(ledger):
    live = ledger.create_many([NewWork()] * 4)
    ledger.cancel(live[2].work_id)
    with pytest.raises(StorageError, match="finished work cannot change"):
        ledger._store.write(lambda tx: [items.update(tx, w, {"priority": 9}) for w in live])
    assert {work.priority for work in ledger.list_work()} == {3}


def test_a_savepoint_undoes_writes_that_were_still_held_back(ledger):
    kept, undone = ledger.create_many([NewWork(), NewWork()])

    def refused(tx):
        items.update(tx, undone, {"priority": 9})
        raise NotAllowed

    def change(tx):
        items.update(tx, kept, {"priority": 9})
        with suppress(NotAllowed):
            all_or_none(tx, refused)

    ledger._store.write(change)
    assert [ledger.get(work.work_id).priority for work in (kept, undone)] == [9, 3]


def test_rows_added_by_a_foreign_trigger_are_never_taken_for_ours(ledger, sqlite):
    sqlite.sql(
        """CREATE TRIGGER twin AFTER INSERT ON runtime_work BEGIN
           INSERT INTO runtime_work (work_id, source_system, source_id)
           VALUES ('twin' || NEW.seq, 'control', NEW.seq); END"""
    )
    with pytest.raises(StorageError, match="a trigger that is not worklane's"):
        ledger.create_many([NewWork()] * 3)
    assert ledger.list_work() == []


def test_statistics_from_a_small_table_do_not_make_a_batch_scan_a_large_one(ledger):
    def steps():
        ledger.create_many([NewWork()] * 8)
        leases, counted = ledger.claim_many(8, owner="me"), []
        connection.set_progress_handler(lambda: counted.append(1), 10)
        ledger.close_many(leases)
        connection.set_progress_handler(None, 10)
        return len(counted)

    create_and_close(ledger, 3)
    connection = ledger._store._writer.connection
    connection.execute("ANALYZE")
    few = steps()
    create_and_close(ledger, 500)
    assert steps() < few * 1.2
