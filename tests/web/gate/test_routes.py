"""The calls of a Zehrava Gate client, as they are on the wire."""

import pytest

from tests.support.tampering import edit
from worklane import Runs
from worklane.monitor.sweep import Sweeper

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

PAY = {"stepName": "pay", "sideEffectClass": "payment", "sideEffectKey": "k1"}


class Gate:
    def __init__(self, client, **more):
        self.client = client
        about = {"agentId": "agent", "intentSummary": "Refund", "runtime": "zehrava-gate"}
        self.started = client.post("/internal/runs/start", json=about | more).json()
        self.id = self.started["runId"]

    def post(self, path, status=200, **body):
        answer = self.client.post(f"/internal/runs/{self.id}/{path}", json=body or None)
        assert answer.status_code == status, answer.text
        return answer.json()

    def record(self, event_type, **more):
        return self.post("events", eventType=event_type, **more)

    def get(self, path=""):
        return self.client.get(f"/internal/runs/{self.id}{path}").json()


@pytest.fixture
def gate(client_for):
    return Gate(client_for("gate-key", "work"), permissions={"allowed_tools": ["fetch"]})


def test_a_run_resumes_with_its_receipts_artifacts_approvals_and_blocked_keys(gate):
    assert gate.started.keys() == {"runId", "ledgerId", "status", "createdAt"}
    paid = gate.record("execution_succeeded", actorId="payer", payload={"receipt": 1}, **PAY)
    assert (paid["seq"], paid["status"]) == (2, "recorded")
    made = gate.record("artifact_created", payload={"uri": "a.csv"}, sideEffectClass=None)
    gate.record("approval_requested", stepName="review", payload={"intentId": "int_1"})
    sealed = gate.post("checkpoint", reason="approval_requested", suggestedNextAction="wait")
    assert sealed["isResumable"] and len(sealed["sealedHash"]) == 64

    context = gate.post("resume")
    assert [receipt["eventId"] for receipt in context["receipts"]] == [
        paid["eventId"],
        made["eventId"],
    ]
    assert context["artifacts"][0]["uri"] == "a.csv"
    assert context["unresolvedApprovals"][0]["intentId"] == "int_1"
    expected = {
        "ledgerId": gate.started["ledgerId"],
        "checkpointId": sealed["checkpointId"],
        "agentId": "agent",
        "currentStep": "review",
        "remainingPermissions": {"allowed_tools": ["fetch"]},
        "blockedSideEffectKeys": ["k1"],
        "nonReplayableSideEffects": [{"key": "k1", "type": "payment", "eventId": paid["eventId"]}],
        "suggestedNextAction": "wait",
        "schemaVersion": 1,
    }
    assert {name: context[name] for name in expected} == expected

    details = gate.get()
    assert details["run"]["lastSafeEventId"] == made["eventId"]
    assert sealed["checkpointId"] in details["resumableCheckpoints"]
    assert details["events"] == gate.get("/events")["events"]
    assert [(event["seq"], event["type"], event["actor"]) for event in details["events"][:2]] == [
        (1, "run_started", "agent"),
        (2, "execution_succeeded", "payer"),
    ]


@on_sqlite
def test_a_repeated_side_effect_is_skipped_and_a_begun_one_is_unknown(gate):
    statuses = [gate.record("execution_requested", **PAY)["status"] for _ in range(2)]
    assert statuses == ["recorded", "skipped"]
    assert [effect["key"] for effect in gate.post("resume")["unknownSideEffects"]] == ["k1"]


@on_sqlite
def test_resuming_from_an_earlier_checkpoint_winds_back_receipts_but_not_effects(gate):
    planned = gate.record("plan_locked")
    gate.record("execution_succeeded", **PAY)
    early = gate.post("checkpoint", eventId=planned["eventId"])
    context = gate.post("resume", fromCheckpointId=early["checkpointId"])
    assert (len(context["receipts"]), context["blockedSideEffectKeys"]) == (1, ["k1"])
    gate.post("resume", 404, fromCheckpointId="ckpt_0")
    gate.post("checkpoint", 400, eventId="latest")


