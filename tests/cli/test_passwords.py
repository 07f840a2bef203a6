"""No password reaches a file's name or a command's output, wherever an address is typed."""

import json
import subprocess
import sys

import pytest
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from worklane import InvalidInput, Ledger
from worklane.adapters import Recorder

URL = "postgresql://me:s3cret@127.0.0.1:1/app"
KEYWORDS = "host=127.0.0.1 port=1 password=s3cret"
ADO = "Host=127.0.0.1;Port=1;Password=s3cret"

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
on_postgres = pytest.mark.parametrize("database", ["postgres"], indirect=True)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The current folder, which must stay empty."""
    (tmp_path / "current").mkdir()
    monkeypatch.chdir(tmp_path / "current")
    yield
    assert not list((tmp_path / "current").iterdir())


def as_keywords(database):
    return f"{make_conninfo(**conninfo_to_dict(database.url))} schema={database.schema}"


def hook(name, *arguments):
    event = json.dumps({"session_id": "s1", "hook_event_name": name})
    command = [sys.executable, "-m", "worklane", "hook", "claude-code", *arguments]
    return subprocess.run(command, input=event, capture_output=True, text=True, check=True).stderr


@on_postgres
def test_each_form_of_an_address_opens_the_same_ledger(cli, database, live):
    work_id, url = live.create_work().work_id, database.location
    password = conninfo_to_dict(database.url).get("password", "s3cret")
    for typed in as_keywords(database), f"jdbc:{url}", f'"{url}"', f" {url}\n":
        assert cli("show", work_id, "--db", typed).status == 0
        report = cli("doctor", "--db", typed, "--json").json
        [shown] = [check["detail"] for check in report["checks"] if check["check"] == "ledger"]
        assert shown == live._location
        assert password not in json.dumps(report)


@on_postgres
def test_hooks_and_recorders_share_a_spool_however_the_address_is_written(database, live):
    assert hook("UserPromptSubmit", "--db", as_keywords(database)) == ""
    assert live.list_work() == []
    with Recorder(f"'{database.location}'") as recorder:
        recorder.on_control("1")
    assert [len(live.list_work(source=each)) for each in ("control", "conversation")] == [1, 1]


@on_postgres
def test_copy_sees_one_ledger_behind_two_forms_of_its_address(cli, database, live):
    assert "the same ledger" in cli("copy", as_keywords(database), f" {database.location}").err


@on_sqlite
@pytest.mark.parametrize("typed", [URL, KEYWORDS, ADO])
@pytest.mark.parametrize(
    "words",
    [
        "{}",
        "status {}",
        "status --json {}",
        "status --config {}",
        "doctor --config {}",
        "list --limit {}",
        "list --status {}",
        "show {}",
        "backup {}",
        "ingest {}",
        "plan {}",
        "hook claude-code --print-settings --db {}",
    ],
)
def test_a_misplaced_address_is_refused_and_not_repeated(cli, words, typed):
    outcome = cli(*(word.format(typed) for word in words.split()))
    assert outcome.status != 0
    assert "s3cret" not in outcome.out + outcome.err


@on_sqlite
@pytest.mark.parametrize(
    "arguments",
    [
        ["doctor", "--db", ADO],
        ["status", "--db", ADO],
        ["copy", ADO, "new.db"],
        ["doctor", "--db", *KEYWORDS.split()],
        ["--db", "host=127.0.0.1", "password=s3cret", "doctor"],
        ["doctor", f"--db {URL}"],
        ["doctor", f"-db={URL}"],
    ],
)
def test_an_address_that_is_typed_wrongly_is_refused_and_not_repeated(cli, arguments):
    outcome = cli(*arguments)
    assert outcome.status != 0
    assert "s3cret" not in outcome.out + outcome.err


@on_sqlite
@pytest.mark.parametrize(
    "query", ["sslpassword=s3cret", "pass%77ord=s3cret", "oauth_client_secret=s3cret"]
)
def test_the_hooks_command_line_holds_no_kind_of_secret(cli, query):
    printing = "hook", "claude-code", "--print-settings", "--db"
    assert ".pgpass" in cli(*printing, f"postgresql://127.0.0.1:1/app?{query}").err
    assert "postgresql://127.0.0.1:1/app" in cli(*printing, "host=127.0.0.1 port=1 dbname=app").out


@pytest.mark.parametrize("arguments", [["--db", ADO], [f"--db {URL}"], ["--config", URL]])
def test_the_hook_says_what_is_wrong_without_the_password(arguments):
    said = hook("UserPromptSubmit", *arguments)
    assert said.startswith("worklane: ")
    assert "s3cret" not in said


@pytest.mark.parametrize("opener", [Ledger, Recorder])
def test_the_variable_is_checked_like_the_argument(opener, monkeypatch):
    monkeypatch.setenv("WORKLANE_DB", ADO)
    with pytest.raises(InvalidInput, match="looks like a database's address"):
        opener()


@on_sqlite
def test_the_summary_of_a_failed_program_holds_no_password(live, database):
    command = [sys.executable, "-m", "worklane", "run", "--db", database.location]
    subprocess.run([*command, "--", "false", URL, KEYWORDS], check=False)
    [work] = live.list_work()
    told = json.dumps({**work.to_json(), "payload": None})
    assert "exited with status 1" in told
    assert "s3cret" not in told
