"""What only PostgreSQL has: a network, a server's clock, and writers side by side."""

import re
import sqlite3
import subprocess
import threading
import time
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from tests.support.postgres.proxy import Proxy
from tests.support.postgres.server import PASSWORD
from tests.support.processes import WORKLANE, eventually, program
from worklane import InvalidInput, Ledger, NewWork, NotFound, Settings, StorageError
from worklane.store import base
from worklane.store.postgres import formats
from worklane.store.sqlite import formats as sqlite_formats
from worklane.store.state import named_values
from worklane.store.views import tally
from worklane.testing import sweep

pytestmark = pytest.mark.parametrize("database", ["postgres"], indirect=True)

SHORT_TIMEOUT = Settings.from_table({"storage": {"busy_timeout": "200ms"}})


@pytest.fixture
def proxied(database, server):
    with (
        closing(Proxy(server.url)) as proxy,
        Ledger(f"{proxy.url}?schema={database.schema}") as ledger,
    ):
        yield proxy, ledger


def test_both_schemas_have_the_same_tables_and_columns(database, ledger):
    with closing(sqlite3.connect(":memory:")) as fresh:
        fresh.executescript(sqlite_formats.schema())
        theirs = fresh.execute(
            """SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c
               WHERE t.type = 'table' AND t.name GLOB 'runtime_work*'"""
        ).fetchall()
    ours = database.sql(
        """SELECT table_name, column_name FROM information_schema.columns
           WHERE table_schema = ? AND column_name <> 'txid'
             AND table_name NOT IN ('runtime_work_session', 'runtime_work_untallied')""",
        database.schema,
    )
    assert set(ours) == set(theirs)


@pytest.mark.parametrize("table", ["runtime_work CASCADE", "runtime_work_event"])
def test_history_cannot_be_truncated(database, ledger, table):
    work = ledger.create_work()
    with pytest.raises(database.Refused):
        database.sql(f"TRUNCATE {table}")
    assert ledger.events(work.work_id)


def test_any_schema_name_stays_a_name(database):
    with Ledger(f"{database.url}?schema=a%22%3B%20%25s%3F%241%27%5C1") as ledger, ledger.track():
        pass
    assert database.sql("SELECT 1 FROM pg_namespace WHERE nspname = ?", "a\"; %s?$1'\\1")


def test_an_account_that_owns_only_its_schema_can_make_the_ledger(database):
    database.sql("CREATE ROLE modest LOGIN PASSWORD 'pw'")
    location = re.sub("//.*@", "//modest:pw@", database.location)
    with pytest.raises(StorageError, match=r"permission denied.*grant"):
        Ledger(location)
    database.sql(f'CREATE SCHEMA "{database.schema}" AUTHORIZATION modest')
    with Ledger(location) as ledger, ledger.track():
        sweep(ledger)
        assert {finding.level for finding in ledger._store.examine()} == {"ok"}


def test_a_newer_format_is_refused_and_a_missing_ledger_need_not_be_made(database):
    with pytest.raises(NotFound, match="no ledger"):
        Ledger(database.location, create=False)
    Ledger(database.location).close()
    database.sql("UPDATE runtime_work_state SET value = '99' WHERE name = 'format'")
    with pytest.raises(StorageError, match=r"format 99.*upgrade worklane"):
        Ledger(database.location)


def test_of_many_that_open_an_older_ledger_together_one_migrates_it(database, ledger, monkeypatch):
    kept = ledger.create_work()
    monkeypatch.setattr(base, "FORMAT", base.FORMAT + 1)
    script = "CREATE TABLE runtime_work_new AS SELECT 1"
    monkeypatch.setitem(formats.UPGRADES, base.FORMAT, lambda s, *_: s.raw.execute(script))

    def read(_):
        with Ledger(database.location) as opened:
            return opened.list_work()

    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(read, range(8))) == [[kept]] * 8
    assert database.sql("SELECT * FROM runtime_work_new") == [(1,)]


def test_commits_are_synced_even_where_the_server_default_is_off(database):
    unsynced = f"{database.location}&options=-c%20synchronous_commit%3Doff"
    with Ledger(unsynced) as ledger:
        assert ledger._store.read(lambda tx: tx.all("SHOW synchronous_commit")) == [("on",)]


def test_a_claim_skips_an_item_that_another_has_locked(database, ledger):
    first, second = ledger.create_work(), ledger.create_work()
    with database.connect() as other:
        other.execute("SELECT FROM runtime_work WHERE work_id = %s FOR UPDATE", (first.work_id,))
        assert ledger.claim(owner="me").work.work_id == second.work_id


