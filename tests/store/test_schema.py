"""What the database refuses by itself, to a client that knows nothing of worklane."""

import itertools
import subprocess
from contextlib import closing, suppress

import pytest

from tests.support.processes import program
from worklane import Status
from worklane.model.status import TRANSITIONS
from worklane.testing import sweep

WAITS = {"waiting_user", "waiting_external"}
ENDS = {"done", "failed", "timeout", "cancelled"}
# Written out, not imported, so that the schema and the code are each held to it.
LEGAL = {
    "queued": {"running", "timeout", "cancelled"},
    "running": {*WAITS, "retry_scheduled", *ENDS},
    **{wait: {"running", "queued", "timeout", "cancelled"} for wait in WAITS},
    "retry_scheduled": {"queued", "cancelled"},
    **{end: {"queued"} for end in ENDS},
}
INSERT = "INSERT INTO runtime_work (work_id, source_system, source_id) VALUES (?, 'manual', ?)"


def columns_for(status, **changes):
    """Everything that a row in `status` must have and must not, so only the move can be wrong."""
    columns = dict.fromkeys(("lease_token", "lease_expires_at", "waiting_kind", "waiting_ref"))
    columns |= dict.fromkeys(("next_retry_at", "finished_at"))
    if status == "running":
        columns |= {"owner": "me", "lease_token": "t", "lease_expires_at": 9e9}
    if status in WAITS:
        columns |= {"waiting_kind": status[8:], "waiting_ref": "r", "deadline_at": 9e9}
    if status == "retry_scheduled":
        columns["next_retry_at"] = 9e9
    if status in ENDS:
        columns["finished_at"] = 1.0
    return {"status": status, **columns, **changes}


class Client:
    """One connection in autocommit mode: what a failed statement leaves behind stays."""

    def __init__(self, database):
        self.database, self.Refused = database, database.Refused
        self.connection = database.connect_autocommit()
        self.ids = (f"w{n}" for n in itertools.count())

    def __call__(self, sql, *values):
        return self.database.execute(self.connection, sql, values)

    def set(self, work_id, columns, conflict=""):
        assignments = ", ".join(f"{name} = ?" for name in columns)
        sql = f"UPDATE {conflict} runtime_work SET {assignments} WHERE work_id = ?"
        self(sql, *columns.values(), work_id)

    def item_in(self, status):
        work_id = next(self.ids)
        self(INSERT, work_id, work_id)
        for step in {"queued": [], "running": ["running"]}.get(status, ["running", status]):
            self.set(work_id, columns_for(step))
        return work_id

    def moves(self, work_id):
        sql = "SELECT from_status, to_status FROM runtime_work_event WHERE work_id = ?"
        return self(f"{sql} ORDER BY event_id", work_id)

    def everything(self):
        return (
            self("SELECT * FROM runtime_work ORDER BY seq"),
            self("SELECT * FROM runtime_work_event ORDER BY event_id"),
        )

    def changes_nothing(self, attempt):
        """With each of SQLite's conflict clauses. Only OR IGNORE may keep quiet about it."""
        before = self.everything()
        for conflict in self.database.conflict_clauses:
            with suppress(self.Refused) if conflict == "OR IGNORE" else pytest.raises(self.Refused):
                attempt(conflict)
            assert self.everything() == before, conflict


@pytest.fixture
def sql(database, ledger):
    client = Client(database)
    with closing(client.connection):
        yield client


def test_the_code_knows_the_same_transitions():
    assert {before: set(after) for before, after in TRANSITIONS.items()} == LEGAL


def test_of_all_81_pairs_only_the_legal_ones_pass_and_each_gets_its_event(sql, database):
    for conflict in database.conflict_clauses:
        moved = set()
        for before, after in itertools.product(LEGAL, repeat=2):
            work_id = sql.item_in(before)
            history = sql.moves(work_id)
            with suppress(sql.Refused):
                sql.set(work_id, columns_for(after, requeue_count=int(before in ENDS)), conflict)
            [(status,)] = sql("SELECT status FROM runtime_work WHERE work_id = ?", work_id)
            if status != before:
                moved.add((before, status))
                history.append((before, after))
            assert sql.moves(work_id) == history, (conflict, before, after)
        assert moved == {(before, after) for before in LEGAL for after in LEGAL[before]}, conflict


