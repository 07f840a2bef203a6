"""A batch of like rows is one statement, and stores what one statement for each row would."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.support.postgres.pooler import pgbouncer
from tests.support.processes import eventually
from worklane import App, Ledger, NewWork, Worker
from worklane.ledger.rules import creation
from worklane.store.base import Transient
from worklane.store.postgres import batching
from worklane.store.work import items

pytestmark = pytest.mark.parametrize("database", ["postgres"], indirect=True)

TEXTS = ["NULL", "a,b", "{}", '"', "\\", '\\"', "'); --", "$1 ? %s", "é\n\t", "runtime_work"]


@pytest.fixture
def statements(database, ledger):
    """Counts the statements that write items. Each call gives those since the last one."""
    database.sql(
        """CREATE TABLE counted ();
           CREATE FUNCTION count_one() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT
           AS 'BEGIN INSERT INTO counted DEFAULT VALUES; RETURN NULL; END';
           CREATE TRIGGER count_one AFTER INSERT OR UPDATE ON runtime_work
           EXECUTE FUNCTION count_one()"""
    )
    return lambda: len(database.sql("DELETE FROM counted RETURNING 1"))


def test_a_batch_is_created_claimed_and_closed_with_one_statement_each(ledger, statements):
    created = ledger.create_many(NewWork("manual", n, payload=n) for n in range(100))
    leases = ledger.claim_many(100, owner="me")
    assert statements() == 2
    assert len(ledger.close_many(leases)) == 100
    assert statements() == 1
    assert [ledger.get(work.work_id).seq for work in created] == [work.seq for work in created]


def test_large_payloads_are_spread_over_several_statements(ledger, statements):
    payloads = [str(n) * (batching._CHARS_PER_INSERT // 2) for n in range(5)]
    created = ledger.create_many(NewWork(payload=payload) for payload in payloads)
    assert statements() == 3
    assert [ledger.get(work.work_id).payload for work in created] == payloads


@pytest.mark.parametrize("route", ["direct", "pooled", "joined"])
def test_any_text_in_a_batch_stays_text(database, server, ledger, route):
    payloads = [[text, "\x00\ud800"] for text in TEXTS]
    new = [
        NewWork("manual", t, task="echo", payload=p) for t, p in zip(TEXTS, payloads, strict=True)
    ]
    app = App()
    app.task("echo")(lambda ctx, payload: payload)
    with (
        pgbouncer(server, 2) as url,
        Ledger(f"{url if route == 'pooled' else server.url}?schema={database.schema}") as other,
    ):
        with database.connect() as connection:
            created = other.create_many(new, connection=connection if route == "joined" else None)
        Worker(app, other, concurrency=len(new)).run(drain=True)
    stored = [ledger.get(work.work_id) for work in created]
    assert [work.source_id for work in stored] == TEXTS
    assert [work.payload for work in stored] == [work.result for work in stored] == payloads


def test_each_row_of_an_update_gets_its_own_values_and_the_last_write_wins(ledger):
    created = ledger.create_many(NewWork() for _ in range(len(TEXTS) + 1))
    changes = [
        {"summary": text, "outputs": (text,) * (n % 2), "deadline_at": n and n / 3, "priority": n}
        for n, text in enumerate([*TEXTS, "old"])
    ]

    def update(tx):
        changed = [items.update(tx, *each) for each in zip(created, changes, strict=True)]
        changed[-1] = items.update(tx, changed[-1], {**changes[-1], "summary": "new"})
        assert items.get(tx, changed[-1].work_id) == changed[-1]
        return changed

    assert ledger._store.write(update) == [ledger.get(work.work_id) for work in created]


def test_events_are_in_the_order_of_the_changes(database, ledger):
    created = ledger.create_many(NewWork(priority=n % 2) for n in range(300))
    leases = ledger.claim_many(300, owner="me")
    ending = leases[200:] + leases[199::-1]
    ledger.close_many(ending)
    logged = database.sql("SELECT work_id FROM runtime_work_event ORDER BY txid, event_id")
    changed = [*created, *(lease.work for lease in leases + ending)]
    assert logged == [(work.work_id,) for work in changed]


def test_an_identity_that_another_commits_during_a_batch_gives_that_item(database, ledger):
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted"
    with ThreadPoolExecutor(1) as thread, database.connect() as other:
        theirs = ledger.create_work("manual", 1, connection=other)
        ours = thread.submit(ledger.create_many, [NewWork("manual", n) for n in range(3)])
        eventually(lambda: database.sql(waiting))
    assert ours.result()[1] == theirs
    assert [ledger.get(work.work_id).source_id for work in ours.result()] == ["0", "1", "2"]


def test_batches_that_blocked_each_other_are_retried_in_turn(ledger, monkeypatch):
    create, tried, met = creation.create_many, set(), []
    both_hold_a_key = threading.Barrier(2)

    def blocked_once(tx, drafts, actor):
        if (key := drafts[0].fields["key"]) not in tried:
            tried.add(key)
            raise Transient("lock timeout")
        first = create(tx, drafts[:1], actor)
        with suppress(threading.BrokenBarrierError):
            met.append(both_hold_a_key.wait(0.3))
        return first + create(tx, drafts[1:], actor)

    monkeypatch.setattr(creation, "create_many", blocked_once)
    batches = [[NewWork(key=key) for key in keys] for keys in ("ab", "ba")]
    with ThreadPoolExecutor(2) as threads:
        created = list(threads.map(ledger.create_many, batches))
    assert [[work.key for work in batch] for batch in created] == [["a", "b"], ["b", "a"]]
    assert not met


def test_a_plan_that_was_made_for_a_small_table_reads_only_the_batch(database, ledger):
    def entries_read(tx, leases):
        sql = """SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid)) FROM pg_index
                 WHERE indrelid = CAST(? AS regclass)"""
        table = (f'"{database.schema}".runtime_work',)
        [(before,)] = tx.all(sql, table)
        items.lock_those_held(tx, [(lease.work.work_id, lease.token) for lease in leases])
        for lease in leases:
            items.update(tx, lease.work, {"priority": lease.work.seq})
        return tx.all(sql, table)[0][0] - before

    ledger.create_many([NewWork(), NewWork()])
    leases = ledger.claim_many(2, owner="me")
    database.sql("ANALYZE runtime_work")
    for _ in range(8):  # the server keeps a plan after five uses
        ledger._store.write(lambda tx: entries_read(tx, leases))
    ledger.create_many(NewWork() for _ in range(500))
    assert 0 < ledger._store.write(lambda tx: entries_read(tx, leases)) < 100
