import pytest

from tests.support.plans import step
from tests.support.processes import eventually

GATED = {"type": "command_pass", "target": "touch begun; until [ -e go ]; do sleep 0.02; done"}


@pytest.fixture
def outlast_a_lease(ledger, clock):
    def outlast(*work_ids):
        for _ in range(3):
            clock.advance("40s")
            eventually(
                lambda: all(ledger.get(id).lease_expires_at > clock.now() + 40 for id in work_ids)
            )

    return outlast


def start(executor, crew, step_id):
    return executor("run_start_step", plan_id=crew.id, step_id=step_id)["work"]["work_id"]


def propose(executor, crew, step_id):
    plan = executor("run_propose_step_result", plan_id=crew.id, step_id=step_id, result="done")
    return next(each["status"] for each in plan["steps"] if each["id"] == step_id)


def test_a_started_step_is_renewed_and_its_token_is_never_shown(
    ann, team, sqlite, workspace, outlast_a_lease
):
    crew = team(step("a"))
    held = start(ann, crew, "a")
    ((token,),) = sqlite.sql("SELECT lease_token FROM runtime_work WHERE work_id = ?", held)
    outlast_a_lease(held)
    events = ann("work_show", work_id=held)["events"]
    assert [event["to_status"] for event in events] == ["queued", "running"]
    ann("work_list")
    ann("run_read", plan_id=crew.id)
    (workspace / "a").touch()
    assert propose(ann, crew, "a") == "completed"
    assert not [result for result in ann.heard if token in result.model_dump_json()]


def test_a_slow_validator_holds_up_neither_calls_nor_renewals(
    ann, team, workspace, outlast_a_lease
):
    crew = team(step("slow", validator=GATED), step("b"))
    slow, other = start(ann, crew, "slow"), start(ann, crew, "b")
    verdict = ann.begin("run_propose_step_result", plan_id=crew.id, step_id="slow", result="done")
    try:
        eventually((workspace / "begun").exists)
        outlast_a_lease(slow, other)
        assert "lease is lost" in ann.refused("work_close_out", work_id=slow, status="failed")
        (workspace / "b").touch()
        assert propose(ann, crew, "b") == "completed"
        assert not verdict.done()
    finally:
        (workspace / "go").touch()
    assert verdict.result().structured_content["status"] == "completed"


def test_a_proposal_whose_call_is_cancelled_still_gets_its_verdict(ann, team, workspace):
    crew = team(step("slow", validator=GATED))
    start(ann, crew, "slow")
    call = ann.begin("run_propose_step_result", plan_id=crew.id, step_id="slow", result="done")
    eventually((workspace / "begun").exists)
    call.cancel()
    (workspace / "go").touch()
    eventually(lambda: ann("run_read", plan_id=crew.id)["status"] == "completed")


def test_the_step_of_a_client_that_left_is_interrupted(ann, agent, team, outlast_a_lease):
    crew = team(step("a"), step("b", "bob"))
    start(ann, crew, "a")
    ann.close()
    outlast_a_lease(start(agent("bob", "executor"), crew, "b"))
    assert [each.status for each in crew.plan.steps] == ["interrupted", "in_progress"]


def test_a_refused_proposal_leaves_the_step_held(ann, team, outlast_a_lease):
    crew = team(step("a"))
    held, on = start(ann, crew, "a"), {"plan_id": crew.id, "step_id": "a"}
    said = ann.refused("run_propose_step_result", **on, result="done", evidence="x" * 70_000)
    assert "64 KiB" in said
    outlast_a_lease(held)
    assert propose(ann, crew, "a") == "failed"


def test_starting_a_held_step_again_changes_nothing(ann, team):
    crew = team(step("a"))
    held = start(ann, crew, "a")
    assert ann("run_start_step", plan_id=crew.id[:-1], step_id="a")["work"]["work_id"] == held
    assert crew.entries().count("step_started") == 1


def test_a_second_server_of_the_same_name_does_not_share_the_lease(ann, agent, team):
    crew, twin = team(step("a")), agent("ann", "executor")
    on = {"plan_id": crew.id, "step_id": "a"}
    start(ann, crew, "a")
    assert "already leased" in twin.refused("run_start_step", **on)
    assert "no lease" in twin.refused("run_propose_step_result", **on, result="done")


def test_a_step_waits_and_is_taken_up_again_with_the_reply(ann, team, ledger, outlast_a_lease):
    crew = team(step("a"))
    held, on = start(ann, crew, "a"), {"plan_id": crew.id, "step_id": "a"}
    assert ann("work_wait", work_id=held, kind="user", ref="colour")["status"] == "waiting_user"
    assert "run_start_step" in ann.refused("run_propose_step_result", **on, result="done")
    ledger.reply("colour", "green")
    assert ann("work_show", work_id=held)["work"]["reply"]["value"] == "green"
    outlast_a_lease(start(ann, crew, "a"))
    assert propose(ann, crew, "a") == "failed"


def test_an_executor_gives_a_step_up(ann, team):
    crew = team(step("a"))
    held = start(ann, crew, "a")
    for _ in range(2):
        ann("work_close_out", work_id=held, status="failed", summary="No compiler")
    assert crew.plan.step("a").status == "interrupted"
    assert "No compiler" in crew.plan.step("a").reason


def test_an_executor_is_told_that_its_step_was_taken_away(lead, ann, team):
    crew = team(step("a"))
    on = {"plan_id": crew.id, "step_id": "a"}
    lead("work_close_out", work_id=start(ann, crew, "a"), status="cancelled")
    assert "stop working on it" in ann.refused("run_propose_step_result", **on, result="done")
    assert "needs a policy" in ann.refused("run_start_step", **on)


def test_a_ref_with_stray_spaces_is_warned_of_after_the_answer(lead, ledger):
    work_id = ledger.claim(ledger.create_work().work_id, owner="agent").work.work_id
    _, warning = lead.result("work_wait", work_id=work_id, kind="user", ref="q ").content
    assert warning.text.startswith("warning: ref 'q ' starts or ends with a space")
