import re
import shlex
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.hosts.zylos import Zylos
from worklane import Ledger
from worklane.model.times import SystemClock
from worklane.testing import sweep

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

MESSAGE = ("--source", "conversation", "--source-id", 81)
SENDER = ("--channel", "telegram", "--endpoint", "42")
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
        ((*DONE, *SENDER), 3),
        ((*DONE, *SENDER, *MESSAGE), 2),
        ((*DONE, *SENDER, "--source", "control"), 2),
        ((*DONE, "--endpoint", "42"), 2),
        ((*DONE, *MESSAGE, "--all"), 2),
        (("waiting", "--all"), 2),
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


@pytest.mark.parametrize("swept", [False, True], ids=["no monitor", "seen as pending"])
def test_the_agent_reports_on_a_senders_messages_oldest_first(cli, zylos, mirrored, swept):
    rows = [zylos.message() for _ in range(4)]
    zylos.message("delivered", endpoint_id="-43")
    zylos.message("delivered", channel="lark")
    if swept:
        sweep(mirrored)
    for row in rows[:3]:
        zylos.update("conversations", row, status="delivered")
    assert "Still open from this endpoint: 2" in cli("fail", *SENDER, "--error-class", "x").out
    assert [work["source_id"] for work in cli(*DONE, *SENDER, "--all", "--json").json] == ["2", "3"]
    assert cli(*DONE, *SENDER).status == 0  # a repeat
    assert cli(*DONE, "--channel", "telegram", "--endpoint", "-43").status == 0
    statuses = [mirrored.find("conversation", row).status for row in range(1, 7)]
    assert statuses == ["failed", "done", "done", "queued", "done", "running"]


@on_sqlite
@pytest.mark.parametrize("named", [SENDER, MESSAGE], ids=["by sender", "by id"])
def test_the_agent_can_close_a_message_from_before_the_mirror(cli, zylos, mirrored, named):
    zylos.message("delivered", age=900)
    zylos.message("delivered", age=600, id=81)
    zylos.message("delivered", direction="out")
    assert cli(*DONE, *named).status == cli(*DONE, *named).status == 0
    assert [(work.source_id, work.status) for work in mirrored.list_work()] == [("81", "done")]


@on_sqlite
@pytest.mark.parametrize(("health", "status"), [("ok", 0), (None, 0), ("rate_limited", 3)])
def test_an_instant_answer_counts_unless_an_outage_was_seen(cli, zylos, mirrored, health, status):
    if health:
        zylos.report(health=health)
    sweep(mirrored)
    zylos.message("delivered")
    zylos.message("delivered", direction="out")
    assert cli(*DONE, *SENDER).status == status
    assert mirrored.find("conversation", 1).finished is (status == 0)


@on_sqlite
def test_a_wait_by_sender_can_be_answered_by_reference_and_then_closed(cli, zylos, mirrored):
    zylos.message("delivered")
    assert cli("waiting", *SENDER, "--kind", "user", "--json").json["waiting_ref"] == "telegram:42"
    assert cli("reply", "telegram:42").status == 0
    assert cli(*DONE, *SENDER, "--json").json["status"] == "done"


@on_sqlite
def test_the_agents_instructions_run_as_written(cli, zylos, mirrored):
    page = (Path(__file__).parents[4] / "deploy/agent-instructions.md").read_text()
    for command in re.findall(r"^worklane (.*)", page.replace("\\\n", ""), re.MULTILINE):
        zylos.message("delivered", endpoint_id=None if '""' in command else "42")
        outcome = cli(*shlex.split(command))
        assert outcome.status == 0, outcome.err
    statuses = [work.status for work in reversed(mirrored.list_work())]
    assert statuses == ["done", "failed", "done", "done", "done"]
