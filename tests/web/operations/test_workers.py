"""Workers and the causes of queueing, over HTTP and on the dashboard."""

from tests.support.workers import worker_of
from worklane.testing import sweep


def test_the_api_lists_workers_and_explains_an_item(client, ledger):
    work_id = ledger.create_work(task="refnud").work_id
    with worker_of(ledger, "refund"):
        [worker] = client.get("/v1/workers").json()["items"]
        found = client.get(f"/v1/work/{work_id}/explain").json()
    assert (worker["tasks"], worker["state"]) == (["refund"], "idle")
    assert (found["cause"], found["nearest_task"]) == ("unknown_task", "refund")
    assert client.get("/v1/status").json()["tasks_without_worker"] == {"refnud": 0}
    assert client.get("/v1/work/wk_none/explain").status_code == 404


def test_a_claim_over_http_covers_its_task_whether_or_not_it_gets_an_item(client, ledger):
    ledger.create_work(task="busy")
    assert client.post("/v1/claim", json={"task": "idle"}).status_code == 204
    ledger.close_out(client.post("/v1/claim", json={"task": "busy"}).json()["work_id"], "done")
    for task in ("idle", "busy", "other"):
        ledger.create_work(task=task)
    assert list(ledger.status().tasks_without_worker) == ["other"]


def test_the_pages_show_the_workers_and_the_work_that_has_none(client_for, issue_token, ledger):
    browser = client_for()
    browser.get("/sign-in", params={"token": issue_token("ana", "read")})
    sweep(ledger)
    assert "Healthy" in browser.get("/").text
    assert "No worker is alive" in browser.get("/workers").text
    work_id = ledger.create_work(task="<b>refnud").work_id
    with worker_of(ledger, "<b>refund"):
        overview, workers, item = (
            browser.get(p).text for p in ("/", "/workers", f"/work/{work_id}")
        )
    assert "Needs a worker" in overview and "Healthy" not in overview
    assert "&lt;b&gt;refnud" in overview and "&lt;b&gt;refnud" in workers
    assert "0 of 1 slots in use" in workers and "&lt;b&gt;refund" in workers
    assert "did you mean &#39;&lt;b&gt;refund&#39;?" in item
    assert "<b>ref" not in overview + workers + item
