import fcntl
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from worklane import InvalidInput, Ledger, NewWork, Settings, StorageError
from worklane.store import base
from worklane.store.sqlite import checks, formats
from worklane.testing import ManualClock, sweep

SHORT_TIMEOUT = Settings.from_table({"storage": {"busy_timeout": "50ms"}})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def findings(ledger):
    return {finding.check: finding for finding in ledger._store.examine()}


def test_a_new_ledger_is_private_in_wal_mode_and_fully_synced(tmp_path):
    with Ledger(tmp_path / "new folder" / "what? #1%.db") as ledger:
        ledger.create_work()
        pragmas = ledger._store.write(
            lambda tx: tx.all("PRAGMA journal_mode") + tx.all("PRAGMA synchronous")
        )
        modes = {path.name: path.stat().st_mode & 0o777 for path in tmp_path.glob("*/*")}
    assert pragmas == [("wal",), (2,)]
    assert modes == {f"what? #1%.db{end}": 0o600 for end in ("", "-wal", "-shm", "-lock")}


def test_synchronous_normal_is_an_option(sqlite):
    settings = Settings.from_table({"storage": {"synchronous": "normal"}})
    with Ledger(sqlite.location, settings=settings) as ledger:
        assert ledger._store.write(lambda tx: tx.all("PRAGMA synchronous")) == [(1,)]


@pytest.mark.parametrize("data", [b"\n", b"my notes\n", b"my notes\n" * 999, bytes(4096)])
def test_a_file_that_is_not_a_database_is_refused_untouched(tmp_path, data):
    (tmp_path / "notes").write_bytes(data)
    with pytest.raises(StorageError, match="not a SQLite database"):
        Ledger(tmp_path / "notes")
    assert contents(tmp_path) == {"notes": data}


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(StorageError, match="not a file"):
        Ledger(tmp_path)


def test_a_newer_format_is_refused_untouched(sqlite, tmp_path):
    Ledger(sqlite.location).close()
    sqlite.sql("UPDATE runtime_work_state SET value = '99' WHERE name = 'format'")
    before = contents(tmp_path)
    with pytest.raises(StorageError, match=r"format 99.*upgrade worklane"):
        Ledger(sqlite.location)
    assert contents(tmp_path) == before


def test_someone_elses_runtime_work_table_is_refused_untouched(sqlite, tmp_path):
    sqlite.sql("CREATE TABLE runtime_work (id)")
    before = contents(tmp_path)
    with pytest.raises(StorageError, match="did not make"):
        Ledger(sqlite.location)
    assert contents(tmp_path) == before


def test_the_ledger_lives_in_a_hosts_database_without_disturbing_it(sqlite):
    sqlite.sql("CREATE TABLE orders AS SELECT 7 AS id")
    sqlite.sql("CREATE TABLE _sqlite_migrations AS SELECT 'theirs' AS name")
    sqlite.sql("PRAGMA user_version = 42")
    Path(sqlite.location).chmod(0o640)
    theirs = "SELECT sql FROM sqlite_schema WHERE tbl_name NOT GLOB 'runtime_work*'"
    theirs += " AND name NOT GLOB 'sqlite_*'"
    before = sqlite.sql(theirs)
    with Ledger(sqlite.location) as ledger, ledger.track():
        pass
    assert sqlite.sql(theirs) == before
    assert sqlite.sql("SELECT * FROM orders, _sqlite_migrations") == [(7, "theirs")]
    assert sqlite.sql("PRAGMA user_version") == [(42,)]
    assert Path(sqlite.location).stat().st_mode & 0o777 == 0o640


@pytest.fixture
def older(sqlite, monkeypatch):
    """A ledger with one item, and then a worklane that is one format ahead of it."""
    with Ledger(sqlite.location) as ledger:
        ledger.create_work("control", "kept")
    monkeypatch.setattr(base, "FORMAT", base.FORMAT + 1)

    def upgrades_by(script):
        def upgrade(connection, progress):
            for statement in formats.statements(script):
                connection.execute(statement)

        monkeypatch.setitem(formats.UPGRADES, base.FORMAT, upgrade)

    return upgrades_by


def test_an_older_format_is_migrated_once_with_its_work(sqlite, older):
    older("CREATE TABLE runtime_work_new (x);\nINSERT INTO runtime_work_new VALUES ('a;b');\n")
    for _ in range(2):
        with Ledger(sqlite.location) as ledger:
            assert ledger.find("control", "kept")
    assert sqlite.sql("SELECT x FROM runtime_work_new") == [("a;b",)]
    assert sqlite.sql("SELECT name FROM runtime_work_migration") == [("format_2",), ("format_3",)]


def test_a_migration_that_fails_leaves_the_older_format_whole(sqlite, older):
    older("CREATE TABLE runtime_work_new (x);\nSELECT nonsense;\n")
    with pytest.raises(StorageError):
        Ledger(sqlite.location)
    assert sqlite.sql("SELECT value FROM runtime_work_state WHERE name = 'format'") == [("2",)]
    assert not sqlite.sql("SELECT 1 FROM sqlite_schema WHERE name = 'runtime_work_new'")


def test_a_write_waits_for_another_programs_transaction(sqlite):
    with Ledger(sqlite.location) as ledger:
        other = sqlite3.connect(sqlite.location, check_same_thread=False)
        other.execute("BEGIN IMMEDIATE")
        threading.Timer(0.2, other.close).start()
        assert ledger.create_work().status == "queued"