@pytest.mark.parametrize("notified", [True, False])
def test_a_waiting_claim_wakes_by_notice_or_else_by_polling(
    database, ledger, monkeypatch, notified
):
    listening = "SELECT pid FROM pg_stat_activity WHERE query = 'LISTEN worklane'"
    if notified:
        monkeypatch.setattr("worklane.ledger.watching.changes.RECHECK_EVERY", 3600)
    else:
        monkeypatch.setattr(ledger._store._listener, "_wake", lambda: None)
    others = set(database.sql(listening))
    with ThreadPoolExecutor(1) as thread, Ledger(database.location) as producer:
        claimed = thread.submit(ledger.claim, owner="me", wait=60)
        eventually(lambda: set(database.sql(listening)) - others)
        work = producer.create_work()
        assert claimed.result(timeout=30).work.work_id == work.work_id


def test_a_host_with_a_wrong_clock_agrees_about_leases(database, open_ledger):
    ledger = open_ledger(clock=None)
    work = ledger.create_work()
    skewed = [program("faketime"), "-f", "-3d", *WORKLANE, "--db", database.location]
    subprocess.run([*skewed, "claim", "--owner", "behind"], check=True, capture_output=True)
    sweep(ledger)
    held = ledger.get(work.work_id)
    assert held.status == "running"
    assert held.lease_expires_at > work.created_at


@pytest.mark.parametrize("jump", [3600, -3600])
def test_a_jump_of_the_hosts_clock_does_not_reach_the_ledger(open_ledger, monkeypatch, jump):
    ledger, real = open_ledger(clock=None), time.time
    before = ledger.create_many([NewWork(), NewWork()])[0].created_at
    alone = [ledger.create_work().created_at for _ in range(5)]
    monkeypatch.setattr(time, "time", lambda: real() + jump)
    alone += [ledger.create_work().created_at for _ in range(5)]
    after = ledger.claim(owner="me").work.started_at
    assert before <= min(alone) <= max(alone) <= after + 0.005


def test_followers_miss_no_event_that_commits_out_of_order(database, ledger):
    def tallied():
        sweep(ledger)
        return database.sql("SELECT coalesce(sum(n), 0) FROM runtime_work_tally")[0][0]

    batches = ledger._follow()
    with database.connect() as slow:
        late = ledger.create_work(connection=slow)
        early = ledger.create_work()
        seen = next(batches)
        tallied()
        assert ledger.status().counts["queued"] == 1
    assert ledger.events(late.work_id)[0].event_id < ledger.events(early.work_id)[0].event_id
    eventually(lambda: seen.extend(next(batches)) or len(seen) >= 2)
    assert sorted(event.work_id for event in seen) == [late.work_id, early.work_id]
    eventually(lambda: tallied() == 2)
    assert ledger.status().counts["queued"] == 2


def test_events_restored_from_another_server_do_not_stall_the_followers(database):
    with Ledger(database.location) as ledger:
        ledger.create_work()
    with database.connect() as restore:
        restore.execute("SET session_replication_role = replica")
        restore.execute("UPDATE runtime_work_event SET txid = txid + 5000000000")
    with Ledger(database.location) as ledger:
        batches = ledger._follow()
        work = ledger.create_work()
        assert eventually(lambda: next(batches))[-1].work_id == work.work_id
        eventually(lambda: ledger._store.write(lambda tx: tally.catch_up(tx, 9)) == 2)
        assert ledger.status().counts["queued"] == 2


def test_a_dump_restores_to_a_ledger_that_works(database, server, ledger):
    work = ledger.create_work(key="k")
    dump = server.run("pg_dump", database.url, f'--schema="{database.schema}"')
    database.close()
    server.run("psql", database.url, "--set=ON_ERROR_STOP=1", input=dump)
    with Ledger(database.location) as restored:
        assert restored.claim(owner="me").close_out().work_id == work.work_id
        assert len(restored.events(work.work_id)) == 3


@pytest.mark.parametrize("fault", ["lose_request", "lose_answer"])
def test_a_commit_that_is_cut_off_happens_exactly_once(proxied, fault):
    proxy, ledger = proxied

    def cut(call, *arguments, **options):
        proxy.fault = fault
        result = call(*arguments, **options)
        assert proxy.fault is None
        return result

    first, second = cut(ledger.create_work, key="k"), cut(ledger.create_work)
    lease = cut(ledger.claim, owner="me")
    assert cut(ledger.reply, "early", 1).outcome == "kept"
    cut(lease.append_event, "note")
    cut(lease.wait, "user", "early")
    cut(cut(ledger.claim, owner="me").fail, "validation")
    assert cut(ledger.claim(owner="me").close_out, result=[1]).result == [1]
    assert [(w.work_id, w.status) for w in ledger.list_work()] == [
        (second.work_id, "done"),
        (first.work_id, "failed"),
    ]
    assert [len(ledger.events(work.work_id)) for work in (first, second)] == [7, 3]


