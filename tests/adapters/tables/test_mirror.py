import sqlite3
from contextlib import closing

import pytest

from worklane.adapters.tables import cursor, mirror
from worklane.monitor.sweep import Sweeper
from worklane.store import host_tables

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

FILE = "my app?#%.db"
JOBS = {
    "db": FILE,
    "table": "jobs",
    "statuses": {"new": "queued", "busy": "running", "asking": "waiting_user", "ok": "done"},
}


@pytest.fixture
def host(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE, isolation_level=None)) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        connection.execute("CREATE TABLE jobs (id, status, priority, note, at)")
        yield connection


def add(host, *rows):
    host.executemany("INSERT INTO jobs (id, status) VALUES (?, ?)", rows)


class Monitor:
    def __init__(self, ledger):
        self.ledger, self.sweeper = ledger, Sweeper(ledger, assume_no_pause=True)

    def statuses(self):
        assert not self.sweeper.sweep().errors
        return {work.source_id: work.status for work in self.ledger.list_work(limit=1000)}


@pytest.fixture
def follow(open_ledger):
    return lambda *others, **keys: Monitor(open_ledger({"mirror": [*others, JOBS | keys]}))


def test_a_row_leads_its_item_through_every_status(host, follow):
    add(host, ("a", "new"))
    monitor = follow()
    for said in ("new", "asking", "busy", "new", "asking", "ok"):
        host.execute("UPDATE jobs SET status = ?", (f" {said.upper()}",))
        assert monitor.statuses() == {"a": JOBS["statuses"][said]}


@on_sqlite
def test_with_no_owner_work_lives_while_its_row_can_be_read(host, follow, clock, tmp_path):
    add(host, ("a", "busy"))
    monitor = follow()
    for expected in ("running", "timeout"):
        for _ in range(30):
            clock.advance(5)
            seen = monitor.statuses()
        assert seen == {"a": expected}
        (tmp_path / FILE).unlink(missing_ok=True)


@on_sqlite
@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({"db": "absent.db"}, "No such file"),
        ({"db": "."}, "is not a file"),
        ({"db": __file__}, "not a database"),
        ({"table": "job"}, "has no table 'job'"),
        ({"table": "keyed"}, "WITHOUT ROWID"),
        ({"status": "statsu"}, "did you mean 'status'?"),
        ({"filter": "kind = 1"}, "no such column: kind"),
    ],
)
def test_a_bad_mapping_is_logged_once_and_stops_no_other(
    host, follow, caplog, tmp_path, fault, said
):
    host.execute("CREATE TABLE keyed (id PRIMARY KEY, status) WITHOUT ROWID")
    add(host, ("a", "new"))
    monitor = follow(JOBS | {"name": "bad"} | fault)
    assert monitor.statuses() == monitor.statuses() == {"a": "queued"}
    assert [said in line for line in caplog.messages] == [True]
    assert not (tmp_path / "absent.db").exists()


@on_sqlite
def test_a_file_that_goes_missing_is_no_deletion_of_its_rows(host, follow, tmp_path):
    add(host, ("a", "new"))
    monitor = follow()
    monitor.statuses()
    (tmp_path / FILE).rename(tmp_path / "away")
    assert monitor.statuses() == {"a": "queued"}
    (tmp_path / "away").rename(tmp_path / FILE)
    host.execute("UPDATE jobs SET status = 'ok'")
    assert monitor.statuses() == {"a": "done"}


def test_a_bad_row_stops_no_other_and_odd_values_are_repaired(host, follow, caplog):
    monitor = follow(priority="priority", payload=["note", "at", "gone"], created_at="at")
    assert monitor.statuses() == {}
    add(host, (None, "new"), ("secret\0", "new"), ("odd", "paused"), (b"\x01\xff", "new"))
    host.execute("INSERT INTO jobs VALUES ('a', 'new', 'high', CAST(x'ff00' AS TEXT), 9e999)")
    host.execute("INSERT INTO jobs VALUES ('b', 'new', -4, ?, 'never')", ("x" * 2_000_000,))
    assert monitor.statuses() == dict.fromkeys(("01ff", "a", "b"), "queued")
    a, b = (monitor.ledger.find("manual", id) for id in "ab")
    assert (a.priority, b.priority) == (3, 0)
    assert a.payload == {"note": "\ufffd\ufffd", "at": "inf", "gone": None}
    assert all(said in caplog.text for said in ("'paused'", "'gone'", "passed over"))
    assert "secret" not in caplog.text
    host.execute("UPDATE jobs SET status = 'ok' WHERE id = 'odd'")
    assert monitor.statuses()["odd"] == "done"


@on_sqlite
def test_names_are_names_whatever_they_hold(host, follow):
    host.execute("""CREATE TABLE "a ""b""; --" ("order", "it's]")""")
    host.execute("""INSERT INTO "a ""b""; --" VALUES (1, 'new'), (2, 'new')""")
    monitor = follow(table='A "b"; --', id="ORDER", status="it's]", filter='"order" > 1 -- why')
    assert monitor.statuses() == {"2": "queued"}


@on_sqlite
@pytest.mark.parametrize(
    "at",
    [1799999940, "1799999940", 1799999940000, "2027-01-15 07:59:00", "2027-01-15T09:59:00+02:00"],
)
def test_an_item_has_its_rows_time_in_any_common_form(host, follow, at):
    host.execute("INSERT INTO jobs (id, status, at) VALUES ('a', 'ok', ?)", (at,))
    monitor = follow(created_at="at")
    assert monitor.statuses() == {"a": "done"}
    assert monitor.ledger.find("manual", "a").created_at == 1799999940


