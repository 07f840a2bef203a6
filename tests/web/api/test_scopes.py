"""What a token cannot do to work that is another's, or that awaits a person."""

import pytest

from worklane import Runs
from worklane.durable.runs import expiry
from worklane.ledger.rules import creation
from worklane.model.status import ClaimMode
from worklane.model.work import NewWork
from worklane.store.work import holders


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def worker(client_for):
    return client_for("fleet", "work")


@pytest.fixture
def lease(ledger):
    ledger.create_work(task="refund")
    return ledger.claim(owner="other", incarnation="1")


def test_a_work_token_cannot_act_without_the_lease(worker, ledger, lease):
    work_id, before = lease.work.work_id, ledger.events(lease.work.work_id)
    acts = {
        **{verb: {} for verb in ("close-out", "fail", "checkpoints")},
        "wait": {"kind": "user", "ref": "r"},
        "events": {"event_type": "mine"},
    }
    for verb, body in acts.items():
        path = f"/v1/work/{work_id}/{verb}"
        assert worker.post(path, json=body).json()["error"] == "forbidden"
        assert worker.post(path, json={**body, "token": "old"}).json()["error"] == "lease_lost"
    for verb, status in {"claim": 409, "resume": 403, "renew": 400, "release": 400}.items():
        assert worker.post(f"/v1/work/{work_id}/{verb}", json={}).status_code == status
    assert ledger.events(work_id) == before


def test_an_operators_token_closes_out_with_no_lease_but_is_no_holder(client_for, ledger, lease):
    ops, path = client_for("ops", "operate"), f"/v1/work/{lease.work.work_id}/close-out"
    assert ops.post(path, json={"token": lease.token}).status_code == 403
    assert ops.post(path, json={"status": "failed"}).status_code == 200
    assert ledger.events(lease.work.work_id)[-1].actor == "ops"


def test_a_work_token_cannot_get_round_an_approval(worker, client, ledger, lease):
    path = f"/v1/work/{lease.wait('user', 'approve:7').work_id}"
    assert worker.post(f"{path}/resume").status_code == 403
    assert worker.post(f"{path}/claim").status_code == 409
    assert worker.post("/v1/reply", json={"ref": "approve:7"}).status_code == 403
    assert ledger.get(lease.work.work_id).waiting
    assert client.post(f"{path}/resume").json()["status"] == "running"


def test_a_holder_cannot_write_a_handlers_journal(worker, ledger, lease):
    work_id = lease.work.work_id
    step = {"journal": work_id, "id": "approve#1", "data": {"value": True}}
    body = {"token": lease.token, "event_type": "execution_succeeded", "payload": step}
    assert worker.post(f"/v1/work/{work_id}/events", json=body).status_code == 400
    assert worker.post(f"/v1/work/{work_id}/run/events", json=body).status_code == 201
    assert Runs(ledger).effects(work_id) == []


def test_a_message_answers_an_approval_only_with_operate(client_for, client, ledger, lease):
    lease.wait("user", "approve:7")
    message = {"id": 1, "endpoint": "approve:7", "text": "yes"}
    bridge = client_for("bridge", "ingest")
    assert bridge.post("/v1/ingress/conversation", json=message).status_code == 403
    assert [work.status for work in ledger.list_work()] == ["waiting_user"]
    assert client.post("/v1/ingress/conversation", json=message).json()["outcome"] == "reply"


def test_a_work_token_resumes_an_interrupted_run_but_not_a_live_one(worker, ledger):
    run = Runs(ledger).start("agent")
    assert worker.post(f"/v1/work/{run.work_id}/resume").status_code == 403
    ledger._store.write(lambda tx: expiry.set_aside(tx, run.work, "monitor", "silent"))
    assert worker.post(f"/v1/work/{run.work_id}/resume").json()["packet"]["agent"] == "agent"


@pytest.mark.parametrize("mode", [ClaimMode.RESERVED, ClaimMode.OBSERVED])
def test_a_work_token_cannot_take_what_another_is_to_run(worker, ledger, mode):
    draft = creation.draft(NewWork(), ledger.settings, mode)
    work, _ = ledger._store.write(lambda tx: creation.create(tx, draft, "host"))
    assert worker.post(f"/v1/work/{work.work_id}/claim").status_code == 403


def test_activity_counts_only_for_the_tokens_own_owners(worker, ledger, lease):
    for owner in ("other", "fleet/other"):
        said = worker.post("/v1/activity", json={"owner": owner, "incarnation": "2"}).json()
        assert said["owner"] == "fleet/other"
    assert ledger._store.read(lambda tx: holders.incarnation(tx, "other")) == "1"
    assert ledger._store.read(lambda tx: holders.incarnation(tx, "fleet/other")) == "2"
