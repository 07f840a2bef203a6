import json
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.support.plans import Team, exists, step
from worklane import InvalidInput, LeaseLost, NotAllowed, Plans, Runs
from worklane.testing import memory_ledger, sweep

APPROVAL = {"type": "orchestrator_approval"}


def test_a_plan_completes_only_by_its_validators_and_criteria(team, ledger):
    t = team(step("a"), step("b", "bob", ["a"]), criteria=[exists("b")])
    assert t.item().status == "waiting_external"
    with pytest.raises(NotAllowed, match="depends on 'a'"):
        t.start("b")
    with pytest.raises(NotAllowed, match="belongs to 'ann'"):
        t.owner("b").start(t.id, "a")
    assert (t.lead.active(t.id).id, t.owner("b").active(t.id)) == ("a", None)

    assert t.claim_success("a").step("a").status == t.item("a").status == "failed"
    t.decide("a", "retry")
    t.do("a")
    plan = t.do("b")

    assert (plan.status, t.item().status, t.item("b").status) == ("completed", "done", "done")
    assert t.entries()[-3:] == ["step_validation_passed", "criterion_met", "run_completed"]
    assert json.loads(json.dumps(plan.to_json()))["acceptance_criteria"][0]["met"]
    assert all(verdict.valid for verdict in Runs(ledger).verify_all())
    assert Runs(ledger).summary(t.id).work.status == "done"


def test_skipping_the_last_step_runs_the_criteria_and_an_unmet_one_fails_the_plan(team):
    t = team(step("a"), criteria=[exists("a")])
    t.claim_success("a")
    plan = t.decide("a", "skip")
    assert (t.item("a").status, t.item("a").status_reason) == ("done", "skipped")
    assert plan.status == t.item().status == "failed"
    assert "'has a'" in plan.reason


def test_retries_end_at_the_limit_and_other_actions_remain(team):
    t = team(step("a"), step("b"))
    with pytest.raises(NotAllowed, match="failed or was interrupted"):
        t.decide("a", "skip")
    for _ in range(2):
        t.claim_success("a")
        t.decide("a", "retry")
    t.claim_success("a")
    with pytest.raises(NotAllowed, match="used its 2 retries"):
        t.decide("a", "retry")
    with pytest.raises(NotAllowed, match="as it is"):
        t.decide("a", "change_agent", new_agent="ann")
    t.decide("a", "change_agent", new_agent="bob")
    assert t.start("a").lease.fail("network").owner == "bob"
    assert t.decide("a", "change_validator", new_validator=APPROVAL).step("a").status == "pending"
    t.claim_success("a")
    t.lead.reject(t.id, "a", "no")
    held = t.start("b")
    assert t.decide("a", "abort").status == t.item().status == "failed"
    with pytest.raises(LeaseLost):
        t.propose(held)


def test_the_parts_of_a_step_inherit_its_dependencies_and_its_dependents(team, ledger):
    t = team(step("a"), step("b", needs=["a"]), step("c", needs=["b"]))
    t.do("a")
    t.claim_success("b")
    with pytest.raises(InvalidInput, match="cycle"):
        t.decide("b", "decompose", new_steps=[step("x", needs=["c"])])
    plan = t.decide("b", "decompose", new_steps=json.dumps([step("x"), step("y", needs=["x"])]))
    assert [(s.id, s.depends_on) for s in plan.steps[2:]] == [
        ("x", ("a",)), ("y", ("a", "x")), ("c", ("b", "x", "y")),
    ]  # fmt: skip
    assert len(ledger.children(t.id)) == 5
    assert [[s.id for s in t.do(id).ready] for id in "xy"] == [["y"], ["c"]]
    assert t.do("c").status == "completed"


def test_only_a_proposed_approval_step_can_be_approved(team, ledger):
    t = team(step("a", validator=APPROVAL), step("b"))
    t.claim_success("b")
    for step_id in "ab":
        with pytest.raises(NotAllowed, match="can be approved"):
            t.lead.approve(t.id, step_id)
    t.decide("b", "skip")
    t.claim_success("a")
    for work in (t.item(), t.item("a")):
        assert work.status == "waiting_user"
        with pytest.raises(NotAllowed, match="no reply ends this wait"):
            ledger.reply(work.waiting_ref, True)
    assert t.lead.approve(t.id, "a").status == "completed"


