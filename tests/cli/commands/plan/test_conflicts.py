"""Following the hints of `worklane plan` leads out of a conflict, to patches that apply."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.support.plans import exists, step
from tests.support.releases import FORMAT_1, Release
from tests.support.repositories import git, repository

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
CHANGED = {"type": "file_changed", "target": "f"}
BOTH = [step("one", validator=CHANGED), step("two", validator=CHANGED)]
LAST = step("last", needs=["one", "two"], validator=CHANGED)

# Creates each plan, and has its first two steps add their names to the same file.
BEGIN = """
import json, pathlib, sys, worklane
ledger = worklane.Ledger(sys.argv[1])
lead, ann = worklane.Plans(ledger), worklane.Plans(ledger, "ann", "executor")
for plan in json.loads(sys.argv[2]):
    id = lead.create(plan, session_key="chat", original_request="do it").plan_id
    for name in ("one", "two"):
        started = ann.start(id, name)
        pathlib.Path(started.folder, "f").write_text(name + "\\n")
        plan = ann.propose(id, name, "done", token=started.lease.token)
    print(id, plan.status)
"""


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    file = tmp_path / "worklane.toml"
    file.write_text('[plans]\nworkspaces = ["shop"]\nisolation = true\nmax_retries = 0')
    monkeypatch.setenv("WORKLANE_CONFIG", str(file))
    return repository(tmp_path / "shop", {"f": ""})


def work(cli, plan, step_id, *start):
    started = cli(*start or ("plan", "start", plan, step_id, "--agent", "ann"))
    assert started.status == 0, started.err
    _, token, folder = started.out.strip().split(" ", 2)
    with Path(folder, "f").open("a") as file:
        file.write(f"{step_id}\n")
    return cli("plan", "propose", plan, step_id, "--token", token, "--result", "done")


def follow_hints(cli, plan, workspace):
    """Run the first hint until there is none. Return the file as the plan's outputs leave it."""
    for _ in range(5):
        if hint := re.search("(?m)^next +worklane (.*)", cli("plan", "show", plan).out):
            words = shlex.split(hint[1])
            done = work(cli, plan, words[3], *words) if words[1] == "start" else cli(*words)
            assert done.status == 0, done.err
    shown = cli("plan", "show", plan, "--json").json
    assert shown["status"] == "completed"
    for patch in shown["outputs"]:
        git(workspace, "apply", patch)
    text = (workspace / "f").read_text()
    git(workspace, "checkout", ".")
    return text.split()


@on_sqlite
def test_a_conflict_is_named_and_every_hint_is_accepted(cli, workspace):
    text = json.dumps({"goal": "ship", "steps": [*BOTH, LAST]})
    plan = cli("plan", "create", "-", stdin=text.encode()).out.strip()
    work(cli, plan, "one")
    failed = work(cli, plan, "two")
    assert failed.status == 4
    assert "conflicts with step 'one' in 'f'" in " ".join(failed.out.split())
    refused = cli("plan", "policy", plan, "one", "retry", "--reason", "again")
    assert cli(*shlex.split(re.search("`worklane (.*)`", refused.err)[1])).status == 0
    assert follow_hints(cli, plan, workspace) == ["one", "two", "last"]


@on_sqlite
def test_plans_that_format_1_left_in_conflict_can_be_finished(cli, database, workspace, tmp_path):
    plans = [
        {"goal": "ship", "steps": BOTH, "acceptance_criteria": [exists("f")]},
        {"goal": "ship", "steps": [*BOTH, LAST]},
        {"goal": "ship", "steps": BOTH},
    ]
    (folder := tmp_path / "release").mkdir()
    printed = Release(FORMAT_1, folder).run("-c", BEGIN, database.location, json.dumps(plans))
    ids, statuses = zip(*map(str.split, printed.splitlines()), strict=True)
    assert statuses == ("paused", "running", "completed")

    assert cli("plan", "policy", ids[0], "two", "retry", "--reason", "again").status == 0
    assert follow_hints(cli, ids[0], workspace) == ["one", "two"]
    assert follow_hints(cli, ids[1], workspace) == ["one", "two", "last"]
    shown = cli("plan", "show", ids[2], "--json").json
    assert shown["outputs"] == [each["patch"] for each in shown["steps"]]


@on_sqlite
def test_a_plan_paused_for_too_long_is_not_advised_to_resume(cli, workspace, tmp_path):
    text = json.dumps({"goal": "ship", "steps": BOTH})
    plan = cli("plan", "create", "-", stdin=text.encode()).out.strip()
    assert "worklane plan resume" in cli("plan", "pause", plan).out
    (tmp_path / "worklane.toml").write_text('[plans]\nstale_ttl = "1ms"')
    shown = cli("plan", "show", plan).out
    assert "worklane plan resume" not in shown and "raise plans.stale_ttl" in shown
