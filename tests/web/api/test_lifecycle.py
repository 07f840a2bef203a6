"""The lifecycle over HTTP."""

import json

import pytest

import worklane
from tests.support.situations import paying_under, renamed
from worklane.durable import journal, unknown_effects
from worklane.model.run_events import EffectKind, RunEventType
from worklane.testing import drain

ODD = "a/b?c#d %2F \u202e\U0001f600"


def post(client, path, status=200, **body):
    answer = client.post(f"/v1/{path}", json=body)
    assert answer.status_code == status, answer.text
    return answer.json() if answer.content else None


def act(client, lease, verb, status=200, **body):
    return post(
        client, f"work/{lease['work_id']}/{verb}", status, token=lease["lease_token"], **body
    )


def pages(client, path, cursor, **query):
    while True:
        page = client.get(f"/v1/{path}", params=query).json()
        yield page["items"]
        if page["next"] is None:
            return
        query[cursor] = page["next"]


def test_an_item_goes_through_its_whole_lifecycle_in_its_tokens_names(client_for, ledger):
    ci, fleet, ops = (
        client_for(*t) for t in [("ci", "ingest"), ("fleet", "work"), ("ops", "operate")]
    )
    work_id = post(ci, "work", 201, source_id=ODD, task="t", payload={"n": 1})["work_id"]
    assert post(ci, "work", 200, source_id=ODD) == ledger.get(work_id).to_json()
    lease = post(fleet, "claim", owner="w1", task=["t", "u"])
    act(fleet, lease, "renew")
    act(fleet, lease, "wait", kind="user", ref=ODD, timeout="1h")
    assert post(ops, "reply", ref=ODD, value=True)["outcome"] == "answered"
    assert post(ops, "reply", 409, ref=ODD)["error"] == "wait_answered"
    assert act(fleet, lease, "renew", 409)["error"] == "lease_lost"
    lease = post(fleet, f"work/{work_id}/resume")
    assert lease["reply"]["value"] is True
    assert act(fleet, lease, "release")["status"] == "queued"
    lease = post(fleet, f"work/{work_id}/claim")
    assert act(fleet, lease, "fail", error_class="network")["status"] == "retry_scheduled"
    assert ops.post(f"/v1/work/{work_id}/cancel").json()["status"] == "cancelled"
    assert ops.post(f"/v1/work/{work_id}/requeue").json()["status"] == "queued"
    done = act(fleet, fleet.post("/v1/claim").json(), "close-out", result=[1], outputs=["o"])
    assert (done["status"], done["result"], done["outputs"]) == ("done", [1], ["o"])
    assert {e.actor for e in ledger.events(work_id)} == {"ci", "fleet/w1", "fleet", "ops"}
    assert post(fleet, "claim", 204) is None


def test_a_batch_is_all_or_none_and_names_the_bad_item(client, ledger):
    refused = post(client, "batch", 400, items=[{}, {"delay": "soon"}])
    assert refused["message"].startswith("items.1: delay")
    post(client, "batch", 404, items=[{}, {"parent_id": "wk_none"}])
    assert ledger.list_work() == []
    made = post(client, "batch", items=[{"source_id": 1}, {"source_id": 2}])["items"]
    assert [work["source_id"] for work in made] == ["1", "2"]


def test_pages_cover_each_listing_once(client, ledger):
    parent = ledger.create_work("control", ODD).work_id
    ids = [ledger.create_work(parent_id=parent).work_id for _ in range(4)]
    for n in range(4):
        post(client, f"work/{parent}/events", 201, event_type=f"note{n}")

    def listed(field, *arguments, **query):
        return [[item[field] for item in page] for page in pages(client, *arguments, **query)]

    newest = listed("work_id", "work", "before", limit=3, source="manual", status="queued,done")
    assert newest == [ids[:0:-1], ids[:1]]
    assert listed("work_id", f"work/{parent}/children", "after", limit=2) == [ids[:2], ids[2:]]
    types = listed("event_type", f"work/{parent}/events", "after", limit=3)
    assert types == [["work_created", "note0", "note1"], ["note2", "note3"]]
    found = client.get("/v1/find", params={"source": "control", "source_id": ODD})
    assert found.json()["work_id"] == parent


def test_ingress_tells_new_work_from_repeats_and_replies(client_for, ledger):
    bridge = client_for("bridge", "ingest")
    first = post(bridge, "ingress/conversation", id=1, endpoint="chat/7", text="hi")
    assert post(bridge, "ingress/conversation", id="1")["outcome"] == "duplicate"
    ledger.claim(owner="agent").wait("user", "chat/7")
    reply = post(bridge, "ingress/conversation", id=2, endpoint="chat/7", text="yes")
    assert reply == {"outcome": "reply", "work_id": first["work_id"]}
    assert ledger.get(first["work_id"]).reply.actor == "bridge"
    command = post(bridge, "ingress/control", id=7, command="health-check")["work_id"]
    assert ledger.get(command).payload == {"command": "health-check"}
    assert ledger.events(command)[0].actor == "bridge"
    runs = [post(bridge, "ingress/scheduler", id="nightly", run_id=n) for n in (1, 2)]
    assert [run["outcome"] for run in runs] == ["created", "created"]