def test_a_commit_that_arrives_after_it_was_given_up_cannot_land(database, proxied):
    proxy, ledger = proxied
    proxy.fault = "delay_request"
    with ThreadPoolExecutor(1) as thread:
        created = thread.submit(ledger.create_work, key="k")
        eventually(lambda: database.sql("SELECT 1 FROM runtime_work_session WHERE final = serial"))
        assert b"violates check constraint" in proxy.release_delayed()
        assert [created.result()] == ledger.list_work()


def test_a_single_statement_that_arrives_after_its_repeat_changes_nothing(proxied):
    proxy, ledger = proxied
    proxy.fault = "delay_request"
    created = ledger.create_work()
    assert b"INSERT 0 0" in proxy.release_delayed()
    lease = ledger.claim(owner="me")
    proxy.fault = "delay_request"
    lease.close_out()
    ledger.requeue(created.work_id)
    again = ledger.claim(owner="me").work
    assert b"UPDATE 0" in proxy.release_delayed()
    assert ledger.list_work() == [again]


@pytest.mark.parametrize("key", [None, "in a transaction"])
def test_a_write_that_fails_only_at_its_commit_is_not_acknowledged(database, ledger, key):
    ledger.create_work(key=key)
    lease = ledger.claim(owner="me")
    database.sql(
        """CREATE CONSTRAINT TRIGGER late AFTER INSERT OR UPDATE ON runtime_work INITIALLY DEFERRED
           FOR EACH ROW EXECUTE FUNCTION runtime_work_refuse('not today')"""
    )
    for write in partial(ledger.create_work, key=key), lease.close_out:
        with pytest.raises(StorageError, match="not today"):
            write()
    assert [work.status for work in ledger.list_work()] == ["running"]


def test_a_single_write_is_made_even_if_nothing_waits_for_its_answer(ledger):
    ledger._store.write_single(lambda tx: named_values.put(tx, "name", "value"))
    assert ledger._store.read(lambda tx: named_values.get(tx, "name")) == "value"


def test_a_restart_of_the_server_is_ridden_out(database, server, ledger):
    ledger.create_work()
    lease = ledger.claim(owner="me")
    server.stop("immediate")
    starting = threading.Timer(0.3, server.start)
    starting.start()
    assert lease.close_out().status == "done"
    starting.join()


@pytest.mark.parametrize("key", [None, "in a transaction"])
def test_an_outage_that_lasts_says_so_and_says_when_the_outcome_is_unknown(database, server, key):
    with (
        closing(Proxy(server.url)) as proxy,
        Ledger(f"{proxy.url}?schema={database.schema}", settings=SHORT_TIMEOUT) as ledger,
    ):
        proxy.fault, proxy.after_fault = "lose_answer", lambda: server.stop("immediate")
        try:
            with pytest.raises(StorageError, match=r"may or may not be stored.*out of reach"):
                ledger.create_work("manual", "1", key=key)
        finally:
            server.start()
    with Ledger(database.location) as ledger:
        assert ledger.find("manual", "1")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://tester:s3cret@127.0.0.1:{port}/postgres",
        "postgresql://tester@127.0.0.1:{port}/postgres?password=s3cret",
        "postgresql://tester:x@s3cret@127.0.0.1:{port}/postgres",
        "postgresql://tester:s3cret/x@127.0.0.1:{port}/postgres",
        "postgresql://tester:s3cret?x@127.0.0.1:{port}/postgres",
        "postgresql://tester:s3cret%zz@127.0.0.1:{port}/postgres",
        "postgresql://tester:s3cret@127.0.0.1:{port}/postgres?nonsense=1",
        "postgresql://tester:s3cret@[::1/postgres",
        "postgresql+psycopg://tester:s3cret@127.0.0.1:{port}/postgres",
    ],
)
def test_no_error_shows_the_password(database, server, url):
    with pytest.raises((StorageError, InvalidInput)) as raised:
        Ledger(url.format(port=server.port), settings=SHORT_TIMEOUT)
    assert "s3cret" not in "".join(traceback.format_exception(raised.value))


def test_no_output_shows_the_password(database, ledger):
    shown = [repr(ledger), repr(Settings.from_table({"db": database.location}))]
    for command in (["doctor"], ["status", "--json"], ["monitor", "--once"], ["run", "true"]):
        done = subprocess.run(
            [*WORKLANE, "--db", database.location, *command], capture_output=True, text=True
        )
        shown += done.stdout, done.stderr
    assert database.schema in shown[2]
    assert PASSWORD not in "".join(shown)


def test_the_checks_name_a_disabled_trigger(database, ledger):
    database.sql("ALTER TABLE runtime_work DISABLE TRIGGER runtime_work_record_update")
    [schema] = [finding for finding in ledger._store.examine() if finding.level == "error"]
    assert schema.detail.startswith("missing or disabled: runtime_work_record_update;")
