import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.support.databases import PostgresDatabase
from tests.support.finished import finish, finish_many, ids, left
from worklane import Ledger, NotAllowed
from worklane.store.admin import backup

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def empty(database, tmp_path):
    """Another place of the same kind."""
    if database.kind == "sqlite":
        yield tmp_path / "restored.db"
    else:
        with closing(PostgresDatabase(database.url)) as other:
            yield other.location


def test_a_backup_taken_under_load_restores_to_a_working_ledger(cli, live, held, empty, tmp_path):
    before, stop, file = finish_many(live, 200), threading.Event(), tmp_path / "backup.db"

    def load():
        while not stop.is_set():
            finish(live)

    with ThreadPoolExecutor() as pool:
        writing = pool.submit(load)
        try:
            taken = cli("backup", file, "--json").json
        finally:
            stop.set()
        writing.result()
    assert [path.name for path in tmp_path.glob("*backup*")] == ["backup.db"]
    assert (file.stat().st_mode & 0o777, file.stat().st_size) == (0o600, taken["bytes"])
    assert cli("copy", file, empty, "--json").json["events"] == taken["events"]
    assert cli("doctor", "--db", empty, "--json").json["ok"]
    with Ledger(empty) as restored:
        assert ids(*before) < left(restored) <= left(live)
        assert sum(restored.status().counts.values()) == taken["items"]
        for work in restored.list_work(limit=20):
            assert restored.events(work.work_id)[-1].to_status == work.status
        assert restored.close_out(held.work.work_id, token=held.token).finished


def test_writers_go_on_during_a_backup_which_keeps_to_its_moment(live, tmp_path, monkeypatch):
    monkeypatch.setattr(backup, "_PAGES_PER_STEP", 10)
    finish(live)
    file, named = tmp_path / "backup.db", []

    def midway(done, total):
        named.append(file.exists())
        live.create_work()

    assert backup.take(live._store, file, midway).items == 1
    assert len(named) > 1
    assert not any(named)


@on_sqlite
def test_a_file_that_appears_meanwhile_is_not_overwritten(live, tmp_path):
    file = tmp_path / "backup.db"
    with pytest.raises(NotAllowed, match="never overwritten"):
        backup.take(live._store, file, lambda *_: file.write_text("mine"))
    assert (file.read_text(), list(tmp_path.glob("*.partial"))) == ("mine", [])


@on_sqlite
@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("work.db", "the ledger's own"),
        ("link", "the ledger's own"),
        ("work.db-journal", "the ledger's own"),
        ("old.db-wal", "never overwritten"),
        ("old.db", "would apply"),
        (".", "is a folder"),
        ("missing/b.db", "check its folder"),
    ],
)
def test_a_wrong_destination_is_refused(cli, live, tmp_path, name, says):
    (tmp_path / "link").symlink_to("work.db")
    (tmp_path / "old.db-wal").touch()
    refused = cli("backup", tmp_path / name)
    assert refused.status
    assert says in refused.err


@on_sqlite
def test_a_damaged_ledger_leaves_no_backup(cli, live, database, tmp_path):
    live.create_work()
    with closing(database.connect_autocommit()) as connection:
        connection.execute("PRAGMA ignore_check_constraints = ON")
        connection.execute("UPDATE runtime_work SET priority = -1")
    assert "damaged" in cli("backup", tmp_path / "backup.db").err
    assert not (tmp_path / "backup.db").exists()
