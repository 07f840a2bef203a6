import json
import os
import shlex
import subprocess
import sys

import pytest

from tests.support.processes import WORKLANE
from worklane import Ledger
from worklane.cli import app


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("name", app.COMMANDS)
def test_every_command_has_the_shared_options_and_examples_that_parse(cli, name):
    shown = cli(name, "--help")
    assert shown.status == 0
    assert all(flag in shown.out for flag in ("--config", "--json"))
    assert ("--db" in shown.out) == (name != "copy")  # which names its two ledgers itself
    examples = shown.out.partition("Examples:")[2].strip().splitlines()
    assert examples
    command = app._build([name]).commands[name]
    for example in examples:
        words = shlex.split(example.split(f"worklane {name}")[1].split(" | ")[0].rstrip(")"))
        command.make_context(name, words)


def test_no_arguments_list_every_command(cli):
    shown = cli()
    assert shown.status == 0
    assert all(f"\n  {name} " in shown.out for name in app.COMMANDS)


def test_version_is_the_installed_one(cli):
    from importlib.metadata import version

    assert cli("--version").out == f"worklane {version('worklane')}\n"


def test_shared_options_work_on_either_side_and_the_later_wins(cli, tmp_path):
    one, two, config = tmp_path / "one.db", tmp_path / "two.db", tmp_path / "c.toml"
    config.write_text('[defaults]\nlease_ttl = "9s"')
    work = cli("--db", one, "--config", config, "--json", "submit").json
    assert work["policy"]["lease_ttl"] == 9
    assert cli("list", "--db", one, "--json").json == [work]
    assert cli(f"--db={one}", "list", "--db", two, "--json").json == []


@pytest.mark.parametrize(
    ("line", "status", "says"),
    [
        ("lsit", 2, "did you mean 'list'"),
        ("list --limt 3", 2, "--limit"),
        ("list --limit many", 2, "--limit"),
        ("list --status runing", 2, "did you mean 'running'"),
        ("claim", 2, "--owner"),
        ("submit --delay soon", 2, "duration"),
        ("submit --config /no/such.toml", 2, "cannot read the settings"),
        ("show wk_nothing", 3, "no work has the id"),
        ("claim --owner me", 3, "nothing is ready"),
        ("list --db /", 1, "not a file"),
    ],
)
def test_an_error_is_one_line_or_one_json_object(cli, live, line, status, says):
    plain, coded = cli(*line.split()), cli("--json", *line.split())
    assert (plain.status, coded.status, plain.out, coded.out) == (status, status, "", "")
    error = json.loads(coded.err)
    assert plain.err == f"worklane: {error['message']}\n"
    assert says in error["message"]
    assert error["exit_status"] == status


@pytest.mark.parametrize(
    ("error", "status", "says"),
    [
        (KeyError("odd"), 1, "worklane: unexpected KeyError: 'odd'\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_bug_or_an_interrupt_shows_no_traceback(cli, monkeypatch, error, status, says):
    def fault(*_, **__):
        raise error

    monkeypatch.setattr(Ledger, "_list", fault)
    assert cli("list") == (status, "", says)


def test_a_closed_pipe_is_quiet(cli, held):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        done = subprocess.run(
            [*WORKLANE, "show", held.work.work_id], stdout=pipe, stderr=subprocess.PIPE
        )
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_closed_stderr_stops_no_backup(cli, held, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stderr", None)
    assert cli("backup", tmp_path / "backup.db").status == 0
    assert (tmp_path / "backup.db").exists()


def test_a_closed_stdin_is_named():
    done = subprocess.run(
        ["sh", "-c", '"$@" <&-', "sh", *WORKLANE, "ingest", "-"], capture_output=True
    )
    assert done.returncode == 2 and b"stdin, which is closed" in done.stderr


def test_list_loads_no_heavy_library(cli, held):
    script = "import sys, worklane.cli.app as a; a.main(sys.argv[1:]); print(*sys.modules)"
    line = [sys.executable, "-c", script, "list", "--limit", "9", "--status", "running"]
    words = set(subprocess.check_output(line, text=True).split())
    assert held.work.work_id in words
    heavy = {"rich", "pydantic", "tenacity", "sqlite_utils", "apscheduler", "prometheus_client"}
    assert not words & heavy


def test_a_command_runs_with_the_garbage_collector_on():
    script = """
import gc
from worklane import cli
from worklane.cli import app
app.main = lambda _: print(gc.isenabled()) or 0
cli.main()"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
