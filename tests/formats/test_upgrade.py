"""From format 1 to format 2, on ledgers that the first release itself has written."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.formats import midway
from tests.support.postgres.server import PASSWORD
from tests.support.processes import WORKLANE
from worklane import Happened, Ledger, NotHappened, Runs, StorageError
from worklane.store.admin import upgrade_progress, upgrading
from worklane.testing import ManualClock, drain

HERE = Path(__file__).parent
FORMAT = "SELECT value FROM runtime_work_state WHERE name = 'format'"


@pytest.fixture
def clock(first_release, database):
    """Asking for it has the first release write the ledger."""
    now = float(first_release.run(HERE / "midway.py", database.location))
    assert database.sql(FORMAT) == [("1",)]
    return ManualClock(now)


def history(database):
    columns = "event_id, work_id, event_type, to_status, CAST(payload_json AS text)"
    items = "seq, work_id, status, updated_at, revision"
    return (
        database.sql(f"SELECT {items} FROM runtime_work ORDER BY seq"),
        database.sql(f"SELECT {columns} FROM runtime_work_event ORDER BY event_id"),
    )


def test_work_that_was_left_midway_carries_on_and_repeats_nothing(ledger, clock):
    def item(name):
        return ledger.find("manual", name)

    runs, world = Runs(ledger), []
    assert {check.valid for check in runs.verify_all()} == {True}
    assert ledger.status().unknown_effects == 2
    assert runs.resolve(item("unknown").work_id, "pay", NotHappened()).status == "queued"
    for ref in ("second", "fallback", "a", "b"):
        assert ledger.reply(ref, ref).outcome == "answered"
    drain(midway.shop(world, first=False), ledger)
    assert (item("sleeper").status, item("backoff").status) == ("queued", "retry_scheduled")
    clock.advance("5h")
    drain(midway.shop(world, first=False), ledger)

    assert {name: item(name).result for name in ("parked", "unknown", "backoff", "parent")} == {
        "parked": ["parked:ship", 1, "second"],
        "unknown": "unknown:pay",
        "backoff": "backoff:ship",
        "parent": ["a", "b"],
    }
    new = ["backoff:ship", "fallback:close", "parked:ship", "sleeper:wake", "unknown:pay"]
    assert sorted(world) == new

    [run] = ledger.list_work(status="waiting_external")
    [paid, mailed] = runs.effects(run.work_id)
    assert (paid.state, mailed.state, mailed.arguments) == ("done", "unknown", {"to": "ann"})
    runs.resolve(run.work_id, "mailed", Happened())
    assert runs.record(run.work_id, "execution_requested", kind="payment", key="paid").skipped
    assert (ledger.status().unknown_effects, item("plain").kind) == (0, "plain")
    assert {check.valid for check in runs.verify_all()} == {True}


def test_an_old_parent_that_is_cancelled_and_requeued_gets_its_children_back(ledger):
    parent = ledger.find("manual", "parent").work_id
    ledger.cancel(parent)
    ledger.requeue(parent)
    assert [child.status for child in ledger.children(parent)] == ["queued"] * 2


KILLED = """
import os, sys
from worklane import Ledger
from worklane.store.durable import effects
effects.put = lambda *_: os.kill(os.getpid(), 9)  # the last stage, with all else changed
Ledger(sys.argv[1])
"""


def test_a_kill_leaves_format_1_whole_and_the_next_open_upgrades(first_release, database, clock):
    before = history(database)
    killed = subprocess.run([sys.executable, "-c", KILLED, database.location])
    assert (killed.returncode, database.sql(FORMAT)) == (-signal.SIGKILL, [("1",)])
    checks = first_release.run("-m", "worklane", "verify", "--all", "--db", database.location)
    assert checks and history(database) == before
    with Ledger(database.location) as ledger:
        assert ledger._store.examine()[0].level == "ok"
    assert (database.sql(FORMAT), history(database)) == ([("2",)], before)


def test_many_processes_may_open_it_at_once(database, clock, spawn):
    before = history(database)
    command = *WORKLANE, "list", "--json", "--db", database.location
    openers = [spawn(*command, stdout=subprocess.PIPE) for _ in range(5)]
    assert {len(json.loads(opener.communicate()[0])) for opener in openers} == {len(before[0])}
    assert history(database) == before


def test_the_failures_of_format_1_are_counted(database, clock):
    database.sql("""UPDATE runtime_work SET status = 'timeout', finished_at = 1800000000.75,
                        status_reason = 'waiting', waiting_kind = NULL, waiting_ref = NULL,
                        escalate_at = NULL
                    WHERE source_id = 'parked'""")
    with Ledger(database.location, clock=clock) as ledger:
        ended = ledger.list_work(status="failed,timeout")
        assert sum(group.count for group in ledger.failures()) == len(ended) > 0
        for work in ended:
            ledger.requeue(work.work_id)
        assert database.sql("SELECT * FROM runtime_work_failure_count") == []


def test_a_slow_upgrade_says_what_it_is_doing(database, clock, monkeypatch, caplog):
    def slow(tx, progress):
        progress.doing = "something slow"
        while "something slow" not in caplog.text:
            time.sleep(0.01)

    monkeypatch.setattr(upgrading, "fill_format_2", slow)
    monkeypatch.setattr(upgrade_progress, "_REPEAT_EVERY", 0.01)
    Ledger(database.location).close()
    assert "to format 2: something slow" in caplog.text and "is now format 2" in caplog.text


def test_a_process_of_the_first_release_changes_nothing_and_is_told_to_upgrade(
    first_release, database, spawn
):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, **first_release.options()}
    old = spawn(*first_release.python, HERE / "outdated.py", database.location, **pipes)
    assert old.stdout.readline() == "ready\n"
    Ledger(database.location).close()
    before = history(database)
    errors = json.loads(old.communicate("\n")[0])
    assert {name: error for name, error in errors.items() if "upgrade worklane" not in error} == {}
    assert (len(errors), history(database)) == (13, before)


def test_the_documented_plain_sql_works_on_an_upgraded_ledger(ledger, database):
    sleeper = ledger.find("manual", "sleeper").work_id
    for change in (
        "available_at = available_at + 60, updated_at = updated_at + 1",
        "status = 'cancelled', finished_at = 1, available_at = NULL",
        "status = 'queued', finished_at = NULL, requeue_count = requeue_count + 1",
        "status = 'cancelled', finished_at = 2, updated_at = 2",
    ):
        database.sql(f"UPDATE runtime_work SET {change} WHERE work_id = ?", sleeper)
    moves = [(event.actor, event.to_status) for event in ledger.events(sleeper)[-3:]]
    assert moves == [("sql", "cancelled"), ("sql", "queued"), ("sql", "cancelled")]
    database.sql("DELETE FROM runtime_work WHERE work_id = ?", sleeper)
    assert ledger.find("manual", "sleeper") is None


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_hosts_own_objects_and_the_numbers_of_pruned_items_are_kept(database, clock):
    for statement in (
        "CREATE TABLE seen (work_id REFERENCES runtime_work (work_id))",
        "ALTER TABLE runtime_work ADD tenant TEXT DEFAULT 'ours'",
        "CREATE INDEX by_summary ON runtime_work (summary)",
        "CREATE VIEW open_work AS SELECT work_id FROM runtime_work WHERE finished_at IS NULL",
        """CREATE TRIGGER 'tell us' AFTER INSERT ON runtime_work
           BEGIN INSERT INTO seen VALUES (NEW.work_id); END""",
        "UPDATE sqlite_sequence SET seq = 500 WHERE name = 'runtime_work'",
    ):
        database.sql(statement)
    own = "SELECT sql FROM sqlite_schema WHERE name NOT LIKE '%runtime_work%' ORDER BY name"
    before = database.sql(own)
    with Ledger(database.location) as ledger:
        new = ledger.create_work()
    assert (database.sql(own), new.seq) == (before, 501)
    assert database.sql("SELECT * FROM seen NATURAL JOIN open_work") == [(new.work_id,)]
    assert database.sql("SELECT DISTINCT tenant FROM runtime_work") == [("ours",)]


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("command", ["copy {} {}", "backup --db {} {}", "export --db {}"])
def test_reading_an_old_backup_out_leaves_it_to_the_old_release(database, clock, tmp_path, command):
    before = history(database)
    line = command.format(database.location, tmp_path / "new.db").split()
    ran = subprocess.run([*WORKLANE, *line], capture_output=True, text=True, check=True)
    count = len(before[0])
    assert f" {count} items" in ran.stdout or len(ran.stdout.splitlines()) == count
    assert (database.sql(FORMAT), history(database)) == ([("1",)], before)


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
@pytest.mark.parametrize("given", ["GRANT ALL ON {} TO {}", "ALTER TABLE {} OWNER TO {}"])
def test_another_account_can_still_use_it(database, clock, given):
    role = f"app_{database.schema[5:]}"
    database.sql(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
    database.sql(f'GRANT ALL ON SCHEMA "{database.schema}" TO {role}')
    tables = "SELECT tablename FROM pg_tables WHERE schemaname = ?"
    for (table,) in database.sql(tables, database.schema):
        database.sql(given.format(table, role))
    database.sql(f'GRANT ALL ON ALL SEQUENCES IN SCHEMA "{database.schema}" TO {role}')
    Ledger(database.location).close()
    with Ledger(f"{database.location}&user={role}&password={PASSWORD}", clock=clock) as ledger:
        ledger.reply("second")
        drain(midway.shop([], first=False), ledger)
        assert ledger.find("manual", "parked").status == "done"
    database.sql(f"DROP OWNED BY {role} CASCADE; DROP ROLE {role}")


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_an_account_that_writes_items_is_granted_the_function_that_checks_them(database, clock):
    """Some servers do not let everyone call a new function."""
    role = f"app_{database.schema[5:]}"
    database.sql(f"CREATE ROLE {role}; GRANT UPDATE ON runtime_work TO {role}")
    Ledger(database.location).close()
    database.sql("REVOKE ALL ON FUNCTION runtime_work_obeys_its_rules FROM PUBLIC")
    allowed = "SELECT has_function_privilege(?, 'runtime_work_obeys_its_rules'::regproc, 'EXECUTE')"
    assert database.sql(allowed, role) == [(True,)]
    database.sql(f"DROP OWNED BY {role} CASCADE; DROP ROLE {role}")


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_an_upgrade_that_something_blocks_names_it(database, clock):
    database.sql("CREATE VIEW mine AS SELECT key FROM runtime_work_effect")
    with pytest.raises(StorageError, match=r"upgrade to format 2 failed.*runtime_work_effect"):
        Ledger(database.location)
    assert database.sql(FORMAT) == [("1",)]


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_on_postgres_it_ends_with_the_schema_of_a_new_ledger(database, ledger):
    def schema():
        found = [
            row
            for sql in (
                """SELECT table_name, column_name, data_type, collation_name, is_nullable,
                          column_default FROM information_schema.columns WHERE table_schema = ?""",
                "SELECT indexdef FROM pg_indexes WHERE schemaname = ?",
                """SELECT pg_get_functiondef(p.oid) FROM pg_proc p
                   JOIN pg_namespace n ON n.oid = pronamespace WHERE nspname = ?""",
                """SELECT pg_get_triggerdef(t.oid) FROM pg_trigger t
                   JOIN pg_class c ON c.oid = tgrelid JOIN pg_namespace n ON n.oid = relnamespace
                   WHERE NOT tgisinternal AND nspname = ?""",
                """SELECT pg_get_constraintdef(c.oid) FROM pg_constraint c
                   JOIN pg_namespace n ON n.oid = connamespace WHERE nspname = ?""",
            )
            for row in database.sql(sql, database.schema)
        ]
        return sorted(map(str, found))

    upgraded = schema()
    database.close()
    Ledger(database.location).close()
    assert upgraded == schema()
