"""Plans over HTTP, and the ways round a validator that there must not be."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.plans import Team, exists, step
from worklane.plans import validators
from worklane.web.api.openapi import shapes

APPROVAL = "orchestrator_approval"
on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


@pytest.fixture
def ledger(open_ledger, tmp_path):
    return open_ledger({"plans": {"workspaces": [str(tmp_path)]}})


@pytest.fixture
def lead(client_for):
    return client_for("lead", "operate")


@pytest.fixture
def ann(client_for):
    return client_for("ann", "work")


def create(lead, plan):
    about = {"session_key": "chat", "original_request": "do it"}
    return lead.post("/v1/plans", json={"plan": plan, **about})


def post(client, plan_id, verb, **body):
    answer = client.post(f"/v1/plans/{plan_id}/{verb}", json=body)
    assert answer.status_code == 200, answer.text
    return answer.json()


def claim_success(client, plan_id, step_id):
    started = post(client, plan_id, "start", step_id=step_id)
    shapes.Assignment.model_validate_json(json.dumps(started), extra="forbid")
    token = started["lease_token"]
    renewal = client.post(f"/v1/work/{started['step']['work_id']}/renew", json={"token": token})
    assert renewal.status_code == 200
    return post(client, plan_id, "propose", step_id=step_id, token=token, result="done")


def test_a_plan_is_carried_through_a_false_claim_a_retry_and_an_approval(lead, ann, tmp_path):
    steps = [step("a"), step("b", needs=["a"], validator=APPROVAL)]
    written = json.dumps({"goal": "ship", "steps": steps, "acceptance_criteria": [exists("a")]})
    id = create(lead, f"Here it is:\n```json\n{written}\n```").json()["plan_id"]
    assert ann.get(f"/v1/plans/{id}/active").json()["step"]["id"] == "a"
    assert claim_success(ann, id, "a")["steps"][0]["status"] == "failed"
    assert ann.get(f"/v1/plans/{id}/active").json() == {"step": None}
    assert lead.get(f"/v1/plans/{id}/active").json()["step"]["awaits_policy"]
    post(lead, id, "policy", step_id="a", action="retry", reason="write the file")
    (tmp_path / "a").touch()
    assert claim_success(ann, id, "a")["ready"] == ["b"]
    claim_success(ann, id, "b")
    assert post(lead, id, "approve", step_id="b")["status"] == "completed"
    shapes.Plan.model_validate_json(ann.get(f"/v1/plans/{id}").text, extra="forbid")
    first = ann.get(f"/v1/plans/{id}/journal?limit=2").json()
    rest = ann.get(f"/v1/plans/{id}/journal?after={first['next']}").json()["items"]
    assert [event["actor"] for event in first["items"] + rest[:1]] == ["lead", "lead", "ann"]
    assert rest[-1]["event_type"] == "run_completed"


@on_sqlite
def test_a_refused_plan_comes_back_with_every_fault(lead, ledger):
    steps = [step(f"s{n}", needs=["nope"]) for n in range(120)]
    refused = create(lead, {"goal": "ship", "steps": steps})
    assert (refused.status_code, len(refused.json()["faults"])) == (400, 120)
    assert ledger.list_work() == []


@on_sqlite
def test_plans_are_listed_paused_resumed_blocked_and_annotated(lead, ann, ledger, tmp_path):
    older, id = (Team(ledger, tmp_path, step("a")).id for _ in range(2))

    def listed(path):
        return [plan["plan_id"] for plan in lead.get(f"/v1/plans{path}").json()["items"]]

    post(lead, id, "pause", reason="lunch")
    assert (listed("?limit=1"), listed(f"?before={id}")) == ([id], [older])
    assert listed("?status=paused,failed") == listed("/resumable?session_key=chat") == [id]
    assert listed("/resumable?session_key=chat&message=계속") == [id]
    assert listed("/resumable?session_key=chat&message=hello") == []
    assert lead.post(f"/v1/plans/{id}/resume", json={"session_key": "other"}).status_code == 409
    assert post(lead, id, "resume", session_key="chat")["status"] == "running"
    for attempt in (1, 2):
        blocked = post(ann, id, "block", request_id="r", reason="needs the network")
        assert blocked["teammate_grant_attempt"] == attempt
    denied = post(lead, id, "unblock", request_id="r", granted=False)
    assert denied["teammate_grant_state"] == "denied"
    post(ann, id, "notes", key="a/b", value="kept")
    assert lead.get(f"/v1/plans/{id}/notes?key=a/b").json() == {"key": "a/b", "value": "kept"}
    assert lead.get(f"/v1/plans/{id}/notes?key=c").json()["value"] is None


@on_sqlite
def test_no_field_gives_another_name_or_role(client_for, ledger, tmp_path):
    bob, path = client_for("bob", "work"), f"/v1/plans/{Team(ledger, tmp_path, step('a')).id}/start"
    assert "belongs to 'ann', not 'bob'" in bob.post(path, json={"step_id": "a"}).json()["message"]
    for field in ("agent", "owner", "role"):
        assert bob.post(path, json={"step_id": "a", field: "ann"}).status_code == 400


@pytest.mark.parametrize("scopes", [("work", "ingest", "read"), ("work", "ingest", "operate")])
def test_no_route_gets_round_a_validator(client_for, ledger, tmp_path, scopes):
    """An executor has no way at all. An operator has none but the plan's own routes."""
    t = Team(ledger, tmp_path, step("held"), step("asks", validator=APPROVAL), step("failed"))
    token = t.start("held").lease.token
    t.claim_success("asks")
    t.claim_success("failed")
    ann, before = client_for("ann", *scopes), t.plan
    works = [t.item(), *(t.item(s.id) for s in before.steps)]
    tries = [("/v1/claim", {})]
    for work in works:
        here, ref = f"/v1/work/{work.work_id}", work.waiting_ref
        tries += [(f"{here}/{verb}", {}) for verb in ("claim", "resume", "requeue", "close-out")]
        tries += [
            (f"{here}/close-out", {"token": token}),
            (f"{here}/run/events", {"token": token, "event_type": "run_completed"}),
            (f"{here}/events", {"token": token, "event_type": "step_validation_passed"}),
            (f"{here}/events", {"event_type": "policy_decision_applied"}),
            (f"/internal/runs/{work.work_id}/events", {"eventType": "run_completed"}),
            (f"/internal/runs/{work.work_id}/resume", {}),
            ("/internal/runs/start", {"agentId": "ann", "parentRunId": work.work_id}),
        ]
        if ref:
            tries += [
                ("/v1/reply", {"ref": ref, "value": True}),
                ("/v1/ingress/conversation", {"id": ref, "endpoint": ref, "text": "yes"}),
            ]
    if "operate" not in scopes:
        tries += [
            (f"/v1/plans/{t.id}/approve", {"step_id": "asks"}),
            (f"/v1/plans/{t.id}/policy", {"step_id": "failed", "action": "skip", "reason": "r"}),
        ]
    for path, body in tries:
        assert ann.post(path, json=body).status_code in (204, 400, 403, 404, 409), (path, body)
    assert (t.plan, [ledger.get(work.work_id) for work in works]) == (before, works)

    failure = {"token": token, "error_class": "network", "retry_after": 0}
    assert ann.post(f"/v1/work/{works[1].work_id}/fail", json=failure).status_code == 200
    assert t.plan.step("held").awaits_policy  # it gave up, and granted itself no retry


@on_sqlite
def test_more_validators_than_the_server_has_threads_hold_up_nothing_else(
    url, ledger, issue_token, tmp_path, monkeypatch
):
    many = 45
    t = Team(ledger, tmp_path, *(step(f"s{n}") for n in range(many)))
    leases = {s.id: t.start(s.id).lease.token for s in t.plan.steps}
    running, finish = threading.Semaphore(0), threading.Event()

    def slow(*_):
        running.release()
        return validators.ValidatorVerdict(finish.wait(60), "at last")

    monkeypatch.setattr(validators, "check", slow)
    headers = {"Authorization": f"Bearer {issue_token('ann')}"}
    ann = httpx.Client(base_url=url, headers=headers, timeout=30, trust_env=False)
    with ann, ThreadPoolExecutor(many) as pool:
        try:
            for id, token in leases.items():
                pool.submit(post, ann, t.id, "propose", step_id=id, token=token, result="done")
            assert all(running.acquire(timeout=30) for _ in leases)
            assert ann.post("/v1/work", json={}).status_code == 201
            assert ann.get(f"/v1/plans/{t.id}").json()["status"] == "running"
        finally:
            finish.set()
    assert t.plan.status == "completed"
