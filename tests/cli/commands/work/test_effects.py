import re
import shlex

import pytest

from tests.support.executions import execute_handler
from tests.support.situations import paying_under, renamed, unknown_outside
from worklane.monitor.metrics import Metrics
from worklane.testing import drain


def time_out():
    raise TimeoutError("no \x1b[2J answer")


@pytest.fixture
def parked(live, held):
    def handler(ctx):
        ctx.llm("quote", lambda: {"cents": 250})
        ctx.effect("pay", time_out, kind="payment")

    return live._store.write(execute_handler(held, handler)).work_id


def test_effects_lists_the_steps_and_resolve_queues_the_item(cli, parked):
    _, quote, pay, *way_out = cli("effects", parked).out.splitlines()
    assert quote.split(None, 3) == ["quote#1", "read", "done", '{"cents": 250}']
    assert pay.split()[:3] == ["pay#1", "payment", "unknown"] and "\x1b" not in pay
    assert way_out[-1] == f"if not    worklane resolve {parked} 'pay#1' --not-happened"

    resolved = cli("resolve", parked, "pay", "--happened", "--value", '"ch_1"', "--json")
    assert resolved.json["status"] == "queued"
    assert cli("effects", parked, "--json").json[1]["value"] == "ch_1"
    assert cli("waiting").out == "Nothing waits.\n"


def test_resolve_refuses_what_is_not_one_verdict_on_an_unknown_effect(cli, live, parked):
    for arguments, status in [
        (["pay"], 2),
        (["pay", "--happened", "--not-happened"], 2),
        (["pay", "--happened", "--go-on"], 2),
        (["pay", "--go-on"], 4),
        (["pay", "--not-happened", "--value", "1"], 2),
        (["pay", "--happened", "--value", "ch_1"], 2),
        (["refund", "--happened"], 3),
        (["quote", "--not-happened"], 4),
    ]:
        assert cli("resolve", parked, *arguments).status == status, arguments
    assert live.get(parked).status == "waiting_user"


def test_an_unknown_effect_stays_in_view_after_its_item_ends(cli, live, parked):
    def metric():
        return Metrics(live, []).registry.get_sample_value("worklane_unknown_effects")

    assert [item["unknown_effects"] for item in cli("waiting", "--json").json] == [["pay#1"]]
    cli("cancel", parked)
    assert cli("waiting").out.splitlines()[1].split() == [parked, "cancelled", "pay#1"]
    assert [item["unknown_effects"] for item in cli("waiting", "--json").json] == [["pay#1"]]
    assert cli("waiting", "--kind", "external", "--json").json == []
    assert "unknown effects: 1" in cli("status").out
    assert metric() == 1

    assert cli("resolve", parked, "pay", "--not-happened").status == 0
    assert metric() == 0


def test_an_outside_runs_effect_is_listed_counted_and_resolved_alike(cli, live):
    work_id = unknown_outside(live)
    assert [step["state"] for step in cli("effects", work_id, "--json").json] == ["unknown"]
    assert "unknown effects: 1" in cli("status").out and work_id in cli("waiting").out
    assert cli("resolve", work_id, "pay", "--not-happened").status == 0
    assert cli("waiting").out == "Nothing waits.\n"


def test_the_command_that_a_mismatch_names_lets_the_item_go_on(cli, live):
    work_id = renamed(live, paid := [])
    [command] = re.findall("`worklane (.*?)`", live.get(work_id).summary)
    assert paid == ["pay"] and cli(*shlex.split(command)).status == 0
    cli("requeue", work_id)
    drain(paying_under("charge", paid), live)
    assert (live.get(work_id).status, paid) == ("done", ["pay", "charge"])
