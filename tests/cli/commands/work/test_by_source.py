import re
import shlex
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.zylos import Zylos
from worklane import Ledger
from worklane.model.times import SystemClock
from worklane.testing import sweep

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

MESSAGE = ("--source", "conversation", "--source-id", 81)
DONE = ("close-out", "--status", "done")


@pytest.fixture
def zylos(tmp_path, monkeypatch):
    (tmp_path / "settings.toml").write_text('[zylos]\ndir = "zylos"')
    monkeypatch.setenv("WORKLANE_CONFIG", str(tmp_path / "settings.toml"))
    with closing(Zylos(tmp_path / "zylos", SystemClock())) as host:
        yield host


@pytest.fixture
def mirrored(zylos, database):
    with Ledger(database.location) as ledger:
        yield ledger


@pytest.mark.parametrize("swept", [False, True], ids=["unseen", "seen as pending"])
@pytest.mark.parametrize(
    ("act", "status"),
    [
        (DONE, "done"),
        (("fail", "--error-class", "network"), "failed"),
        (("waiting", "--kind", "user", "--ref", "r"), "waiting_user"),
    ],
    ids=["close-out", "fail", "waiting"],
)
def test_the_agent_may_report_ahead_of_the_mirror(cli, zylos, mirrored, act, status, swept):
    zylos.message(id=81, priority=1)
    if swept:
        sweep(mirrored)
    assert cli(*act, *MESSAGE, "--json").json["status"] == status
    zylos.update("conversations", 81, status="delivered")
    sweep(mirrored)
    assert [(w.status, w.priority, w.owner) for w in mirrored.list_work()] == [(status, 1, "zylos")]


@on_sqlite
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (DONE, 2),
        ((*DONE, "--source-id", 81), 2),
        ((*DONE, "wk_1", *MESSAGE), 2),
        (("waiting", "--source", "conversation"), 2),
        (("close-out", "--status", "finished", *MESSAGE), 2),
        ((*DONE, "--source", "conversation", "--source-id", 18), 3),
        ((*DONE, *MESSAGE, "--run-id", 1), 3),
        ((*DONE, *MESSAGE, "--token", "stale"), 5),
    ],
)
def test_a_mistake_changes_nothing(cli, zylos, mirrored, arguments, status):
    zylos.message(id=81)
    sweep(mirrored)
    assert cli(*arguments).status == status
    assert [work.status for work in mirrored.list_work()] == ["queued"]


def test_a_run_id_is_needed_only_among_several_live_runs(cli, zylos, mirrored):
    task = ("--source", "scheduler", "--source-id", "nightly", "--json")
    first, second = zylos.run(), zylos.run()
    assert "give the run id" in cli(*DONE, *task).err
    assert cli(*DONE, *task, "--run-id", second).json["source_run_id"] == str(second)
    assert cli(*DONE, *task).json["source_run_id"] == str(first)


@on_sqlite
def test_a_reused_id_names_the_newest_row(cli, zylos, mirrored):
    zylos.control("failed", age=60, id=7)
    sweep(mirrored)
    zylos.sql("DELETE FROM control_queue")
    zylos.control(id=7)
    for _ in range(2):
        assert cli(*DONE, "--source", "control", "--source-id", 7).status == 0
    assert [work.status for work in mirrored.list_work()] == ["done", "failed"]


@on_sqlite
def test_work_that_awaits_a_claim_is_not_started_by_a_close_out(cli, live):
    work = live.create_work("conversation", 81)
    assert cli(*DONE, *MESSAGE).status == 4
    lease = live.claim(work.work_id, owner="agent")
    assert cli(*DONE, *MESSAGE, "--token", lease.token).status == 0


@on_sqlite
def test_the_agents_instructions_run_as_written(cli, zylos, mirrored):
    page = (Path(__file__).parents[4] / "deploy/agent-instructions.md").read_text()
    for id in (81, 82, 83):
        zylos.message("delivered", id=id)
    for command in re.findall(r"^worklane (.*)", page.replace("\\\n", ""), re.MULTILINE):
        outcome = cli(*shlex.split(command))
        assert outcome.status == 0, outcome.err
    statuses = [mirrored.find("conversation", id).status for id in (81, 82, 83)]
    assert statuses == ["done", "failed", "done"]
