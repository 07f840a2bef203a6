"""What the commands say about failures, and whether the commands that they print can be pasted."""

import shlex

import pytest

from tests.support.executions import execute_handler
from tests.support.situations import renamed, unknown_outside
from worklane import Runs


def pasted(output, label):
    [line] = [line for line in output.splitlines() if line.startswith(label)]
    program, *arguments = shlex.split(line.removeprefix(label), comments=True)
    assert program == "worklane"
    return arguments


def test_failures_leads_to_an_item_whose_traceback_show_prints(cli, live):
    assert cli("failures").out == "No failures.\n"
    for task in ["invoice"] * 9 + ["other"]:
        with pytest.raises(ValueError), live.track(task=task):
            raise ValueError("no \x1b[2J total\nnext      forged")
    listed = cli("failures", "--since", "1h", "--limit", 1).out
    assert listed.startswith("failed    9 of invoice: unclassified\nat  ") and "1 more" in listed
    [group] = cli("failures", "--task", "invoice", "--json").json
    shown = cli("show", group["example_id"]).out
    assert f"\nat        {group['place']}\n" in shown and "raise ValueError(" in shown
    assert "\x1b" not in listed + shown and "\nnext      forged" not in listed + shown
    [traceback] = cli("show", group["example_id"], "--json").json["tracebacks"]
    assert (traceback["place"], traceback["attempt"]) == (group["place"], 1)
    assert cli("failures", "--since", "soon").status == 2


@pytest.mark.parametrize(
    ("command", "step", "label"),
    [("show", "pay", "if so"), ("effects", "-it's $(x)", "if not"), ("waiting", "a b", "if so")],
)
def test_an_unknown_payment_shows_its_arguments_its_key_and_commands_that_work(
    cli, live, held, database, monkeypatch, command, step, label
):
    def pay(cents):
        raise TimeoutError

    ending = execute_handler(held, lambda ctx: ctx.effect(step, pay, 4200, kind="payment"))
    work_id = live._store.write(ending).work_id
    [effect] = cli("show", work_id, "--json").json["to_resolve"]
    assert effect["key"] == Runs(live).effects(work_id)[0].key
    shown = cli(command, *[work_id] * (command != "waiting")).out
    assert 'arguments {"cents":4200}' in shown and f"key       {effect['key']}" in shown
    assert cli(*pasted(shown, label)).status == 0
    assert live.get(work_id).status == "queued"


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_a_pasted_command_names_the_ledger_that_was_named(cli, live, database, monkeypatch):
    work_id = unknown_outside(live)
    monkeypatch.delenv("WORKLANE_DB")
    assert cli(*pasted(cli("effects", work_id, "--db", database.location).out, "if so")).status == 0
    assert live.status().unknown_effects == 0


def test_effects_gives_the_way_out_of_a_mismatch(cli, live):
    work_id = renamed(live, [])
    arguments = pasted(cli("effects", work_id).out, "way out")
    assert arguments == ["resolve", work_id, "pay#1", "--go-on"] and cli(*arguments).status == 0


def test_show_gives_a_request_for_approval_as_a_question_with_its_answers(cli, live):
    runs = Runs(live)
    work_id = runs.start("agent", "refund").work_id
    request = {"message": "Refund Ann?", "cents": 5, "password": "hunter2"}
    runs.record(work_id, "approval_requested", payload=request)
    shown = cli("show", work_id).out
    assert "Refund Ann?" in shown and "hunter2" not in shown and "message=" not in shown
    [answer] = [line for line in shown.splitlines() if "worklane approve" in line]
    assert cli(*pasted(answer, "")).status == 0
