import json
import re
from pathlib import Path

import jsonschema
import pytest
from mcp import MCPError

from tests.support.plans import step
from worklane import Plans
from worklane.mcp.server import TOOLS
from worklane.status import of_ledger

SHARED = {
    "run_list", "run_read", "run_active", "run_note", "run_ledger_status",
    "work_list", "work_show", "work_wait", "work_close_out",
}  # fmt: skip
LEADS = {
    "run_create", "run_approve_step", "run_reject_step", "run_apply_policy", "run_pause",
    "run_resume",
}  # fmt: skip
EXECUTES = {"run_start_step", "run_propose_step_result"}
ABOUT = {"session_key": "chat", "original_request": "do it"}


def test_each_role_is_offered_its_own_tools_and_refused_the_others(lead, ann):
    assert (set(lead.tools()), set(ann.tools())) == (SHARED | LEADS, SHARED | EXECUTES)
    for name in LEADS:
        assert ann.refused(name) == f"an executor cannot call {name}: leave that to an orchestrator"
    for name in EXECUTES:
        assert lead.refused(name).endswith("leave that to an executor")


@pytest.mark.parametrize("name", ["role", "agent", "token"])
def test_no_input_says_who_is_calling(ann, team, name):
    crew = team(step("a", "bob"))
    said = ann.refused("run_start_step", plan_id=crew.id, step_id="a", **{name: "bob"})
    assert said.startswith(f"'{name}' is not an input of run_start_step")
    assert crew.plan.step("a").status == "pending"


def test_an_executor_cannot_act_on_what_is_not_its_own(ann, agent, team, ledger):
    crew = team(step("a", "bob"))
    on = {"plan_id": crew.id, "step_id": "a"}
    assert "belongs to 'bob'" in ann.refused("run_start_step", **on)
    bobs = agent("bob", "executor")("run_start_step", **on)["work"]["work_id"]
    assert "belongs to 'bob'" in ann.refused("run_propose_step_result", **on, result="done")
    for work_id in (bobs, crew.id, ledger.create_work().work_id):
        assert "no lease" in ann.refused("work_close_out", work_id=work_id, status="cancelled")
        assert "no lease" in ann.refused("work_wait", work_id=work_id, kind="user", ref="q")
    assert (crew.item("a").status, crew.item("a").owner) == ("running", "bob")


def test_nobody_closes_a_step_or_a_plan_out_as_done(lead, ann, team):
    crew = team(step("a"))
    mine = ann("run_start_step", plan_id=crew.id, step_id="a")["work"]["work_id"]
    for caller, work_id in ((ann, mine), (lead, mine), (lead, crew.id)):
        said = caller.refused("work_close_out", work_id=work_id, status="done")
        assert "only verification completes it" in said
    assert crew.plan.step("a").status == "in_progress"


@pytest.mark.parametrize("absent", [{}, None, " "], ids=["left out", "null", "blank"])
def test_a_missing_input_is_refused_before_the_ledger_is_read(
    lead, ann, ledger, monkeypatch, absent
):
    touched = []
    for call in ("read", "write"):
        monkeypatch.setattr(type(ledger._store), call, lambda *_: touched.append(True))
    refused = 0
    for caller in (lead, ann):
        for name, tool in caller.tools().items():
            required = tool.input_schema.get("required", [])
            for missing in required:
                given = {field: "x" for field in required if field != missing}
                given |= {} if absent == {} else {missing: absent}
                assert caller.refused(name, **given) == f"{missing} is missing: it is required"
                refused += 1
    assert refused
    assert not touched


def test_every_fault_of_a_call_is_told_at_once(lead):
    assert lead.refused("run_note", kye="k", value=["v"]) == (
        "plan_id is missing: it is required; key is missing: it is required; "
        "value cannot be ['v']: input should be a valid string; "
        "'kye' is not an input of run_note: did you mean 'key'?"
    )


def test_an_unknown_tool_is_an_error_of_the_protocol(lead):
    with pytest.raises(MCPError) as refusal:
        lead("run_raed")
    assert refusal.value.error.code == -32602
    assert refusal.value.error.message == "there is no tool 'run_raed': did you mean 'run_read'?"
    assert lead("run_list")["items"] == []


def test_every_fault_of_a_plan_is_told_at_once(lead, ledger):
    steps = [step("a", needs=["b"]), step("b", needs=["a", "z"]), step("c", validator="tests_pass")]
    said = lead.refused("run_create", plan={"goal": "ship", "steps": steps}, **ABOUT)
    assert all(part in said for part in ("3 faults", "cycle", "'z'", "did you mean 'test_pass'"))
    problem = lead.heard[-1].structured_content
    assert (problem["error"], len(problem["faults"])) == ("invalid_input", 3)
    assert ledger.list_work() == []


