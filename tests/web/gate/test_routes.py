"""The calls of a Zehrava Gate client, as they are on the wire."""

import pytest

from tests.support.tampering import edit
from tests.web.dashboard.test_pages import act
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
        "nonReplayableSideEffects": [
            {
                "key": "k1",
                "type": "execution_succeeded",
                "sideEffectClass": "payment",
                "eventId": paid["eventId"],
            }
        ],
        "blockedCapabilities": [],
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
    [unknown] = gate.post("resume")["unknownSideEffects"]
    assert (unknown["key"], unknown["type"]) == ("k1", "payment")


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


@pytest.mark.parametrize(("status", "other"), [("completed", "failed"), ("failed", "completed")])
@on_sqlite
def test_a_run_that_has_ended_takes_only_that_ending_again(gate, ledger, status, other):
    first = gate.record(f"run_{status}")
    before = ledger.events(gate.id)
    assert gate.record(f"run_{status}") == first | {"status": "skipped"}
    for event_type in ("plan_locked", f"run_{other}"):
        assert gate.post("events", 409, eventType=event_type).keys() == {"error"}
    assert (gate.get()["run"]["status"], ledger.events(gate.id)) == (status, before)


@pytest.mark.parametrize("ending", ["run_completed", "cancelled", "failed"])
@on_sqlite
def test_a_run_resumes_after_its_own_failure_and_after_no_other_ending(gate, ledger, ending):
    gate.record("run_failed")
    assert gate.post("checkpoint")["isResumable"] and gate.get()["resumableCheckpoints"]
    gate.post("resume")
    assert gate.get()["run"]["status"] == "active"
    if ending == "run_completed":
        gate.record(ending)
    else:
        ledger.close_out(gate.id, ending)
    assert gate.get()["resumableCheckpoints"] == []
    gate.post("resume", 409)


@on_sqlite
def test_a_failed_run_whose_history_was_edited_stays_failed(gate, ledger):
    gate.record("run_failed")
    edit(ledger, "UPDATE runtime_work_event SET actor = 'x' WHERE event_type = 'run_failed'")
    assert "manual review" in gate.post("resume", 409)["error"]
    assert ledger.get(gate.id).status == "failed"


@on_sqlite
def test_answers_have_the_fields_that_the_clients_types_require(gate, ledger, clock):
    bare = Gate(gate.client, runtime=None)
    made = bare.record("artifact_created", payload={"type": "csv", "path": "a"}, outputHash="h")
    assert made["timestamp"] == int(clock.now() * 1000)
    bare.record("artifact_created")
    context = bare.post("resume")
    assert context["runtime"] == ledger.get(bare.id).payload["runtime"] == "zehrava-gate"
    assert context["artifacts"] == bare.get()["artifacts"]
    assert [(a["type"], a["uri"], a["hash"], a["eventType"]) for a in context["artifacts"]] == [
        ("csv", "a", "h", "artifact_created"),
        ("artifact_created", "", None, "artifact_created"),
    ]
    assert len({artifact["artifactId"] for artifact in context["artifacts"]}) == 2


def test_an_event_type_or_class_of_the_callers_own_is_kept_and_means_nothing(gate, ledger):
    gate.record("execution_requested", **PAY)
    names = ["llm call", "note", "close_out", "replied", "effect_cleared", "effect_failed"]
    for name in names:
        assert gate.record(name, **PAY)["eventType"] == name
    gate.record("tool_call_finished", sideEffectClass="gpu", sideEffectKey="k2")
    events = gate.get("/events")["events"]
    assert [(e["seq"], e["type"], e["status"]) for e in events[2:-1]] == [
        (seq, name, "recorded") for seq, name in enumerate(names, 3)
    ]
    assert events[-1]["sideEffectClass"] == "gpu"
    context = gate.post("resume")
    assert (context["blockedSideEffectKeys"], len(context["unknownSideEffects"])) == (["k1"], 1)
    assert gate.post("verify")["problems"] == []
    gate.post("events", 400, eventType=" ")


@on_sqlite
def test_a_payment_under_a_type_of_the_callers_own_blocks_its_key(gate):
    assert [gate.record("charged", **PAY)["status"] for _ in "ab"] == ["recorded", "skipped"]
    context = gate.post("resume")
    assert (context["blockedSideEffectKeys"], context["unknownSideEffects"]) == (["k1"], [])


@on_sqlite
def test_a_request_is_listed_and_answered_over_http_and_the_run_sees_the_answer(gate, client):
    gate.record("approval_requested", payload={"requestId": 7})
    [work] = client.get("/v1/work?status=waiting_user").json()["items"]
    no = {"ref": work["waiting_ref"], "value": False}
    assert gate.client.post("/v1/reply", json=no).status_code == 403
    assert client.post("/v1/reply", json=no).json()["outcome"] == "answered"
    last = gate.get("/events")["events"][-1]
    assert (last["type"], last["actor"]) == ("approval_declined", "tester")
    assert [asked["requestId"] for asked in gate.post("resume")["declinedApprovals"]] == [7]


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


@on_sqlite
def test_a_request_is_approved_on_the_dashboard(gate, client_for, issue_token):
    gate.record("approval_requested", payload={"intentId": "i", "message": "Refund <b>Ann</b>?"})
    browser = client_for()
    page = browser.get("/sign-in", params={"token": issue_token("ana", "read", "operate")})
    assert "Refund &lt;b&gt;Ann" in page.text and "Nothing waits for you" not in page.text
    assert "times out" not in page.text
    act(browser, page, "approve")
    assert "Nothing waits for you" in browser.get("/").text
    [receipt] = gate.post("resume")["receipts"]
    assert (receipt["type"], receipt["actor"]) == ("approval_received", "ana")