def test_a_holder_journals_an_effect_and_its_successor_is_told_not_to_repeat_it(client, ledger):
    work_id = ledger.create_work().work_id
    pay = {"event_type": "execution_requested", "step": "pay", "kind": "payment", "key": ODD}
    lease = post(client, "claim")
    assert act(client, lease, "run/events", 201, **pay)["status"] == "recorded"
    sealed = act(client, lease, "checkpoints", 201, reason="handoff")
    act(client, lease, "release")
    assert act(client, lease, "run/events", 409, **pay)["error"] == "lease_lost"
    lease = post(client, f"work/{work_id}/resume")
    assert [effect["key"] for effect in lease["packet"]["unknown_effects"]] == [ODD]
    assert act(client, lease, "run/events", 201, **pay)["status"] == "skipped"
    assert client.get(f"/v1/work/{work_id}/checkpoints").json()["items"] == [sealed]
    assert client.get(f"/v1/work/{work_id}/verify").json()["valid"]


def test_an_operator_resolves_an_unknown_effect(client, ledger):
    work_id = ledger.create_work(task="t").work_id
    lease, step = ledger.claim(owner="w"), journal.Step("a/b#1", EffectKind.PAYMENT, "k")

    def crash(tx):
        journal.write(tx, work_id, "w", journal.Entry(step, RunEventType.EXECUTION_REQUESTED))
        unknown_effects.park(tx, lease.work, lease.token, "w", [step])

    ledger._store.write(crash)
    [effect] = client.get(f"/v1/work/{work_id}/effects").json()["items"]
    assert effect["state"] == "unknown"
    post(client, f"work/{work_id}/resolve", 400, step="a/b", happened=False, value=1)
    queued = post(client, f"work/{work_id}/resolve", step="a/b", happened=True, value=1)
    assert queued["status"] == "queued"
    assert worklane.Runs(ledger).effects(work_id)[0].get("value") == 1


def test_an_operator_lets_a_replay_go_on_without_a_step(client, ledger):
    work_id = renamed(ledger, paid := [])
    post(client, f"work/{work_id}/go-on", 404, step="refund")
    post(client, f"work/{work_id}/go-on", step="pay")
    post(client, f"work/{work_id}/requeue")
    drain(paying_under("charge", paid), ledger)
    assert (ledger.get(work_id).status, paid) == ("done", ["pay", "charge"])
    assert "tester" in [e.actor for e in ledger.events(work_id) if e.event_type == "steps_excused"]


def test_a_failure_is_recorded_whatever_its_text(client, ledger):
    ledger.create_work(payload="\ud800")
    lease = post(client, "claim")
    assert lease["payload"] == "\ud800"
    body = json.dumps({"token": lease["lease_token"], "summary": "a\x00\ud800"})
    headers = {"Content-Type": "application/json"}
    failed = client.post(f"/v1/work/{lease['work_id']}/fail", content=body, headers=headers)
    assert failed.json()["summary"] == "a\ufffd\ufffd"


class TestInput:
    @pytest.fixture
    def database(self, sqlite):
        return sqlite

    def test_unknown_fields_and_wrong_types_are_refused_by_name(self, client, ledger):
        for path, field, value in [
            ("work", "priority", "3"),
            ("work", "priority", 3.0),
            ("work", "priority", True),
            ("work", "task", 7),
            ("work", "source_id", 1.5),
            ("work", "delay", True),
            ("work", "paylod", {}),
            ("work", "source", "email"),
            ("claim", "task", []),
            ("claim", "task", {"a": 1}),
            ("claim", "wait", "11m"),
            ("ingress/control", "id", None),
            ("work/wk_1/close-out", "outputs", "one"),
            ("work/wk_1/close-out", "token", None),
            ("work/wk_1/close-out", "token", ""),
        ]:
            refused = post(client, path, 400, **{field: value})
            assert refused["error"] == "invalid_input" and field in refused["message"]
        assert "stauts" in client.get("/v1/work?stauts=done").json()["message"]
        assert ledger.list_work() == []

    def test_a_lease_token_is_in_no_other_answer(self, client, ledger):
        work_id = ledger.create_work().work_id
        lease = post(client, "claim")
        told = [act(client, lease, "renew"), act(client, lease, "checkpoints", 201)]
        paths = ["work", "status", *(f"work/{work_id}{p}" for p in ("", "/events", "/run"))]
        told += [client.get(f"/v1/{path}").raise_for_status().json() for path in paths]
        told += [act(client, lease, "close-out"), act(client, lease, "renew", 409)]
        assert lease["lease_token"] not in json.dumps(told)