def test_a_ledger_that_stays_locked_says_so_and_can_still_be_read(sqlite):
    with (
        Ledger(sqlite.location, settings=SHORT_TIMEOUT) as ledger,
        closing(sqlite.connect()) as other,
    ):
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StorageError, match=r"stayed locked for 0\.05s"):
            ledger.create_work()
        assert ledger.list_work() == []


def test_neither_a_write_nor_a_checkpoint_happens_without_the_lock(sqlite, tmp_path, monkeypatch):
    monkeypatch.setattr("worklane.store.sqlite.store.WAL_LIMIT", 1)
    (tmp_path / "link.db").symlink_to(sqlite.location)
    with Ledger(tmp_path / "link.db", settings=SHORT_TIMEOUT) as ledger:
        ledger.create_work()
        with Path(f"{sqlite.location}-lock").open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            for call in (ledger.create_work, ledger._store.tidy):
                with pytest.raises(StorageError, match="another worklane process"):
                    call()
        ledger._store.tidy()
        assert Path(f"{sqlite.location}-wal").stat().st_size == 0


def test_a_full_disk_is_a_clear_error_and_loses_nothing(sqlite):
    with Ledger(sqlite.location) as ledger:
        kept = ledger.create_work()
        ledger._store.write(lambda tx: tx.all("PRAGMA max_page_count = 1"))
        with pytest.raises(StorageError, match="free some disk space"):
            ledger.create_work(payload="x" * 100_000)
        assert ledger.list_work() == [kept]


def test_nothing_is_acknowledged_to_a_file_that_has_been_deleted_or_replaced(sqlite):
    with Ledger(sqlite.location) as ledger:
        ledger.create_work()
        Path(sqlite.location).unlink()
        with pytest.raises(StorageError, match="No such file"):
            ledger.create_work()
        Path(sqlite.location).touch()
        with pytest.raises(StorageError, match="was replaced"):
            ledger.create_work()


def test_a_closed_ledger_says_so(sqlite):
    ledger = Ledger(sqlite.location)
    ledger.close()
    with pytest.raises(StorageError, match="closed"):
        ledger.create_work()


def test_joining_needs_a_connection_to_the_ledgers_own_file(sqlite, tmp_path):
    with Ledger(sqlite.location) as ledger, closing(sqlite3.connect(tmp_path / "x.db")) as other:
        for connection in (other, object()):
            with pytest.raises(InvalidInput, match="connection must"):
                ledger.create_work(connection=connection)


def test_blocked_delayed_and_finished_work_adds_no_steps(sqlite):
    """Counted in SQLite's own instructions, which unlike time do not vary."""

    def steps():
        sweep(ledger)
        ledger.create_work(priority=9)
        counted = []
        channels = ledger._store._writer, ledger._store._reader
        for channel in channels:
            channel.connection.set_progress_handler(lambda: counted.append(1), 10)
        ledger.claim(owner="me").close_out()
        ledger.list_work(status="failed"), ledger.list_work(limit=5), ledger.status()
        sweep(ledger)
        for channel in channels:
            channel.connection.set_progress_handler(None, 10)
        return len(counted)

    def add(n):
        ledger.create_many([NewWork()] * n)
        ledger.close_many(ledger.claim_many(n, owner="me"))
        ledger.create_many([NewWork(delay="1h"), NewWork(key="busy")] * n)

    with Ledger(sqlite.location, clock=ManualClock()) as ledger:
        ledger.create_work(key="busy")
        ledger.claim(owner="me")
        add(10)
        steps()
        few = steps()
        add(1000)
        assert steps() < few * 1.2


def test_the_checks_pass_a_sound_ledger_and_name_a_dropped_trigger(sqlite):
    with Ledger(sqlite.location) as ledger:
        assert "error" not in {finding.level for finding in findings(ledger).values()}
        sqlite.sql("DROP TRIGGER runtime_work_check_update")
        schema = findings(ledger)["schema"]
    assert schema.level == "error"
    assert "runtime_work_check_update" in schema.detail


def test_the_checks_find_a_row_that_was_forced_past_the_constraints(sqlite):
    with Ledger(sqlite.location) as ledger, closing(sqlite.connect()) as other:
        ledger.create_work()
        other.executescript(
            "PRAGMA ignore_check_constraints=1; UPDATE runtime_work SET priority=-1"
        )
        Path(sqlite.location).chmod(0o644)
        found = findings(ledger)
    assert (found["integrity"].level, found["permissions"].level) == ("error", "warning")


@pytest.mark.parametrize(
    ("version", "level"),
    [((3, 40, 1), "warning"), ((3, 44, 6), "ok"), ((3, 45, 0), "warning"), ((3, 50, 7), "ok"),
     ((3, 51, 2), "warning"), ((3, 51, 3), "ok")],
)  # fmt: skip
def test_the_checks_know_which_versions_have_the_wal_reset_bug(version, level):
    assert checks._version(version).level == level


def test_the_checks_refuse_a_network_file_system(tmp_path, monkeypatch):
    monkeypatch.setattr(checks, "_mounted_type", lambda _: "nfs4")
    assert checks._file_system(tmp_path / "work.db").level == "error"


def test_a_place_that_cannot_have_a_wal_is_refused(tmp_path, monkeypatch):
    connect = sqlite3.connect

    def without_shared_memory(file, **options):
        return connect(f"{file}&vfs=unix-dotfile", **options)

    monkeypatch.setattr(sqlite3, "connect", without_shared_memory)
    with pytest.raises(StorageError, match="cannot use WAL"):
        Ledger(tmp_path / "work.db")