@on_sqlite
def test_a_row_that_gets_a_new_rowid_is_the_same_work(host, follow):
    add(host, ("old", "ok"), ("a", "new"), ("b", "busy"))
    monitor = follow()
    monitor.statuses()
    host.executescript("DELETE FROM jobs WHERE id = 'old'; VACUUM")
    add(host, ("c", "new"))
    assert monitor.statuses() == {"a": "queued", "b": "running", "c": "queued"}
    host.execute("UPDATE jobs SET status = 'ok'")
    assert monitor.statuses() == dict.fromkeys("abc", "done")


@on_sqlite
@pytest.mark.parametrize("deleted", [3, 30])
def test_rows_that_take_the_rowids_of_deleted_ones_are_found(host, follow, deleted):
    add(host, *((f"old-{n}", "ok") for n in range(40)))
    monitor = follow()
    assert monitor.statuses() == {}
    host.execute("DELETE FROM jobs WHERE rowid > ?", (40 - deleted,))
    add(host, *((n, "new") for n in range(deleted + 1)))
    assert monitor.statuses() == {str(n): "queued" for n in range(deleted + 1)}


@on_sqlite
def test_a_backlog_is_taken_in_bounded_passes(host, follow, monkeypatch):
    monkeypatch.setattr(cursor, "BATCH", 5)
    monkeypatch.setattr(cursor, "WINDOW", 50)
    monkeypatch.setattr(mirror, "STEPS_PER_PASS", 2)
    add(host, *((n, "ok" if n % 2 else "new") for n in range(50)))
    monitor = follow()
    assert [len(monitor.statuses()) for _ in range(4)] == [10, 20, 25, 25]
    host.execute("UPDATE jobs SET status = 'ok'")
    assert [list(monitor.statuses().values()).count("done") for _ in range(3)] == [10, 20, 25]


@on_sqlite
def test_a_pass_takes_no_more_steps_for_a_longer_history(host, follow, monkeypatch):
    steps, opened = [], host_tables.HostTable.__init__

    def counted(table, connection, settings):
        connection.set_progress_handler(lambda: steps.append(1), 1)
        opened(table, connection, settings)

    def cost_after(old_rows):
        host.execute("BEGIN")
        add(host, *((f"old-{n}", "skip") for n in range(old_rows)), (old_rows, "new"))
        host.execute("COMMIT")
        monitor.statuses()
        with monkeypatch.context() as patch:
            patch.setattr(host_tables.HostTable, "__init__", counted)
            steps.clear()
            monitor.statuses()
        return len(steps)

    monitor = follow(filter="status <> 'skip'")
    first, second, third = map(cost_after, (20, 30, 1500))  # each adds one row that stays open
    assert 0 < third - second <= second - first


def test_a_monitor_that_was_overtaken_commits_nothing_stale(host, follow, monkeypatch):
    add(host, ("a", "new"))
    slow, fast, read = follow(), follow(), host_tables.read
    slow.statuses()
    host.execute("UPDATE jobs SET status = 'asking'")

    def overtaken(*arguments):
        stale = read(*arguments)
        monkeypatch.setattr(host_tables, "read", read)
        host.execute("UPDATE jobs SET status = 'busy'")
        fast.statuses()
        return stale

    monkeypatch.setattr(host_tables, "read", overtaken)
    assert slow.statuses() == {"a": "running"}
    events = slow.ledger.events(slow.ledger.find("manual", "a").work_id)
    assert [event.to_status for event in events] == ["queued", "running"]


def test_the_cursor_commits_with_its_rows_or_not_at_all(host, follow, monkeypatch):
    add(host, ("a", "new"), ("b", "new"))
    monitor, record = follow(), mirror.RowRecorder.record

    def interrupted(rows, change, tx):
        if change.row.id == "b":
            raise RuntimeError("interrupted")
        record(rows, change, tx)

    with monkeypatch.context() as patch:
        patch.setattr(mirror.RowRecorder, "record", interrupted)
        assert list(monitor.sweeper.sweep().errors) == ["mirrors"]
    assert monitor.ledger.list_work() == []
    assert monitor.statuses() == {"a": "queued", "b": "queued"}


def test_a_closing_row_ends_the_running_items_that_it_matches(host, follow):
    monitor = follow(filter="id > 0", closed_by={"filter": "id = 0", "match": ["note"]})
    rows = [(1, "busy", "x"), (2, "new", "x"), (3, "busy", "y"), (4, "busy", None)]
    rows += [(0, "ok", None), (0, "ok", "x"), (5, "busy", "x")]
    assert monitor.statuses() == {}
    host.executemany("INSERT INTO jobs (id, status, note) VALUES (?, ?, ?)", rows)
    assert monitor.statuses() == {"1": "done", "2": "queued"} | dict.fromkeys("345", "running")
    closed = monitor.ledger.events(monitor.ledger.find("manual", 1).work_id)[-1]
    assert closed.payload["inferred"] is True


def test_a_mirror_that_loses_its_place_brings_back_no_pruned_row(host, open_ledger, clock):
    def monitor(**keys):
        mapping = JOBS | {"created_at": "at"} | keys
        return Monitor(open_ledger({"mirror": [mapping], "retention": {"max_age": "1m"}}))

    host.execute("INSERT INTO jobs (id, status, at) VALUES ('old', 'ok', ?)", (clock.now(),))
    first = monitor(recent="1h")
    assert first.statuses() == {"old": "done"}
    clock.advance("2m")
    assert first.statuses() == {}
    host.execute("INSERT INTO jobs (id, status, at) VALUES ('new', 'ok', ?)", (clock.now(),))
    assert monitor(recent="2h").statuses() == {"new": "done"}
    assert first.ledger.create_work().seq == 3  # it was not made and pruned again in one sweep
