import json

import pytest

from tests.support.situations import asking_two
from worklane import Runs
from worklane.testing import drain


def test_a_wait_keeps_its_times_and_its_message(cli, live, held):
    flags = "--kind external --ref b:1 --timeout 1h --escalate-after 5m --message built?"
    assert cli("waiting", held.work.work_id, *flags.split()).status == 0
    work = live.get(held.work.work_id)
    assert round(work.deadline_at - work.escalate_at) == 55 * 60
    assert live.events(work.work_id)[-1].message == "built?"


def test_with_no_id_every_wait_is_listed_longest_first(cli, live):
    refs = [f"{'long' * 20}:{n}" for n in range(55)]
    for ref in refs:
        live.claim(live.create_work().work_id, owner="me").wait("user", ref)
    assert [line.split()[-1] for line in cli("waiting").out.splitlines()[1:]] == refs
    assert cli("waiting", "--kind", "external", "--json").json == []


@pytest.mark.parametrize("line", ["--kind user --ref r", "{} --kind user", "{} --ref r"])
def test_half_a_wait_is_refused(cli, held, line):
    assert cli("waiting", *line.format(held.work.work_id).split()).status == 2


def test_the_first_reply_wins(cli, live, held):
    held.wait("user", "r")
    assert cli("reply", "r", "--value", "true", "--reply-id", "1").out.startswith("answered")
    assert cli("reply", "r", "--reply-id", "1").out.startswith("duplicate")
    late = cli("reply", "r", "--value", "false", "--json")
    assert (late.status, json.loads(late.err)["error"]) == (4, "wait_answered")
    assert live.get(held.work.work_id).reply.value is True


def test_an_early_reply_answers_its_wait_at_once(cli, held):
    assert cli("reply", "r", "--value", "7").out.startswith("kept")
    work = cli("waiting", held.work.work_id, "--kind", "user", "--ref", "r", "--json").json
    assert (work["status"], work["reply"]["value"]) == ("queued", 7)


def test_every_wait_of_a_handler_is_listed_until_it_is_answered(cli, live):
    def listed():
        [item] = cli("waiting", "--json").json
        return [wait["ref"] for wait in item["waits"]]

    work_id = live.create_work(task="deal").work_id
    drain(asking_two(), live)
    assert listed() == ["legal", "finance"]
    assert [wait["ref"] for wait in cli("show", work_id, "--json").json["waits"]] == listed()
    assert cli("reply", "finance").out.startswith("answered")
    assert listed() == ["legal"]


@pytest.fixture
def asking(live):
    runs = Runs(live)
    work_id = runs.start("agent").work_id
    runs.record(work_id, "approval_requested")
    return live.get(work_id)


def test_a_wait_with_no_timeout_has_no_time_left_to_show(cli, asking, held):
    held.wait("user", "r", timeout="90m")
    left = [line.split()[3] for line in cli("waiting").out.splitlines() if line.startswith("wk_")]
    assert (left[0], left[1][:2]) == ("-", "1h")


@pytest.mark.parametrize("command", ["approve", "decline"])
def test_an_answer_says_what_became_of_the_item(cli, asking, held, command):
    held.wait("user", "r")
    assert cli(command, "r").out == f"answered: {held.work.work_id} is queued again\n"
    assert cli(command, asking.waiting_ref).out == f"answered: {asking.work_id} is running\n"


def test_an_answer_to_an_items_id_names_the_reference_to_use(cli, asking):
    assert cli("approve", asking.work_id).out.endswith(f"its reference: {asking.waiting_ref}\n")
