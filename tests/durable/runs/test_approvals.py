"""An outside run's requests for approval. Whole histories are in web/gate/test_histories.py."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from worklane import InvalidInput, LeaseLost, Runs, WaitAnswered, WaitOver
from worklane.testing import sweep


@pytest.fixture
def runs(ledger):
    return Runs(ledger)


@pytest.fixture
def run(runs):
    run = runs.start("agent", "Refund", policy={"escalate_after": "1h"})
    asked = {"intentId": "i", "cents": 5, "password": "x"}
    runs.record(run.work_id, "approval_requested", step="pay", payload=asked, token=run.token)
    return run


@pytest.fixture
def ref(ledger, run):
    return ledger.get(run.work_id).waiting_ref


def test_the_wait_says_what_is_asked_and_shows_no_secret(ledger, runs, run):
    runs.record(run.work_id, "approval_requested", payload={"message": "Send it?", "ref": 1})
    assert [(wait.ref, wait.message) for wait in ledger._open_waits(run.work_id)] == [
        (
            f"approval:{run.work_id}:2",
            'Approve Refund: pay? {"intentId":"i","cents":5,"password":"[redacted]"}',
        ),
        (f"approval:{run.work_id}:4", 'Send it? {"ref":1}'),
    ]
    assert ledger.status().counts["waiting_user"] == 1


def test_only_a_yes_or_a_no_answers_and_the_first_stands(ledger, runs, run, ref):
    with pytest.raises(InvalidInput, match="true or false"):
        ledger.reply(ref, "maybe")
    assert ledger.approve(ref).work_id == run.work_id
    with pytest.raises(WaitAnswered):
        ledger.decline(ref)
    seen = runs.events(run.work_id)[-1]
    assert (seen.event_type, seen.step) == ("approval_received", "pay")
    assert seen.payload == {"intentId": "i", "approved": True}
    assert runs.summary(run.work_id).packet.unresolved_approvals == ()


def test_a_no_cannot_be_mistaken_for_a_yes(ledger, runs, run, ref):
    ledger.decline(ref)
    packet = runs.resume(run.work_id).packet
    assert (packet.receipts, len(packet.declined_approvals)) == ((), 1)
    assert packet.unresolved_approvals == packet.declined_approvals
    assert runs.events(run.work_id)[3].event_type == "approval_declined"


def test_an_answer_to_a_request_that_has_changed_is_refused(ledger, runs, run, ref):
    runs.record(run.work_id, "approval_requested", payload={"intentId": "i", "cents": 5000})
    with pytest.raises(WaitOver):
        ledger.approve(ref)
    [wait] = ledger._open_waits(run.work_id)
    assert "5000" in wait.message


def test_each_request_escalates_once(ledger, runs, run, ref, clock):
    clock.advance("30m")
    runs.record(run.work_id, "approval_requested", step="ship")
    for _ in range(4):
        clock.advance("31m")
        runs.resume(run.work_id)
        sweep(ledger)
    escalated = [
        e.payload["ref"] for e in ledger.events(run.work_id) if e.event_type == "escalated"
    ]
    assert escalated == [ref, f"approval:{run.work_id}:4"]


@pytest.mark.parametrize("with_token", [True, False])
@pytest.mark.parametrize(
    ("call", "arguments", "status"),
    [
        ("append_event", ["mine"], "waiting_user"),
        ("close_out", [], "done"),
        ("fail", ["validation"], "failed"),
        ("wait", ["external", "build"], "waiting_external"),
    ],
)
def test_a_run_that_has_asked_can_do_what_a_running_one_can(
    ledger, runs, run, call, arguments, status, with_token
):
    getattr(ledger, call)(run.work_id, *arguments, token=run.token if with_token else None)
    assert ledger.get(run.work_id).status == status
    assert runs.verify(run.work_id).problems == ()


def test_the_token_lasts_through_the_wait_and_after_it(ledger, runs, run, ref, clock):
    clock.advance("30d")
    sweep(ledger)
    assert ledger.renew(run.work_id, token=run.token).status == "waiting_user"
    runs.checkpoint(run.work_id, token=run.token)
    ledger.approve(ref)
    assert ledger.close_out(run.work_id, token=run.token).status == "done"


@pytest.mark.parametrize("owner", [None, "heir"])
def test_a_resume_during_the_wait_fences_the_earlier_token(ledger, runs, run, ref, owner):
    resumed = runs.resume(run.work_id, owner=owner)
    assert (resumed.work.status, resumed.work.owner) == ("waiting_user", owner or "agent")
    for _ in range(2):
        with pytest.raises(LeaseLost):
            runs.record(run.work_id, "plan_locked", token=run.token)
        runs.record(run.work_id, "plan_locked", token=resumed.token)
        ledger.approve(ref, reply_id="once")
    assert resumed.token not in json.dumps([e.to_json() for e in ledger.events(run.work_id)])
    assert runs.verify(run.work_id).problems == ()


def test_a_run_that_waits_on_the_requests_id_itself_asks_only_once(ledger, runs, run):
    ledger.wait(run.work_id, "user", "i", token=run.token)
    assert [wait.ref for wait in ledger._open_waits(run.work_id)] == ["i"]
    ledger.reply("i", {"any": "reply"})
    resumed = runs.resume(run.work_id)
    assert (resumed.work.status, resumed.packet.unresolved_approvals) == ("running", ())


def test_two_runs_may_use_the_same_id(ledger, runs, run):
    other = runs.start("agent").work_id
    runs.record(other, "approval_requested", payload={"intentId": "i"})
    ledger.approve(ledger.get(other).waiting_ref)
    assert [work.work_id for work in ledger.list_work(status="waiting_user")] == [run.work_id]


def test_answers_that_race_with_the_runs_own_leave_no_wait_behind(ledger, runs):
    run = runs.start("agent").work_id
    for name in range(6):
        runs.record(run, "approval_requested", payload={"ref": name})

    def approve(wait):
        with suppress(WaitOver):
            ledger.approve(wait.ref)

    with ThreadPoolExecutor(6) as pool:
        calls = []
        for name, wait in enumerate(ledger._open_waits(run)):
            calls.append(pool.submit(runs.record, run, "approval_received", payload={"ref": name}))
            calls.append(pool.submit(approve, wait))
    assert [call.exception() for call in calls] == [None] * 12
    assert (ledger.get(run).status, ledger._open_waits(run)) == ("running", [])
    numbers = [entry.seq for entry in runs.events(run)]
    assert numbers == list(range(1, len(numbers) + 1))


def test_a_request_leaves_the_reply_to_the_runs_own_wait_alone(ledger, runs, run, ref):
    ledger.wait(run.work_id, "user", "limit", token=run.token)
    ledger.reply("limit", False)
    assert runs.resume(run.work_id).work.reply.value is False
    ledger.approve(ref)
    reply = ledger.get(run.work_id).reply
    assert (reply.ref, reply.value) == ("limit", False)


@pytest.mark.parametrize("name", ["approval_denied", "approvalDenied", "APPROVAL-REJECTED"])
def test_a_client_of_gate_may_spell_a_no_as_it_spells_a_request(ledger, runs, run, name):
    Runs._relayed(ledger).record(run.work_id, name, payload={"intentId": "i"})
    summary = runs.summary(run.work_id)
    assert (summary.work.status, len(summary.packet.declined_approvals)) == ("running", 1)