@pytest.mark.parametrize(
    ("before", "columns"),
    [
        ("queued", columns_for("running", lease_token=None)),
        ("queued", columns_for("running", lease_expires_at=None)),
        ("queued", columns_for("running", owner="")),
        ("queued", {"status": "paused"}),
        ("queued", {"status": "running timeout"}),
        ("queued", {"priority": -1}),
        ("queued", {"blocked": 1}),
        ("queued", {"payload_json": "{oops"}),
        ("queued", {"source_id": "another"}),
        ("queued", {"work_id": "another"}),
        ("running", {"lease_token": "stolen"}),
        ("running", columns_for("waiting_user", waiting_ref=None)),
        ("running", columns_for("waiting_user", deadline_at=None)),
        ("running", columns_for("waiting_user", waiting_kind="external")),
        ("running", columns_for("waiting_user", finished_at=1.0)),
        ("running", columns_for("retry_scheduled", next_retry_at=None)),
        ("running", columns_for("done", finished_at=None)),
        ("running", columns_for("done", lease_token="t")),
        ("running", columns_for("done", revision=1, last_event="")),
        ("running", columns_for("done", revision=1, last_detail_json="{oops")),
        ("done", {"summary": "rewritten"}),
        ("done", columns_for("queued")),
    ],
)
def test_a_row_that_breaks_a_rule_cannot_be_stored(sql, before, columns):
    work_id = sql.item_in(before)
    sql.changes_nothing(lambda conflict: sql.set(work_id, columns, conflict))


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT {} INTO runtime_work (work_id, source_system, source_id)"
        " VALUES ('x', 'scheduler', 'no run id')",
        "INSERT {} INTO runtime_work (work_id, source_system, source_id) VALUES ('x', 'fax', '1')",
        "INSERT {} INTO runtime_work (work_id, source_system, source_id, status, finished_at)"
        " VALUES ('x', 'manual', 'x', 'done', 1)",
        "INSERT {} INTO runtime_work (work_id, source_system, source_id)"
        " VALUES ('x', 'manual', 'w0')",
        "INSERT {} INTO runtime_work (work_id, source_system, source_id)"
        " VALUES ('w0', 'manual', 'x')",
        "INSERT {} INTO runtime_work (seq, work_id, source_system, source_id)"
        " VALUES (1, 'x', 'manual', 'x')",
        "UPDATE {} runtime_work SET seq = 1 WHERE work_id = 'w1'",
        "UPDATE {} runtime_work_event SET actor = 'forged'",
        "INSERT {} INTO runtime_work_event (event_id, work_id, event_type) VALUES (1, 'w0', 'x')",
        "INSERT {} INTO runtime_work_event (work_id, event_type) VALUES ('nobody', 'note')",
        "INSERT {} INTO runtime_work_event (work_id, event_type, from_status, to_status)"
        " VALUES ('w1', 'close_out', 'running', 'done')",
        "INSERT {} INTO runtime_work_event (work_id, event_type, from_status, to_status)"
        " VALUES ('w1', 'claimed', 'queued', 'running')",
    ],
)
def test_no_statement_replaces_work_or_rewrites_history(sql, statement):
    sql.item_in("done"), sql.item_in("running")
    sql.changes_nothing(lambda conflict: sql(statement.format(conflict)))


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM runtime_work_event",
        "DELETE FROM runtime_work_event WHERE work_id = 'w0' AND to_status = 'done'",
        "DELETE FROM runtime_work",
    ],
)
def test_events_and_live_work_cannot_be_deleted(sql, statement):
    sql.item_in("done"), sql.item_in("running")
    before = sql.everything()
    with pytest.raises(sql.Refused):
        sql(statement)
    assert sql.everything() == before


