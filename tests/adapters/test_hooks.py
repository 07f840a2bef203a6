from concurrent.futures import ThreadPoolExecutor

import pytest

from worklane import InvalidInput
from worklane.adapters import Intake
from worklane.testing import sweep

AUTHORITATIVE = {"defaults": {"stage": "authoritative"}}
HOOKS = {
    "conversation": lambda hooks: hooks.on_message("81", endpoint="telegram:42", text="hi"),
    "control": lambda hooks: hooks.on_control("81", command="health-check"),
    "scheduler": lambda hooks: hooks.on_scheduled_run("81", "monday"),
}


@pytest.fixture(params=HOOKS)
def source(request):
    return request.param


@pytest.fixture
def hooks(open_recorder):
    return open_recorder(AUTHORITATIVE)


def waiting_on(ledger, ref, kind="user"):
    work = ledger.create_work()
    return ledger.claim(work.work_id, owner="agent").wait(kind, ref).work_id


def test_work_from_any_source_waits_retries_and_ends_as_one_item(source, ledger, hooks, clock):
    first = HOOKS[source](hooks)
    assert first.outcome == "created"
    steps = [
        lambda: ledger.claim(owner="agent", source=source).wait("external", "callback"),
        lambda: ledger.reply("callback"),
        lambda: ledger.claim(owner="agent").fail("network"),
        lambda: (clock.advance(5), sweep(ledger)),
        lambda: (ledger.claim(owner="dies"), clock.advance(76), sweep(ledger)),
        lambda: ledger.requeue(first.work_id),
        lambda: ledger.claim(owner="agent").close_out(),
    ]
    for step in steps:
        step()
        assert HOOKS[source](hooks) == Intake("duplicate", first.work_id)
    events = ledger.events(first.work_id)
    assert events[0].actor == f"adapter:{source}"
    assert [event.to_status for event in events if event.to_status] == [
        *("queued", "running", "waiting_external"),
        *("queued", "running", "retry_scheduled"),
        *("queued", "running", "timeout"),
        *("queued", "running", "done"),
    ]
    assert len(ledger.list_work()) == 1


def test_sources_keep_their_own_ids_and_settings(ledger, open_recorder):
    hooks = open_recorder({**AUTHORITATIVE, "source": {"scheduler": {"execution_timeout": "1h"}}})
    made = [ledger.get(hook(hooks).work_id) for hook in HOOKS.values()]
    assert [(w.source_system, w.payload, w.policy.execution_timeout) for w in made] == [
        ("conversation", {"endpoint": "telegram:42", "text": "hi"}, None),
        ("control", {"command": "health-check"}, None),
        ("scheduler", None, 3600),
    ]


def test_each_scheduler_run_is_its_own_item(ledger, hooks):
    outcomes = [hooks.on_scheduled_run("nightly", run).outcome for run in (1, 2, "1")]
    assert outcomes == ["created", "created", "duplicate"]


def test_message_on_an_awaited_endpoint_is_the_reply_and_closes_nothing(ledger, hooks):
    asked = waiting_on(ledger, "telegram:42")
    assert hooks.on_message(82, endpoint="telegram:42", text="yes") == Intake("reply", asked)
    [work] = ledger.list_work()
    assert (work.status, work.reply.value) == ("queued", {"endpoint": "telegram:42", "text": "yes"})
    assert hooks.on_message(83, endpoint="telegram:42", text="and…").outcome == "created"


def test_redelivered_messages_answer_no_later_question(ledger, hooks):
    question = hooks.on_message(81, endpoint="chat").work_id
    ledger.claim(owner="agent").wait("user", "chat")
    hooks.on_message(82, endpoint="chat")
    ledger.claim(owner="agent").wait("user", "chat")
    for again in (81, 82):
        assert hooks.on_message(again, endpoint="chat") == Intake("duplicate", question)
    assert ledger.get(question).status == "waiting_user"


def test_message_is_new_work_unless_a_person_is_awaited_there(ledger, hooks, clock):
    waiting_on(ledger, "too-late")
    clock.advance("24h")
    sweep(ledger)
    waiting_on(ledger, "machine", "external")
    waiting_on(ledger, "telegram:42")
    for n, endpoint in enumerate(["too-late", "machine", "telegram:4", None]):
        assert hooks.on_message(n, endpoint=endpoint).outcome == "created"


def test_messages_answer_the_longest_wait_first(ledger, hooks):
    asked = [waiting_on(ledger, "chat") for _ in range(2)]
    assert [hooks.on_message(n, endpoint="chat").work_id for n in range(2)] == asked


@pytest.mark.parametrize("awaited", [False, True])
def test_racing_redeliveries_count_once(awaited, ledger, open_recorder):
    if awaited:
        waiting_on(ledger, "telegram:42")
    with ThreadPoolExecutor(4) as threads:
        taken = list(
            threads.map(HOOKS["conversation"], [open_recorder(AUTHORITATIVE) for _ in range(4)])
        )
    assert [intake.outcome for intake in taken].count("duplicate") == 3
    assert len(ledger.list_work()) == 1


def test_delivery_without_an_identity_is_refused(ledger, hooks):
    with pytest.raises(InvalidInput, match="id is missing"):
        hooks.on_message(None, endpoint="chat")
    with pytest.raises(InvalidInput, match="run id"):
        hooks.on_scheduled_run("nightly", None)
    assert ledger.list_work() == []
