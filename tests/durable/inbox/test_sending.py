"""Sending by id and by key, and what becomes of messages when their item ends."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from worklane import App, AsyncLedger, InvalidInput, NotAllowed, NotFound
from worklane.ledger.rules.agent import inbox
from worklane.ledger.views import exporting
from worklane.store.admin import copying, pruning
from worklane.testing import drain, memory_ledger

app = App()


@app.task(lease_ttl="77s")
def one_turn(ctx, payload):
    return [payload, ctx.receive()]


@app.task
def deaf(ctx, _):
    return None


def unread(ledger, work_id):
    return [message.value for message in ledger._unread(work_id)]


def results(ledger):
    return [work.result for work in reversed(ledger.list_work())]


def test_a_repeated_id_is_a_duplicate_even_after_the_end_and_a_new_one_is_refused(ledger):
    work_id = ledger.create_work().work_id
    assert ledger.send(work_id, "a", message_id=7).outcome == "sent"
    assert ledger.send(work_id, "b", message_id="7").outcome == "duplicate"
    ledger.cancel(work_id)
    assert ledger.send(work_id, "a", message_id=7).outcome == "duplicate"
    with pytest.raises(NotAllowed, match="ended as cancelled"):
        ledger.send(work_id, "c", message_id=8)
    with pytest.raises(NotFound):
        ledger.send("wk_none", "c")
    assert unread(ledger, work_id) == ["a"]


def test_a_send_by_key_starts_one_item_for_each_task_and_key(ledger):
    first = one_turn.send(ledger, 42, "a", message_id=1, priority=1)
    receipts = [
        one_turn.send(ledger, "42", "b"),
        one_turn.send(ledger, 43, "c", message_id=1),
        deaf.send(ledger, 42, "d", message_id=1),
    ]
    assert [each.outcome for each in (first, *receipts)] == [
        "started",
        "sent",
        "started",
        "started",
    ]
    work = ledger.get(first.work_id)
    assert (work.key, work.payload, work.priority, work.policy.lease_ttl) == ("42", None, 1, 77)
    assert unread(ledger, first.work_id) == ["a", "b"]


def test_messages_by_key_pass_on_in_order_and_those_by_id_stay(ledger):
    first = one_turn.send(ledger, "k", "a", message_id="a", priority=1).work_id
    ledger.send(first, "by id")
    for text in "bc":
        one_turn.send(ledger, "k", text, message_id=text)
    drain(app, ledger)
    assert results(ledger) == [[None, "a"], [None, "b"], [None, "c"]]
    assert unread(ledger, first) == ["by id"]
    last = ledger.list_work()[0]
    assert (last.key, last.priority, last.policy.lease_ttl) == ("k", 1, 77)
    again = [one_turn.send(ledger, "k", text, message_id=text) for text in "ac"]
    assert [(each.outcome, each.work_id) for each in again] == [
        ("duplicate", first),
        ("duplicate", last.work_id),
    ]


def test_an_item_that_reads_nothing_keeps_its_messages_and_starts_no_other(ledger):
    work_id = deaf.send(ledger, "k", "a").work_id
    drain(app, ledger)
    assert (results(ledger), unread(ledger, work_id)) == ([None], ["a"])


@pytest.mark.parametrize("ending", ["done", "cancelled", "sql"])
def test_a_message_is_passed_on_or_kept_whoever_ends_the_item(ledger, database, ending):
    work_id = one_turn.send(ledger, "k", "a").work_id
    one_turn.send(ledger, "k", "b")
    ledger.claim(work_id, owner="worker")
    database.sql("UPDATE runtime_work_message SET read_by = 'x' WHERE value_json = ?", '"a"')
    if ending == "sql":
        database.sql("""UPDATE runtime_work SET status = 'done', finished_at = 1,
                            lease_token = NULL, lease_expires_at = NULL""")
    else:
        ledger.close_out(work_id, ending)
    following = one_turn.send(ledger, "k", "c").work_id
    expected = ([], ["b", "c"]) if ending == "done" else (["b"], ["c"])
    assert (unread(ledger, work_id), unread(ledger, following)) == expected


def test_a_requeued_item_does_not_take_the_conversation_from_a_newer_one(ledger):
    old = one_turn.send(ledger, "k", "a").work_id
    ledger.cancel(old)
    new = one_turn.send(ledger, "k", "b").work_id
    ledger.requeue(old)
    one_turn.submit(ledger, key="k")
    assert one_turn.send(ledger, "k", "c").work_id == new


def test_a_message_wakes_its_item_but_does_not_jump_the_keys_turn(ledger):
    chat = one_turn.submit(ledger, key="k").work_id
    drain(app, ledger)
    other = ledger.claim(ledger.create_work(key="k").work_id, owner="other")
    assert one_turn.send(ledger, "k", "a").work_id == chat
    assert ledger.get(chat).blocked
    other.close_out()
    drain(app, ledger)
    assert ledger.get(chat).result == [None, "a"]


def test_first_senders_at_once_start_one_item(ledger):
    together = threading.Barrier(4)

    def send(number):
        together.wait()
        return one_turn.send(ledger, number // 4, number, message_id=number // 2).outcome

    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(send, range(40)))
    assert [outcomes.count(each) for each in ("started", "sent", "duplicate")] == [10, 10, 20]


def test_an_async_ledger_sends_too(ledger):
    async def main():
        both = AsyncLedger(ledger)
        return await both.send((await one_turn.send(both, "k", "a")).work_id, "b")

    assert unread(ledger, asyncio.run(main()).work_id) == ["a", "b"]


@pytest.mark.parametrize(("limit", "most"), [("MAX_UNREAD", 2), ("MAX_UNREAD_BYTES", 6)])
def test_a_full_inbox_refuses_until_some_are_read(ledger, monkeypatch, limit, most):
    monkeypatch.setattr(inbox, limit, most)
    for text in "ab":
        one_turn.send(ledger, "k", text)
    with pytest.raises(NotAllowed, match="is full"):
        one_turn.send(ledger, "k", "c", message_id=1)
    drain(app, ledger)
    assert one_turn.send(ledger, "k", "c", message_id=1).outcome == "started"


@pytest.mark.parametrize(
    ("key", "value", "options", "problem"),
    [
        (None, 1, {}, "both a task and a key"),
        ("k", object(), {}, "the message"),
        ("k", "x" * 2**20, {}, "1 MiB"),
        ("k", 1, {"topic": ""}, "topic cannot be empty"),
        ("k", 1, {"payload": 1}, "not payload"),
    ],
    ids=range(5),
)
def test_a_bad_message_starts_no_item(key, value, options, problem):
    with memory_ledger() as ledger:
        with pytest.raises(InvalidInput, match=problem):
            one_turn.send(ledger, key, value, **options)
        assert ledger.list_work() == []


def test_messages_are_exported_copied_and_pruned_with_their_item(ledger, database):
    work_id = one_turn.send(ledger, "k", "a", message_id=1).work_id
    ledger.send(work_id, {1}, topic="t")
    drain(app, ledger)
    store = ledger._store
    record = store.read(lambda tx: exporting.record(store, tx, ledger.get(work_id)))
    assert [(m["value"], m["read_by"]) for m in record["messages"]] == [
        ("a", "@receive#1"),
        ([1], None),
    ]
    with memory_ledger() as copy:
        copying.copy(ledger._store, copy._store, lambda *_: None)
        assert copy._unread(work_id) == ledger._unread(work_id)
        assert one_turn.send(copy, "k", "a", message_id=1).outcome == "duplicate"
    ledger._store.write(lambda tx: pruning.delete(tx, [work_id]))
    assert database.sql("SELECT count(*) FROM runtime_work_message") == [(0,)]
    assert one_turn.send(ledger, "k", "a", message_id=1).outcome == "started"
