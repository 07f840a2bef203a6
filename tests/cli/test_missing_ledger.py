"""A command that has nothing to store creates no ledger, and says that none is there."""

import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.support.processes import WORKLANE

EXIT_STATUSES = {
    "list": 0,
    "waiting": 0,
    "verify --all": 0,
    "token list": 0,
    "activity agent": 0,
    "schedules": 0,
    "plan list": 0,
    "plan resumable": 0,
    "status": 1,
    "status --short": 1,
    "show wk_1": 3,
    "plan show wk_1": 3,
    "plan pause wk_1": 3,
    "plan start wk_1 step --agent me": 3,
    "token revoke agent": 3,
    "claim --owner me": 3,
    "claim wk_1 --owner me --wait 1h": 3,
    "renew wk_1 --token t": 3,
    "resume wk_1 --owner me": 3,
    "waiting wk_1 --kind user --ref r": 3,
    "close-out wk_1 --status done": 3,
    "close-out --source control --source-id 1 --status done": 3,
    "fail wk_1 --error-class network": 3,
    "cancel wk_1": 3,
    "requeue wk_1": 3,
    "effects wk_1": 3,
    "resolve wk_1 step --happened": 3,
    "events wk_1": 3,
    "checkpoint wk_1": 3,
    "verify wk_1": 3,
    "submit --parent wk_1": 3,
    "run --parent wk_1 true": 3,
    "export": 3,
    "prune --max-count 1": 3,
}


def anything_made(database, folder):
    sql = "SELECT 1 FROM pg_namespace WHERE nspname = ?"
    in_server = database.kind == "postgres" and database.sql(sql, database.schema)
    return bool(in_server or list(folder.iterdir()))


@pytest.mark.parametrize("line", EXIT_STATUSES)
def test_nothing_is_created_and_the_exit_status_is_that_of_an_empty_ledger(
    cli, database, tmp_path, line
):
    outcome = cli(*line.split())
    assert outcome.status == EXIT_STATUSES[line]
    [said] = outcome.err.splitlines()
    assert "there is no ledger at" in said
    assert not anything_made(database, tmp_path)


def test_json_output_is_that_of_an_empty_ledger(cli):
    outcome = cli("list", "--json")
    assert outcome.json == []
    assert "there is no ledger at" in json.loads(outcome.err)["warning"]


def test_a_database_of_another_program_is_left_as_it_is(cli, tmp_path):
    with closing(sqlite3.connect(file := tmp_path / "shop.db")) as connection:
        connection.execute("CREATE TABLE orders (id)")
    before = file.read_bytes()
    assert "there is no ledger at" in cli("list", "--db", file).err
    assert file.read_bytes() == before


def test_a_place_where_no_ledger_can_be_is_a_storage_error(cli, tmp_path):
    (tmp_path / "file").touch()
    assert cli("list", "--db", tmp_path / "file/work.db").status == 1


def test_the_active_work_file_of_the_real_ledger_is_left_alone(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text('[monitor]\npointer = "active.json"')
    (pointer := tmp_path / "active.json").write_text("kept")
    assert cli("resume", "wk_1", "--owner", "me", "--config", config).status == 3
    assert pointer.read_text() == "kept"


def test_a_claim_that_waits_in_vain_creates_nothing(cli, database, tmp_path):
    assert cli("claim", "--owner", "me", "--wait", "50ms").status == 3
    assert not anything_made(database, tmp_path)


@pytest.mark.parametrize("line", ["claim --owner me --wait 1m", "list --watch --json"])
def test_a_command_that_waits_sees_the_first_item_of_a_new_ledger(cli, spawn, line):
    waiter = spawn(*WORKLANE, *line.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert "there is no ledger at" in waiter.stderr.readline()
    work_id = cli("submit").out.strip()
    assert work_id in waiter.stdout.readline()


def test_an_early_reply_is_kept_in_a_new_ledger_with_a_warning(cli):
    assert "a new one was created" in cli("reply", "approve:7", "--value", "true").err
    work_id = cli("submit").out.strip()
    cli("claim", "--owner", "me")
    waited = cli("waiting", work_id, "--kind", "user", "--ref", "approve:7", "--json").json
    assert waited["reply"]["value"] is True


def test_an_incarnation_is_kept_in_a_new_ledger_with_a_warning(cli, database):
    assert "a new one was created" in cli("activity", "me", "--incarnation", "7").err
    assert database.sql("SELECT incarnation FROM runtime_work_owner") == [("7",)]


def test_a_mirrored_row_is_closed_out_in_a_new_ledger(cli, tmp_path):
    with closing(sqlite3.connect(tmp_path / "host.db")) as host:
        host.executescript("CREATE TABLE jobs (id, status); INSERT INTO jobs VALUES (1, 'on')")
    (config := tmp_path / "c.toml").write_text(
        '[[mirror]]\ndb = "host.db"\ntable = "jobs"\nstatuses = { on = "running" }'
    )
    cli("close-out", "--source", "manual", "--source-id", 1, "--status", "done", "--config", config)
    assert [work["status"] for work in cli("list", "--json").json] == ["done"]