def test_calls_keep_a_run_alive_and_silence_interrupts_it_resumably(gate, ledger, clock):
    sweeper = Sweeper(ledger)

    def status_after(seconds):
        for _ in range(seconds // 5):
            clock.advance(5)
            sweeper.sweep()
        return gate.get()["run"]["status"]

    for _ in range(2):
        gate.record("tool_call_finished")
        assert status_after(60) == "active"
    assert status_after(30) == "interrupted"
    [sealed] = gate.get()["checkpoints"]
    assert (sealed["reason"], sealed["isResumable"]) == ("interruption", True)
    assert gate.post("resume")["checkpointId"] == sealed["checkpointId"]
    assert status_after(5) == "active"


@pytest.mark.parametrize("status", ["completed", "failed"])
@on_sqlite
def test_a_run_that_has_ended_takes_no_more(gate, status):
    gate.record(f"run_{status}")
    assert (gate.get()["run"]["status"], gate.get()["resumableCheckpoints"]) == (status, [])
    assert gate.post("events", 409, eventType="plan_locked").keys() == {"error"}
    gate.post("resume", 409)


@on_sqlite
def test_an_edited_event_fails_verification_and_stops_a_resume(gate, ledger):
    gate.record("plan_locked")
    name = gate.post("checkpoint")["checkpointId"]
    checks = ("ledgerIntegrity", "checkpointIntegrity", "lineageContinuity")
    assert [gate.post("verify")[check]["valid"] for check in checks] == [True] * 3
    edit(ledger, "UPDATE runtime_work_event SET actor = 'x' WHERE event_type = 'plan_locked'")
    assert gate.post("verify")["checkpointIntegrity"] == {
        "valid": False,
        "checkpoints": [{"checkpointId": name, "valid": False}],
    }
    gate.post("resume", 409)
    assert gate.get()["run"]["status"] == "manual_review_required"


def test_a_work_token_cannot_resume_past_a_wait_for_a_person(gate, ledger):
    ledger.wait(gate.id, "user", "approve:7")
    gate.post("resume", 403)
    ledger.reply("approve:7", True)
    gate.post("resume")
    assert ledger.get(gate.id).status == "running"


@on_sqlite
def test_a_child_run_names_its_parent(gate):
    child = Gate(gate.client, parentRunId=gate.id)
    assert child.post("verify")["lineageContinuity"] == {"valid": True, "parentRunId": gate.id}


def test_no_call_reaches_an_ordinary_item_or_a_run_by_part_of_its_id(gate, ledger):
    held = ledger.claim(ledger.create_work().work_id, owner="worker").work.work_id
    before, run_id = ledger.events(held), gate.id
    for gate.id in (held, run_id[:-1]):
        for path in ("events", "checkpoint", "resume", "verify"):
            gate.post(path, 404, eventType="run_completed")
        assert gate.get().keys() == gate.get("/events").keys() == {"error"}
        child = {"agentId": "a", "parentRunId": gate.id}
        assert gate.client.post("/internal/runs/start", json=child).status_code == 404
    assert (ledger.events(held), len(Runs(ledger).events(run_id))) == (before, 1)


def test_the_items_events_name_the_token_and_gates_name_whom_the_client_did(gate, ledger):
    gate.record("plan_locked", actorId="planner")
    gate.post("resume")
    gate.record("run_completed")
    told = {event["type"]: event["actor"] for event in gate.get("/events")["events"]}
    stored = {event.event_type: event.actor for event in ledger.events(gate.id)}
    own = ("run_started", "plan_locked", "run_resumed", "run_completed")
    assert [told[kind] for kind in own] == ["agent", "planner", "agent", "agent"]
    assert {stored[kind] for kind in (*own, "work_created", "close_out")} == {"gate-key"}
    assert gate.post("verify")["problems"] == []