def test_two_items_cannot_both_have_a_keys_turn(sql, ledger):
    ledger.create_work(key="k")
    second = ledger.create_work(key="k").work_id
    running = columns_for("running", blocked=0)
    sql.changes_nothing(lambda conflict: sql.set(second, running, conflict))
    jump = "INSERT {} INTO runtime_work (work_id, source_system, source_id, key)"
    sql.changes_nothing(lambda c: sql(f"{jump.format(c)} VALUES ('x', 'manual', 'x', 'k')"))


@pytest.mark.parametrize("tallied", [False, True])
def test_a_finished_item_is_deleted_whole_and_the_counts_stay_true(sql, ledger, tallied):
    gone, kept = sql.item_in("done"), sql.item_in("done")
    if tallied:
        sweep(ledger)
    sql("DELETE FROM runtime_work WHERE work_id = ?", gone)
    assert sql("SELECT DISTINCT work_id FROM runtime_work_event") == [(kept,)]
    for _ in range(2):
        assert {s: n for s, n in ledger.status().counts.items() if n} == {"done": 1}
        sweep(ledger)


def test_a_change_in_plain_sql_is_not_put_down_to_the_last_writer(sql, ledger):
    work = ledger.create_work()
    ledger.claim(owner="agent")
    sql.set(work.work_id, columns_for("failed"))
    last = ledger.events(work.work_id)[-1]
    assert (last.event_type, last.actor, last.payload) == ("transition", "sql", None)


def test_one_statement_gives_each_item_that_it_moves_its_own_event(sql):
    ids = [sql.item_in(status) for status in ("queued", "running", "retry_scheduled", "queued")]
    sql("""UPDATE runtime_work
            SET lease_token = NULL, lease_expires_at = NULL, next_retry_at = NULL,
                status = CASE work_id WHEN 'w3' THEN status ELSE 'cancelled' END,
                finished_at = CASE WHEN work_id <> 'w3' THEN 1 END""")
    assert [sql.moves(work_id)[-1] for work_id in ids] == [
        ("queued", "cancelled"),
        ("running", "cancelled"),
        ("retry_scheduled", "cancelled"),
        (None, "queued"),
    ]


def test_one_row_that_is_not_queued_stops_a_whole_insert(sql):
    insert = """INSERT INTO runtime_work (work_id, source_system, source_id, status, finished_at)
                VALUES ('a', 'manual', 'a', 'queued', NULL), ('b', 'manual', 'b', 'cancelled', 1)"""
    with pytest.raises(sql.Refused, match="new work starts as queued"):
        sql(insert)
    assert sql.everything() == ([], [])


def test_work_inserted_in_plain_sql_can_be_claimed_under_the_built_in_policy(sql, ledger):
    work_id = sql.item_in("queued")
    lease = ledger.claim(owner="agent")
    assert (lease.work.work_id, lease.work.policy.lease_ttl) == (work_id, 45)
    assert lease.close_out().status is Status.DONE


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_the_rules_hold_in_a_bare_sqlite3_shell(database, ledger):
    work = ledger.create_work()

    def shell(statement):
        command = [program("sqlite3"), database.location, statement]
        return subprocess.run(command, capture_output=True, text=True)

    assert "illegal transition" in shell("UPDATE runtime_work SET status = 'done'").stderr
    assert shell("UPDATE runtime_work SET status = 'cancelled', finished_at = 1").returncode == 0
    assert [e.to_status for e in ledger.events(work.work_id)] == ["queued", "cancelled"]


def test_a_check_refuses_illegal_transitions_with_the_guard_trigger_dropped(sql, database):
    sql("DROP TRIGGER runtime_work_check_update" + " ON runtime_work" * (database.kind != "sqlite"))
    moved = set()
    for before, after in itertools.permutations(LEGAL, 2):
        work_id = sql.item_in(before)
        try:
            sql.set(work_id, columns_for(after))
            moved.add((before, after))
        except sql.Refused as refusal:
            assert "CHECK constraint failed: no_illegal_transition" in str(refusal)
    assert moved == {(before, after) for before in LEGAL for after in LEGAL[before]}