def test_a_reply_answers_an_escalation_and_decides_nothing(team, ledger):
    t = team(step("a"))
    t.claim_success("a")
    assert t.decide("a", "escalate").status == "paused"
    assert t.item().status == "waiting_user"
    ledger.reply(t.item().waiting_ref, "skip")
    sweep(ledger)
    assert ledger.get(t.id).status == "waiting_external"
    assert (t.plan.status, t.plan.answer, t.plan.step("a").status) == ("running", "skip", "failed")
    t.decide("a", "escalate")
    assert t.decide("a", "skip").status == "completed"


def test_resume_is_limited_to_the_session_and_the_stale_window(team, ledger, clock):
    t, other = team(step("a")), team(step("a"), session="other")
    held = t.start("a")
    for each in (t, other):
        each.lead.pause(each.id, "session ended")
    with pytest.raises(NotAllowed, match="paused"):
        other.start("a")
    with pytest.raises(NotAllowed, match="no reply"):
        ledger.reply(t.item().waiting_ref)
    (t.folder / "a").touch()
    assert t.propose(held).status == "paused"
    for message in ("Continue, please", "계속해줘", "이어서 하자", "재개", None):
        assert [plan.plan_id for plan in t.lead.resumable("chat", message)] == [t.id]
    assert t.lead.resumable("chat", "it was discontinued") == []
    with pytest.raises(NotAllowed, match="not of the session"):
        t.lead.resume(t.id, session_key="other")
    assert t.lead.resume(t.id, session_key="chat").status == "completed"
    clock.advance("61m")
    assert t.lead.resumable("other") == []
    with pytest.raises(NotAllowed, match="stale_ttl"):
        t.lead.resume(other.id, session_key="other")
    assert [plan.plan_id for plan in t.lead.list_plans(before=other.id)] == [t.id]
    assert [plan.plan_id for plan in t.lead.list_plans(status="paused")] == [other.id]


def test_notes_and_the_blocked_condition_are_in_the_snapshot(team):
    t = team(step("a"))
    ann = t.owner("a")
    assert ann.note(t.id, "k") is None
    ann.note(t.id, "k", "v")
    assert t.lead.note(t.id, "k") == "v"
    attempts = [ann.block(t.id, id, "needs sudo").teammate_grant_attempt for id in "xxy"]
    assert (attempts, t.item().status) == ([1, 2, 1], "waiting_user")
    with pytest.raises(NotAllowed, match="not blocked on 'x'"):
        ann.unblock(t.id, "x")
    plan = ann.unblock(t.id, "y")
    assert (plan.teammate_runtime_condition, plan.teammate_grant_state) == (None, "granted")
    assert t.item().status == "waiting_external"


@pytest.mark.parametrize("monitored", [True, False])
def test_ordinary_operations_show_in_the_journal(team, ledger, clock, monitored):
    t = team(*map(step, "abcde"))
    t.start("a")
    t.start("b").lease.fail("network")
    ledger.cancel(t.item("c").work_id)
    t.start("d").lease.wait("user", "question")
    t.start("e").lease.release()
    clock.advance("2m")
    if monitored:
        sweep(ledger)
        assert ledger.events(t.id)[-1].event_type == "step_interrupted"
    assert [s.status for s in t.plan.steps] == ["interrupted"] * 3 + ["in_progress"] * 2
    ledger.reply("question", 42)
    assert t.start("d").lease.work.reply.value == 42
    assert t.do("e").step("e").status == "completed"
    ledger.cancel(t.id)
    assert [plan.status for plan in t.lead.list_plans()] == ["failed"]
    assert t.plan.step("d").status == "interrupted"


