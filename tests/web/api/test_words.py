"""The API reads statuses and other fixed words as the ledger does."""


def test_a_word_is_read_in_any_letter_case(client):
    made = client.post("/v1/work", json={"source": "Control", "source_id": "a"}).json()
    found = client.get("/v1/find", params={"source": "CONTROL", "source_id": "a"}).json()
    assert (found["work_id"], found["source_system"]) == (made["work_id"], "control")
    token = client.post("/v1/claim", json={"source": "Control"}).json()["lease_token"]
    path = f"/v1/work/{made['work_id']}"
    waits = client.post(f"{path}/wait", json={"token": token, "kind": "User", "ref": "q"})
    assert waits.json()["status"] == "waiting_user"
    ended = client.post(f"{path}/close-out", json={"status": "Cancelled"})
    assert ended.json()["status"] == "cancelled"


def test_a_misspelt_word_gets_a_hint_and_its_place(client):
    hint = "source cannot be 'manaul': did you mean 'manual'?"
    assert client.post("/v1/work", json={"source": "manaul"}).json()["message"] == hint
    refused = client.post("/v1/batch", json={"items": [{}, {"source": "manaul"}]})
    assert (refused.status_code, refused.json()["message"]) == (400, f"items.1: {hint}")


def test_a_close_out_takes_only_a_status_that_ends_the_item(client, ledger):
    lease = ledger.claim(ledger.create_work().work_id, owner="w")
    refused = client.post(f"/v1/work/{lease.work.work_id}/close-out", json={"status": "queued"})
    assert (refused.status_code, ledger.get(lease.work.work_id).status) == (400, "running")


def test_a_status_is_read_as_people_spell_it(client, ledger):
    def listed(status):
        page = client.get("/v1/work", params={"status": status}).json()
        return [item["status"] for item in page["items"]]

    for kind in ("user", "external"):
        ledger.claim(ledger.create_work().work_id, owner="w").wait(kind, kind)
    for word in ("canceled", "timed_out"):
        work_id = ledger.create_work().work_id
        assert client.post(f"/v1/work/{work_id}/close-out", json={"status": word}).is_success
    assert listed("waiting") == ["waiting_external", "waiting_user"]
    assert listed("canceled,timed_out,retrying") == ["timeout", "cancelled"]


def test_a_duration_is_read_as_people_write_it(client):
    made = client.post("/v1/work", json={"delay": "5 min", "policy": {"lease_ttl": "PT5M"}})
    assert made.json()["policy"]["lease_ttl"] == 300
    refused = client.post("/v1/claim", json={"wait": "1s" * 1_000_000})
    assert (refused.status_code, len(refused.text) < 400) == (400, True)