def test_an_unexpected_error_goes_to_the_log_and_the_server_goes_on(lead, monkeypatch, caplog):
    monkeypatch.setattr(Plans, "get", lambda *_: {}["secret"])
    assert "unexpected error" in (said := lead.refused("run_read", plan_id="wk_1"))
    assert ("secret" in said, "secret" in caplog.text) == (False, True)
    assert lead("run_list") == {"items": [], "next": None}


def test_the_other_names_of_inputs_and_numbers_for_ids_are_taken(lead, ann):
    written = json.dumps({"goal": "ship", "steps": [step("1")]})
    on = {"run_id": lead("run_create", plan_json=written, **ABOUT)["plan_id"], "step_id": 1}

    def fail_then(action, **more):
        ann("run_start_step", **on)
        ann("run_propose_step_result", **on, result="done")
        return lead("run_apply_policy", **on, action=action, reason="why", new_agent="", **more)

    validator = json.dumps({"type": "artifact_exists", "target": "other"})
    changed = fail_then("Change-Validator", new_validator_json=validator)
    assert changed["steps"][0]["validator"]["target"] == "other"
    assert fail_then("decompose", new_steps_json=json.dumps([step("b")]))["ready"] == ["b"]


def test_an_orchestrator_rejects_pauses_and_resumes(lead, team):
    crew = team(step("a", validator="orchestrator_approval"))
    crew.claim_success("a")
    (rejected,) = lead("run_reject_step", plan_id=crew.id, step_id="a", reason="No")["steps"]
    assert (rejected["status"], rejected["reason"]) == ("failed", "No")
    paused = lead("run_pause", plan_id=crew.id, reason="Lunch")
    assert lead("run_list", status="paused", session_key="chat")["items"] == [paused]
    assert lead("run_list", status="running")["items"] == []
    assert "not of the session" in lead.refused("run_resume", plan_id=crew.id, session_key="other")
    assert lead("run_resume", plan_id=crew.id, session_key="chat")["status"] == "running"


def test_agents_share_notes(lead, ann, team):
    at = {"plan_id": team(step("a")).id, "key": "hint"}
    assert lead("run_note", **at) == {"key": "hint", "value": None}
    ann("run_note", **at, value="계속\n")
    assert lead("run_note", **at)["value"] == "계속\n"


def test_an_orchestrator_makes_work_wait_and_closes_it_out_in_its_own_name(lead, ledger):
    first, second = (ledger.create_work().work_id for _ in range(2))
    ledger.claim_many(2, owner="runtime")
    waiting = lead("work_wait", work_id=first, kind="user", ref="q", timeout=90)
    assert waiting["status"] == "waiting_user"
    assert "times out in 1m30s" in lead("work_show", work_id=first)["what_next"]
    closed = lead("work_close_out", work_id=second[:-1], status="done", outputs=["a"], result=[1])
    assert (closed["status"], closed["outputs"], closed["result"]) == ("done", ["a"], [1])
    assert lead("work_show", work_id=second)["events"][-1]["actor"] == "lead"


def test_work_is_listed_by_the_page(ann, ledger):
    made = [ledger.create_work().to_json() for _ in range(3)]
    first = ann("work_list", limit=2)
    rest = ann("work_list", limit=2, before=first["next"])
    assert (first["items"] + rest["items"], rest["next"]) == (made[::-1], None)
    assert ann("work_list", status="done")["items"] == []
    assert ann("work_list", source="control")["items"] == []


def test_the_status_is_the_snapshot_of_every_other_surface(ann, ledger):
    ledger.create_work()
    assert ann("run_ledger_status") == json.loads(json.dumps(of_ledger(ledger).to_json()))


def test_every_schema_is_valid_and_the_manual_names_each_tool_with_its_inputs(lead, ann):
    manual = (Path(__file__).parents[2] / "docs/reference/plans.md").read_text()
    rows = dict(re.findall(r"^\| `((?:run|work)_\w+)` \|(.*?)\|", manual, re.MULTILINE))
    assert rows.keys() == TOOLS.keys()
    for name, tool in (lead.tools() | ann.tools()).items():
        jsonschema.Draft202012Validator.check_schema(tool.input_schema)
        required = tool.input_schema.get("required", [])
        inputs = {key + "?" * (key not in required) for key in tool.input_schema["properties"]}
        assert set(re.findall(r"`(.*?)`", rows[name])) == inputs


def test_statuses_and_durations_are_read_as_people_write_them(lead, ledger):
    work_id = ledger.claim(ledger.create_work().work_id, owner="w").work.work_id
    lead("work_wait", work_id=work_id, kind="user", ref="q", timeout="5 min")
    jsonschema.validate({"status": "waiting"}, lead.tools()["work_list"].input_schema)
    assert [item["work_id"] for item in lead("work_list", status="waiting")["items"]] == [work_id]
    assert lead("work_close_out", work_id=work_id, status="canceled")["status"] == "cancelled"