def test_a_wrong_role_or_a_missing_input_is_refused_before_anything_is_read():
    ledger = memory_ledger()
    lead, ann = Plans(ledger), Plans(ledger, "ann", "executor")
    ledger.get = None
    for call in (
        lambda: ann.create("{}", session_key="s", original_request="r"),
        lambda: ann.approve("p", "a"),
        lambda: ann.reject("p", "a", "r"),
        lambda: ann.apply_policy("p", "a", "skip", "r"),
        lambda: ann.pause("p"),
        lambda: ann.resume("p", session_key="s"),
        lambda: lead.start("p", "a"),
        lambda: lead.propose("p", "a", "r", token="t"),
    ):
        with pytest.raises(NotAllowed, match="leave that to"):
            call()
    for call in (
        lambda: lead.create("{}", session_key="", original_request="r"),
        lambda: lead.apply_policy("p", "a", "skip", " "),
        lambda: lead.apply_policy("p", "a", "decompose", "r"),
        lambda: lead.approve("p", None),
        lambda: lead.note("p", ""),
        lambda: lead.get(None),
        lambda: ann.propose("p", "a", "", token="t"),
        lambda: Plans(ledger, role="executor"),
    ):
        with pytest.raises(InvalidInput, match=r"is missing|needs"):
            call()


def test_a_plan_that_could_not_be_verified_is_not_created(workspace):
    ledger = memory_ledger()
    with pytest.raises(NotAllowed, match=r"plans\.workspaces"):
        Team(ledger, workspace, step("a"))
    with pytest.raises(InvalidInput, match="make it the last step"):
        Team(ledger, workspace, step("a"), criteria=[{"description": "d", "validator": APPROVAL}])
    assert ledger.list_work() == []


def test_replay_equals_the_cache_and_the_items_agree_after_random_operations(team, ledger, clock):
    items = {
        "pending": {"queued"}, "in_progress": {"running", "queued"},
        "verify_pending": {"waiting_user"}, "completed": {"done"}, "failed": {"failed"},
        "interrupted": {"failed", "timeout", "cancelled"},
    }  # fmt: skip
    chance, seen, t = random.Random(7), set(), None
    for n in range(150):
        if t is None or t.plan.finished:
            t = team(step(f"a{n}"), step("b", validator=APPROVAL), step(f"c{n}", needs=["b"]))
        chosen = chance.choice(t.plan.steps)
        with suppress(NotAllowed):
            _act(t, chosen, chance, clock, n)
        plan = t.plan
        assert plan == t.lead.replay(t.id)
        rows = {work.work_id: work.status for work in ledger.children(t.id)}
        assert all(rows[s.work_id] in items[s.status] for s in plan.steps)
        assert (plan.status == "completed") == (ledger.get(t.id).status == "done")
        seen |= {s.status for s in plan.steps} | {plan.status}
    assert seen >= {*items, "paused"}


def _act(t, chosen, chance, clock, n):
    id = chosen.id
    if chosen.awaits_policy:
        parts = {"new_steps": [step(f"part{n}")]}
        action = chance.choice(["retry", "retry", "skip", "escalate", "decompose", "abort"])
        return t.decide(id, action, **(parts if action == "decompose" else {}))
    return chance.choice(
        [
            lambda: t.do(id),
            lambda: t.claim_success(id),
            lambda: t.start(id),
            lambda: t.start(id).lease.release(),
            lambda: t.lead.approve(t.id, id),
            lambda: t.ledger.cancel(chosen.work_id),
            lambda: clock.advance("2m"),
            lambda: t.ledger.reply(t.item().waiting_ref, n),
            lambda: t.lead.resume(t.id, session_key="chat"),
        ]
    )()


def test_concurrent_executors_start_each_step_once_and_complete_the_plan_once(team):
    t = team(*map(step, "abcd"), criteria=[exists("a")])

    def attempt(step_id):
        with suppress(NotAllowed):
            t.do(step_id)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(attempt, "aabbccdd"))
    counts = [t.entries().count(e) for e in ("step_started", "criterion_met", "run_completed")]
    assert counts == [4, 1, 1]
    assert t.plan == t.lead.replay(t.id)


def test_a_cache_that_is_behind_or_gone_is_rebuilt_from_the_journal(team, database):
    t = team(step("a"), step("b"))
    [(old,)] = database.sql("SELECT snapshot_json FROM runtime_work_plan")
    plan = t.do("a")
    database.sql("UPDATE runtime_work_plan SET snapshot_json = ?", old)
    assert t.plan == plan
    database.sql("DELETE FROM runtime_work_plan")
    assert t.plan == plan
