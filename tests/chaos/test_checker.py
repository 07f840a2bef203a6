"""Tests the checker on a small valid scenario, broken in each way that a rule must detect."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.chaos.checker import QUOTAS, RULES
from tests.chaos.scenario import ANN, BOB, PAYMENT, STREAM, Scenario

VIOLATIONS = {
    "nothing_acknowledged_is_lost": {
        "gone was created": lambda s: s.lose(work="gone").items.pop("gone"),
        "as it was sent": lambda s: s.edit("pay", payload="other"),
        "stored as 2 items": lambda s: s.create("twin", name="pay"),
        "was spawned": lambda s: s.note("spawned", "idle", child="other"),
        "has no such event": lambda s: s.note("claimed", "pay", **BOB),
        "lost the event": lambda s: s.lose(type="progress"),
        "lost the outcome": lambda s: s.lose(type="execution_succeeded"),
        "was closed by": lambda s: s.edit("http", result=None),
        "was cancelled": lambda s: s.note("cancelled", "pay"),
        "never reached ask": lambda s: s.notes["heard"][0].update(value="no"),
        "reply to ok:ask": lambda s: s.lose(type="replied"),
        "has a gap": lambda s: s.lose(became="retry_scheduled"),
    },
    "no_item_has_two_holders": {
        "wrote to": lambda s: s.event("http", "progress", {"holder": ANN}),
        "made a step": lambda s: s.create("x").claim("x", BOB).event("x", "note", PAYMENT),
        "was given": lambda s: s.create("x").claim("x", ANN).claim("x", BOB),
        "ran beside": lambda s: [s.create(x, key="k").claim(x, ANN) for x in "xy"],
        "closed http": lambda s: s.edit("http", result=ANN),
        "renewed http": lambda s: s.note("renewed", "http", holder=ANN, owner="bob"),
        "taken up 2 times": lambda s: s.note("claimed", "pay", **ANN),
    },
    "no_effect_repeats": {
        "paid 2 times": lambda s: s.note("paid", "pay", step="pay", reference=None),
        "no intent": lambda s: s.lose(type="execution_requested"),
        "never paid": lambda s: s.notes["paid"].clear(),
        "child 2 times": lambda s: s.create("x", parent="idle"),
    },
    "every_item_ends_or_waits": {
        "still queued": lambda s: s.create("x"),
        "still running": lambda s: s.create("x").claim("x", ANN),
        "ended as timeout": lambda s: s.move("child", "timeout"),
        "ended as cancelled": lambda s: s.notes["cancelling"].clear(),
        "idle waits": lambda s: s.edit("idle", deadline=None),
        "waits on ok:child": lambda s: s.stored.receipts.add("ok:child"),
        "waits on child:child": lambda s: s.close("child", ANN),
        "waits on effect:": lambda s: s.wait("pay", "effect:pay:pay#1"),
        "x ended as failed (compensated)": lambda s: s.create("x").move(
            "x", "failed", "compensated"
        ),
    },
    "each_branch_replays_its_own_values": {
        "went on with 8": lambda s: s.note("branched", "split", step="left", reference="8"),
        "attempt that failed": lambda s: s.edit("split", result=ANN),
    },
    "concurrent_waits_have_one_outcome": {
        "gave [4, 1, 9]": lambda s: s.note("gathered", "gather", squares=[4, 1, 9]),
        "three finished children": lambda s: s.move("3", "queued"),
        "two winners": lambda s: s.note("won", "gather", winner="b"),
        "nobody sent": lambda s: s.forget("offering", side="a"),
        "has no winner": lambda s: s.forget("won"),
    },
    "undone_work_is_not_retried": {
        "shipped after its refund": lambda s: s.note("shipped", "order"),
        "did not end as compensated": lambda s: s.move("order", "queued"),
        "without a charge and a refund": lambda s: s.forget("paid", step="refund"),
    },
    "a_deploy_continues_or_stops_an_item": {
        "with no unsafe edit": lambda s: s.move("safe_edit", "failed", "replay_mismatch"),
        "that its new code adds": lambda s: s.forget("paid", step="tip"),
        "is done after an unsafe edit": lambda s: s.close("unsafe_edit", ANN),
    },
    "no_message_is_lost_or_received_twice": {
        "2 different messages": lambda s: s.note("received", "chat", turn=1, message="bye"),
        "acknowledged was sent, and never": lambda s: s.note("sent", message="acknowledged"),
        "stored was sent, and never": lambda s: s.send("chat", "stored").forget("sent"),
        "and never sent": lambda s: s.note("received", "chat", turn=3, message="made up"),
        "hi was received 2 times": lambda s: s.note("received", "chat", turn=3, message="hi"),
        "old was received 2 times": lambda s: s.note("received", "chat", turn=3, message="old"),
        "bye was received 2 times": lambda s: s.send("chat", "bye").note(
            "received", "chat", turn=3, message="bye"
        ),
        "bye was received before hi": lambda s: s.notes["received"][1].update(turn=3),
    },
    "a_stream_has_each_value_once": {
        "two different drafts": lambda s: s.note("drafted", "write", tokens=["other"]),
        "not what its viewer saw": lambda s: s.stored.streams.clear(),
        "the stream of write has a gap": lambda s: s.stored.streams["write"].pop(1),
        "watched stream of write has a gap": lambda s: s.note(
            "watched", "write", values=STREAM[1:]
        ),
        "own code": lambda s: s.stored.streams["write"].append(STREAM[0]._replace(position=5)),
        "the draft that its handler got": lambda s: s.notes["drafted"][0].update(
            tokens=["cut off"]
        ),
    },
    "a_large_value_stays_whole": {
        "got another": lambda s: s.note("downloaded", "pay", digest="other"),
        "is not stored as": lambda s: s.stored.digests.clear(),
    },
    "a_budget_stops_reads_and_counts_each_once": {
        "had spent its budget": lambda s: s.notes["raising"][0].update(at=3),
        "lost the raise": lambda s: s.lose(type="budget_set"),
        "30 tokens for 4 calls": lambda s: s.event("research", "execution_succeeded"),
        "a total of 20": lambda s: s.stored.tokens.update(research=20),
        "is not spent": lambda s: s.wait("research", "budget:research"),
    },
    "only_a_verdict_completes_a_plan_step": {
        "with its steps": lambda s: s.note("planned", "other"),
        "plan/write was completed": lambda s: s.move("plan/write", "queued"),
        "one verdict": lambda s: s.event("plan", "step_validation_passed", {"step_id": "write"}),
        "did not earn it": lambda s: s.forget("earned", work="plan/review"),
        "is done, with 1 finished": lambda s: s.move("plan/review", "queued"),
        "is failed, with 2 finished": lambda s: s.move("plan", "failed"),
        "started before": lambda s: s.close("plan/write", "late"),
    },
    "each_fire_time_has_one_item": {
        "has 2 items": lambda s: s.tick("again", 6),
        "never ran": lambda s: s.forget("ticked", work="tick6"),
        "have no item": lambda s: s.tick("tick10", 10),
    },
    "a_mirror_has_one_item_for_each_row": {
        "not in the host's table": lambda s: s.stored.host_jobs.clear(),
        "has 0 items": lambda s: s.stored.host_jobs.update(other=("job", "new")),
        "has 2 items": lambda s: s.observe("twin", "conversation", {"name": "job"}, name="row"),
        "another row's payload": lambda s: s.edit("row", payload={"name": "other"}),
        "its item is queued": lambda s: s.stored.host_jobs.update(row=("job", "ok")),
    },
    "the_spool_delivers_each_record_once": {
        "cmd was drained twice": lambda s: s.event("cmd", "progress"),
        "drained twice": lambda s: s.observe("twin", "control", None, name="cmd"),
        "as arrived": lambda s: s.note("hooked", name="other", hook="arrived"),
        "as started": lambda s: s.lose(work="cmd", became="running"),
        "as progressed": lambda s: s.lose(work="cmd", type="progress"),
        "as ended": lambda s: s.edit("cmd", result=None),
    },
    "only_what_is_due_is_pruned": {
        "has it as waiting_user": lambda s: s.stored.pruned.add("idle"),
        "before 20 others": lambda s: s.stored.pruned.add("cmd"),
        "before its parent": lambda s: s.stored.pruned.add("1"),
        "left rows behind": lambda s: s.stored.streams.update(old=STREAM),
    },
    "a_stall_alone_runs_no_handler_twice": {
        "was not running": lambda s: s.note("lone_stall", stall="stall-0"),
    },
    "nothing_is_unexpected": {"a 500": lambda s: s.note("surprise", error="a 500")},
    "enough_work_was_done": {
        "nothing was pruned": lambda s: s.stored.pruned.clear(),
        "0 claimed amid": lambda s: s.note("fault", at=1).note("fault", at=2),
        "no lease expired": lambda s: s.lose(reason="lease_expired"),
    },
}


def test_a_sound_run_breaks_no_rule():
    assert Scenario().check() == {}


@pytest.mark.parametrize(
    ("rule", "finding"), [(rule, finding) for rule in VIOLATIONS for finding in VIOLATIONS[rule]]
)
def test_each_rule_can_fail(rule, finding):
    scenario = Scenario()
    VIOLATIONS[rule][finding](scenario)
    assert finding in "\n".join(scenario.check()[rule])


def test_no_rule_is_left_untested():
    assert set(VIOLATIONS) == {rule.__name__ for rule in RULES}


@pytest.mark.parametrize("what", QUOTAS)
def test_each_part_of_the_workload_must_be_exercised_during_the_faults(what):
    scenario = Scenario()
    for at in range(QUOTAS[what] + 1):
        scenario.note("fault", at=10 + at)
    assert f"only 0 {what} amid {QUOTAS[what]} faults" in scenario.check()["enough_work_was_done"]
    assert f"nothing was {what}" in Scenario().forget(what).check()["enough_work_was_done"]


def test_an_id_may_count_as_new_once_its_item_is_pruned():
    scenario = Scenario().create("twin", name="old").claim("twin", ANN).close("twin", ANN)
    scenario.send("chat", "old").note("received", "chat", turn=3, message="old")
    assert scenario.check() == {}


def test_the_checker_imports_nothing_of_worklane():
    code = "import sys, tests.chaos.checker, tests.chaos.stored; print(*sys.modules)"
    root = Path(__file__).parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split()
    assert "tests.chaos.checker" in loaded
    assert "worklane" not in loaded
