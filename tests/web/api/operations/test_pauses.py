from tests.support.situations import waiting


def test_an_operator_pauses_claims_over_http(client_for, ledger):
    operator, agent = client_for("ana", "operate", "read"), client_for("agent", "work")
    work_id = ledger.create_work(task="t").work_id
    assert operator.post("/v1/pause", json={"task": "t"}).json()["queued"] == 1
    assert operator.get("/v1/status").json()["pauses"][0]["actor"] == "ana"
    assert agent.post("/v1/claim", json={"owner": "w"}).status_code == 204
    assert agent.post(f"/v1/work/{work_id}/claim", json={"owner": "w"}).status_code == 409
    assert operator.post("/v1/unpause", json={}).status_code == 400
    assert operator.post("/v1/unpause", json={"task": "t"}).json()["outcome"] == "unpaused"
    assert agent.post("/v1/claim", json={"owner": "w"}).json()["work_id"] == work_id


def test_only_a_token_that_may_read_is_told_the_nearest_name(client_for, ledger):
    ledger.create_work(task="invoice")
    for name, scopes, told in (("a", ["operate"], False), ("b", ["operate", "read"], True)):
        answer = client_for(name, *scopes).post("/v1/pause", json={"task": "invoce"})
        assert ("'invoice'" in answer.json()["warning"]) == told


def test_waiting_lists_the_questions(client, ledger, clock):
    for ref in "ab":
        waiting(ledger, ref, f"{ref}?")
        clock.advance(1)
    found = client.get("/v1/waiting?kind=user&limit=1").json()
    assert (found["total"], [i["waits"][0]["message"] for i in found["items"]]) == (2, ["a?"])
