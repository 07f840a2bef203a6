"""The routes that send messages and list the unread ones."""

import pytest

from worklane import App
from worklane.testing import drain

BY_KEY = {"task": "chat", "key": 7, "value": "<b>hi</b>", "message_id": 1}


def test_messages_are_sent_by_key_and_by_id_and_listed_in_pages(client, ledger):
    started = client.post("/v1/messages", json=BY_KEY).json()
    assert started["outcome"] == "started"
    assert client.post("/v1/messages", json=BY_KEY).json() == {**started, "outcome": "duplicate"}
    path = f"/v1/work/{started['work_id']}/messages"
    assert client.post(path, json={"value": None, "topic": "t"}).json()["outcome"] == "sent"
    ledger.cancel(started["work_id"])
    assert client.post(path, json={"value": 1}).status_code == 409
    first = client.get(path, params={"limit": 1}).json()
    second = client.get(path, params={"after": first["next"]}).json()
    shown = [(m["value"], m["topic"], m["actor"]) for m in first["items"] + second["items"]]
    assert shown == [("<b>hi</b>", None, "tester"), (None, "t", "tester")]


def test_a_message_by_key_takes_the_options_of_a_new_item(client, ledger, clock):
    options = {"priority": 1, "delay": "1m", "policy": {"lease_ttl": 7}}
    work = ledger.get(client.post("/v1/messages", json=BY_KEY | options).json()["work_id"])
    assert (work.priority, work.available_at, work.policy.lease_ttl) == (1, clock.now() + 60, 7)


@pytest.mark.parametrize(
    ("scope", "allowed"),
    [
        ("ingest", [True, True, False]),
        ("operate", [False, True, False]),
        ("read", [False, False, True]),
        ("work", [False, False, False]),
    ],
)
def test_each_route_needs_its_scope(client_for, ledger, scope, allowed):
    client, path = client_for("one", scope), f"/v1/work/{ledger.create_work().work_id}/messages"
    answers = client.post("/v1/messages", json=BY_KEY), client.post(path, json={"value": 1})
    statuses = [answer.status_code for answer in (*answers, client.get(path))]
    assert statuses == [200 if each else 403 for each in allowed]


def test_a_delivery_to_an_inbox_answers_no_wait(client, ledger):
    asking = ledger.claim(ledger.create_work().work_id, owner="agent").wait("user", "ada")
    body = {"task": "chat", "endpoint": "ada", "text": "hi", "inbox": True}
    taken = [client.post("/v1/ingress/conversation", json={**body, "id": n}).json() for n in (1, 2)]
    assert [each["outcome"] for each in taken] == ["created", "sent"]
    assert ledger._unread(taken[0]["work_id"])[0].value == {"endpoint": "ada", "text": "hi"}
    assert ledger.get(asking.work_id).waiting


def test_the_items_page_lists_unread_messages_as_text_and_asks_nothing(
    client_for, issue_token, ledger
):
    app = App()
    chat = app.task("chat")(lambda ctx, _: ctx.receive("other"))
    work_id = chat.send(ledger, "ada", "<b>hi</b>").work_id
    drain(app, ledger)
    browser = client_for()
    browser.get("/sign-in", params={"token": issue_token("ana", "read", "operate")})
    page = browser.get(f"/work/{work_id}").text
    assert "&lt;b&gt;hi" in page.partition("Unread messages")[2]
    assert "asking" not in page
