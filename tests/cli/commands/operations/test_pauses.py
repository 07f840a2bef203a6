import subprocess
import sys

from tests.support.situations import unknown, waiting


def test_a_pause_holds_claims_and_shows_in_status_until_the_unpause(cli, live):
    live.create_work(task="my task")
    assert cli("pause", "--task", "my task").out.splitlines() == [
        "task 'my task' is paused: 1 queued, 0 running",
        "To let it start again: worklane unpause --task 'my task'",
    ]
    assert cli("pause", "--task", "my task", "--json").json["outcome"] == "already_paused"
    assert cli("claim", "--owner", "w").status == 3
    assert "paused: task 'my task', by operator:" in cli("status").out
    assert '"queued": 1' in cli("status", "--json").out
    assert cli("unpause", "--task", "my task").out.startswith("task 'my task' is unpaused")
    assert cli("claim", "--owner", "w").status == 0


def test_a_wrong_name_warns_and_wrong_flags_are_refused(cli, live, monkeypatch):
    live.create_work(task="invoice")
    status, _, err = cli("pause", "--task", "invoce")
    assert status == 0 and err.count("did you mean 'invoice'?") == 1
    assert "did you mean 'manual'" in cli("pause", "--source", "manul").err
    for flags in ("", "--task a --task b", "--task a --source manual"):
        assert cli("pause", *flags.split()).status == 2
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", "a lease")
    assert cli("unpause", "--task", "invoce").status == 4


def test_run_says_that_it_waits_for_the_unpause(sqlite, spawn):
    command = sys.executable, "-m", "worklane", "--db", sqlite.location
    subprocess.run([*command, "pause", "--source", "manual"], check=True, capture_output=True)
    run = spawn(*command, "run", "--", "true", stderr=subprocess.PIPE)
    assert any("the source manual is paused" in line for line in run.stderr)
    subprocess.run([*command, "unpause", "--source", "manual"], check=True, capture_output=True)
    assert run.wait(30) == 0


def test_waiting_prints_each_question_as_text_and_no_deadline_for_an_effect(cli, live):
    waiting(live, "ship", "Ship\nit?\x1b[2J")
    unknown(live)
    _, asked, question, effect, *_ = cli("waiting").out.splitlines()
    assert question.startswith("  Ship it?") and "\x1b" not in question
    assert asked.split()[3] != "-" and effect.split()[3] == "-"


def test_the_commands_that_settle_an_effect_are_only_printed_whole(cli, live):
    unknown(live)
    assert cli("waiting").out.count("--not-happened") == 1
    shown = cli("show", live.waiting()[0].work.work_id).out
    history = shown.partition("\nunknown ")[0]
    assert "Did the" in history and "resolve" not in history and "--not-happened" in shown


def test_each_command_names_the_pause_that_holds_an_item(cli, live, sqlite):
    work_id = live.claim(live.create_work(task="my task").work_id, owner="w").fail("bug").work_id
    live.create_work(task="other")
    for task in ("my task", "a third"):
        live.pause(task=task)
    assert cli("requeue", "--task", "my task", "-y").out.splitlines()[2:] == [
        "task 'my task' is paused. To let it start again: worklane unpause --task 'my task'"
    ]
    assert ["paused" in line for line in cli("list").out.splitlines()[1:]] == [False, True]
    assert "`worklane unpause --task 'my task'`" in cli("show", work_id).out
    assert "task 'my task' is paused" in cli("tasks").out
    elsewhere = cli("pause", "--task", "t", "--db", sqlite.location).out
    assert elsewhere.endswith(f"unpause --task t --db {sqlite.location}\n")
