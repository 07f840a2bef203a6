"""The hook as Claude Code runs it: a real process, through a shell."""

import json
import os
import shlex
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.processes import WORKLANE
from worklane import Ledger
from worklane.adapters import spool
from worklane.adapters.claude_code import sessions

HOOK = shlex.join([*WORKLANE, "hook", "claude-code"])

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def event(name, **fields):
    return json.dumps({"session_id": "s1", "hook_event_name": name, **fields})


def send(command, data):
    """Returns stderr. The `exit` keeps a shell between this process and the hook."""
    data = data.encode() if isinstance(data, str) else data
    done = subprocess.run(f"{command}; exit $?", shell=True, input=data, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"")
    return done.stderr.decode()


@pytest.fixture
def db(sqlite, monkeypatch):
    monkeypatch.setenv("WORKLANE_DB", sqlite.location)
    return sqlite.location


def session_in(db):
    folder = spool.folder_for(db)
    [name] = sessions.names(folder)
    return json.loads(Path(folder, name).read_text())


@on_sqlite
def test_the_pasted_block_records_a_turn_with_no_monitor(cli, database, monkeypatch):
    block = cli("hook", "claude-code", "--print-settings", "--store-text").json["hooks"]
    monkeypatch.delenv("WORKLANE_DB")
    for name in ("UserPromptSubmit", "PreToolUse", "PermissionRequest", "Stop"):
        command = block[name][0]["hooks"][0]["command"]
        assert send(command, event(name, prompt="héllo").encode("utf-16")) == ""
    assert session_in(database.location)["agent"].startswith(f"{os.getpid()}/")
    [work] = cli("list", "--db", database.location, "--json").json
    assert (work["status"], work["payload"]) == ("done", {"text": "héllo"})


@on_sqlite
def test_the_block_never_holds_a_password(cli):
    shown = cli("hook", "claude-code", "--print-settings", "--db", "postgresql://u:pw@127.0.0.1/w")
    assert (shown.status, shown.out) == (2, "")
    assert ".pgpass" in shown.err


@pytest.mark.parametrize(
    ("command", "data", "says"),
    [
        (f"{HOOK} --nonsense", "", "--nonsense"),
        (HOOK.replace("claude-code", "claude"), "", "worklane hook claude-code"),
        (f"{HOOK} --config /no/such.toml", event("Stop"), "cannot read the settings"),
        (f"{HOOK} --db /dev/null/work.db", event("Stop"), "cannot use the spool"),
        (HOOK, b"\xff\x00" + b"[" * 100_000, "JSON object"),
        (HOOK, '{"session_id": [], "hook_event_name": "Stop"}', "session_id"),
        (f"head -c 70000000 /dev/zero | {HOOK}", "", "64 MiB"),
        (HOOK, event("PreCompact"), ""),
        (f"{HOOK} <&-", "", "--print-settings"),
        (f"{HOOK} 2>&-", "", ""),
    ],
    ids=range(10),
)
def test_whatever_is_wrong_it_exits_0_with_one_line_on_stderr(db, command, data, says):
    complaint = send(command, data)
    assert says in complaint
    assert complaint.count("\n") == bool(says)


def test_a_turn_that_meets_a_locked_ledger_arrives_with_the_next(db):
    with Ledger(db) as ledger:
        with closing(sqlite3.connect(db)) as other:
            other.execute("BEGIN IMMEDIATE")
            assert "waits in the spool" in send(HOOK, event("StopFailure", error="rate_limit"))
        send(HOOK, event("Stop", stop_hook_active=True))
        assert sorted(work.status for work in ledger.list_work()) == ["done", "failed"]


def test_parallel_hooks_share_one_turn_and_lose_no_call(db, spawn):
    hooks = [spawn(*shlex.split(HOOK), stdin=subprocess.PIPE) for _ in range(4)]
    for number, hook in enumerate(hooks):
        hook.stdin.write(event("PreToolUse", tool_name="Read", tool_use_id=f"t{number}"))
        hook.stdin.close()
    assert [hook.wait() for hook in hooks] == [0] * 4
    assert len(session_in(db)["calls"]) == 4
    send(HOOK, event("Stop"))
    with Ledger(db) as ledger:
        [work] = ledger.list_work()
        assert [e.event_type for e in ledger.events(work.work_id)].count("tool_call") == 4


def test_a_tool_call_loads_neither_typer_nor_the_ledger(db):
    imports = send(HOOK.replace(sys.executable, f"{sys.executable} -v", 1), event("PreToolUse"))
    assert session_in(db)["open"]
    assert "import 'worklane.adapters.spool'" in imports
    assert not any(f"import '{name}" in imports for name in ("typer", "worklane.ledger", "sqlite3"))
