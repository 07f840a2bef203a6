"""`worklane send`, `ingest --inbox`, and the unread messages in `show`."""

import json

import pytest

from worklane.ledger.rules.agent import inbox


def test_send_reaches_an_item_by_key_or_by_id_and_show_lists_what_is_unread(cli):
    by_key = "send", "--task", "chat", "--key", "ada", "--message-id", "1", "--text", "hi"
    work_id = cli(*by_key, "--json").json["work_id"]
    again = cli(*by_key)
    assert (again.out, "nothing changed" in again.err) == (f"{work_id}\n", True)
    assert cli("send", work_id[:-2], "--value", "null", "--topic", "stop").out == f"{work_id}\n"
    cli("cancel", work_id)
    assert cli("send", work_id, "--text", "late").status == 4
    unread = cli("show", work_id, "--json").json["unread"]
    assert [(each["topic"], each["value"]) for each in unread] == [(None, "hi"), ("stop", None)]
    assert "stop: null" in cli("show", work_id).out


@pytest.mark.parametrize(
    "arguments",
    ["wk_1", "--text a", "--task t --text a", "wk_1 --key k --text a", "wk_1 --text a --value 1"],
)
def test_send_needs_one_recipient_and_one_message(cli, arguments):
    assert cli("send", *arguments.split()).status == 2


def test_ingest_sends_to_an_inbox_only_when_asked_and_reports_a_full_one(cli, live, monkeypatch):
    monkeypatch.setattr(inbox, "MAX_UNREAD", 2)
    message = {"source": "conversation", "task": "chat", "endpoint": "ada"}
    records = [{**message, "id": n, "text": str(n)} for n in (1, 2, 2, 3)]
    records += [{"source": "conversation", "id": 4}, {"source": "control", "id": 5}]
    lines = "\n".join(map(json.dumps, records)).encode()
    done = cli("ingest", "-", "--inbox", stdin=lines)
    assert done.out == "2 created, 1 duplicate, 0 reply, 1 sent, 2 bad\n"
    assert "line 4: the inbox of" in done.err
    assert "line 5: a message needs both a task and a key" in done.err
    [chat] = live.list_work(source="conversation")
    assert (chat.key, chat.payload) == ("ada", None)
    assert [each.value["text"] for each in live._unread(chat.work_id)] == ["1", "2"]
    assert cli("ingest", "-", stdin=lines).out == "4 created, 2 duplicate, 0 reply, 0 bad\n"
