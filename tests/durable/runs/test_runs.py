from concurrent.futures import ThreadPoolExecutor

import pytest

from worklane import Happened, InvalidInput, LeaseLost, NotAllowed, NotFound, NotHappened, Runs
from worklane.adapters import Recorder
from worklane.model.run_events import PROGRESS, TYPES, RunEventType
from worklane.monitor.sweep import Sweeper
from worklane.testing import sweep

PAYMENT = {"kind": "payment", "key": "k1", "step": "pay"}


@pytest.fixture
def runs(ledger):
    return Runs(ledger)


@pytest.fixture
def run(runs):
    return runs.start("agent", "pay the bill", runtime="loop", permissions={"tools": ["pay"]})


@pytest.fixture
def silence(ledger, clock):
    def pass_time(seconds=100):
        clock.advance(seconds)
        assert not Sweeper(ledger, assume_no_pause=True).sweep().errors

    return pass_time


def test_every_type_is_recorded_and_only_progress_moves_the_last_safe_event(runs, run):
    recorded, safe = [], None
    for event_type in list(RunEventType)[:-1]:
        recorded.append(entry := runs.record(run.work_id, event_type, step="s", payload=[1]))
        safe = entry.event_id if event_type in PROGRESS else safe
        assert runs.summary(run.work_id).packet.last_safe_event_id == safe
    log = runs.events(run.work_id)
    assert (log[0].seq, log[0].event_type, log[0].actor) == (1, "run_started", "agent")
    assert [log[entry.seq - 1] for entry in recorded] == recorded


@pytest.mark.parametrize(
    ("ending", "status"), [("run_completed", "done"), ("run_failed", "failed")]
)
def test_an_ending_ends_the_item_and_seals_it(ledger, runs, run, ending, status):
    runs.record(run.work_id, ending, payload={"summary": "so"})
    assert (ledger.get(run.work_id).status, ledger.get(run.work_id).summary) == (status, "so")
    verdict = runs.verify(run.work_id)
    assert (verdict.valid, verdict.unsealed_events) == (True, 0)
    with pytest.raises(NotAllowed, match="has ended"):
        runs.record(run.work_id, "plan_locked")
    ledger.requeue(run.work_id)
    assert ledger.claim(owner="other") is None
    assert runs.resume(run.work_id).work.status == "running"


def test_a_request_and_its_success_share_a_key_and_neither_repeats(runs, run):
    types = ["execution_requested"] * 2 + ["execution_succeeded"] * 2 + ["tool_call_started"]
    entries = [runs.record(run.work_id, name, **PAYMENT) for name in types]
    assert [entry.skipped for entry in entries] == [False, True, False, True, True]
    assert runs.summary(run.work_id).packet.receipts == (entries[2],)
    assert not runs.record(runs.start("agent").work_id, types[0], **PAYMENT).skipped


def test_a_replayable_effect_may_repeat(runs, run):
    twice = [runs.record(run.work_id, "tool_call_finished", kind="read", key="k") for _ in "ab"]
    assert [entry.status for entry in twice] == ["recorded"] * 2


def test_of_racing_requests_one_is_recorded(runs, run):
    with ThreadPoolExecutor(6) as pool:
        entries = list(
            pool.map(
                lambda _: runs.record(run.work_id, "execution_requested", **PAYMENT), range(18)
            )
        )
    assert [entry.skipped for entry in entries].count(False) == 1
    assert sorted(entry.seq for entry in entries) == list(range(2, 20))


def test_a_proposal_blocks_nothing_and_a_request_without_an_outcome_is_unknown(runs, run):
    runs.record(run.work_id, "intent_proposed", **PAYMENT)
    assert not runs.resume(run.work_id).packet.blocked_keys
    request = runs.record(run.work_id, "execution_requested", **PAYMENT)
    packet = runs.resume(run.work_id).packet
    assert (packet.blocked_keys, packet.unknown_effects) == ({"k1"}, (request,))
    assert packet.checkpoint_id is None


def test_resume_gives_the_whole_run_and_never_winds_back_an_effect(runs, run):
    file = runs.record(run.work_id, "artifact_created", step="draft", payload={"path": "a"})
    asked = runs.record(run.work_id, "approval_requested", step="ask", payload={"intentId": "i"})
    early = runs.checkpoint(run.work_id, event_id=asked.event_id, suggested_next_action="wait")
    assert runs.summary(run.work_id).packet.suggested_next_action == "wait"
    runs.record(run.work_id, "approval_received", payload={"intentId": "i"})
    runs.record(run.work_id, "execution_succeeded", **PAYMENT)

    now = runs.resume(run.work_id).packet
    assert (now.checkpoint_id, now.current_step, len(now.receipts)) == (
        early.checkpoint_id,
        "pay",
        3,
    )
    assert (now.artifacts, now.unresolved_approvals) == ((file,), ())
    assert (now.permissions, now.suggested_next_action) == ({"tools": ["pay"]}, None)

    then = runs.resume(run.work_id, checkpoint_id=early.checkpoint_id).packet
    assert (then.current_step, then.receipts, then.unresolved_approvals) == (
        "ask",
        (file,),
        (asked,),
    )
    assert then.blocked_keys == now.blocked_keys == {"k1"}


def test_what_is_not_the_runs_own_is_refused(runs, run):
    other = runs.record(runs.start("agent").work_id, "plan_locked")
    with pytest.raises(NotFound, match="no event"):
        runs.checkpoint(run.work_id, event_id=other.event_id)
    with pytest.raises(NotFound, match="no checkpoint"):
        runs.resume(run.work_id, checkpoint_id="ckpt_0")
    with pytest.raises(InvalidInput, match="plan_locked"):
        runs.record(run.work_id, "plan_lock")
    runs.record(run.work_id, "plan_locked", token=run.token)
    assert len(runs.events(run.work_id)) == 2


def test_a_resume_fences_the_earlier_token(runs, run):
    resumed = runs.resume(run.work_id, owner="heir")
    with pytest.raises(LeaseLost):
        runs.record(run.work_id, "plan_locked", token=run.token)
    with pytest.raises(LeaseLost):
        runs.checkpoint(run.work_id, token=run.token)
    assert runs.record(run.work_id, "plan_locked", token=resumed.token).actor == "heir"
    assert resumed.token not in f"{resumed!r}{resumed.to_json()}"
    assert resumed.work.attempt_count == 1


def test_recording_keeps_a_run_alive(ledger, runs, run, silence):
    for _ in range(3):
        silence(60)
        runs.record(run.work_id, "tool_call_started")
    assert "interruption_detected" not in [entry.event_type for entry in runs.events(run.work_id)]


def test_a_silent_run_is_sealed_and_waits_for_its_own_agent(ledger, runs, run, silence):
    silence()
    silence(30 * 86400)
    assert ledger.get(run.work_id).status == "waiting_external"
    assert [sealed.reason for sealed in runs.summary(run.work_id).checkpoints] == ["interruption"]
    assert ledger.claim(owner="other") is None
    late = runs.record(run.work_id, "execution_succeeded", **PAYMENT)
    assert (late.seq, late.status, ledger.get(run.work_id).status) == (4, "recorded", "running")
    silence()
    assert runs.resume(run.work_id).packet.blocked_keys == {"k1"}
    assert runs.verify(run.work_id).valid


@pytest.mark.parametrize(
    ("policy", "status"),
    [
        ({}, "retry_scheduled"),
        ({"retry": {"max_attempts": 1}}, "waiting_user"),
        ({"execution_timeout": 10, "lease_ttl": 600}, "waiting_user"),
    ],
)
def test_no_timeout_hides_an_unsettled_effect(ledger, runs, job, silence, policy, status):
    def die():
        raise SystemExit

    job.id = ledger.create_work(task="job", policy=policy).work_id
    job.expire = lambda: ledger.get(job.id)
    job.execute(lambda ctx: ctx.effect("pay", die, kind="payment"), dies=True)
    silence()
    assert ledger.get(job.id).status == status
    assert "interruption_detected" in [entry.event_type for entry in runs.events(job.id)]
    assert runs.verify(job.id).unsealed_events == 0
    silence(30 * 86400)
    assert not ledger.get(job.id).finished
    assert job.states == {"pay#1": "unknown"}


@pytest.mark.parametrize("happened", [True, False])
def test_an_effect_with_no_outcome_is_unknown_until_it_is_resolved(ledger, clock, happened):
    runs = Runs(ledger)
    work_id = runs.start("agent").work_id
    pay = {"step": "pay", "kind": "payment", "key": "k"}
    runs.record(work_id, "execution_requested", payload={"cents": 5, "password": "x"}, **pay)
    assert ledger.status().unknown_effects == 0
    clock.advance("10m")
    sweep(ledger)
    [step] = runs.effects(work_id)
    assert (step.state, step.arguments) == ("unknown", {"cents": 5, "password": "[redacted]"})
    assert ledger.status().unknown_effects == 1

    runs.resolve(work_id, "pay", Happened("ch_1") if happened else NotHappened())
    assert (ledger.status().unknown_effects, runs.resume(work_id).packet.unknown_effects) == (0, ())
    assert runs.record(work_id, "execution_requested", **pay).skipped is happened
    assert runs.verify(work_id).valid


def test_an_item_is_not_taken_for_a_run_by_its_names(ledger, clock):
    lease = ledger.claim(ledger.create_work(source_id="ledger_1").work_id, owner="agent")
    lease.append_event("note")
    clock.advance("10m")
    sweep(ledger)
    assert [event.event_type for event in ledger.events(lease.work.work_id)][2:] == [
        "note",
        "timeout_marked",
    ]


@pytest.mark.parametrize(
    "payload", [None, {"status": "skipped", "why": 1}, {"seq": 9, "identity": 1}]
)
def test_a_users_event_is_no_run_event_whatever_its_type(ledger, runs, run, payload):
    plain = ledger.create_work().work_id
    for work_id in (plain, run.work_id):
        for event_type in sorted(TYPES):
            ledger.append_event(work_id, event_type, payload=payload)
        assert runs.verify(work_id).problems == ()
    assert (runs.events(plain), runs.summary(plain).event_count) == ([], 0)
    packet = runs.summary(run.work_id).packet
    assert (packet.receipts, packet.unresolved_approvals) == ((), ())
    assert runs.record(run.work_id, "plan_locked").seq == 2


@pytest.mark.parametrize("ref", ["effect:review", "effect:{}:pay#1", "review:{}", "approval:{}:2"])
def test_a_hosts_wait_is_a_plain_one_whatever_its_reference(database, ledger, clock, ref):
    with Recorder(database.location, clock=clock) as recorder:
        ref = ref.format(work_id := recorder.on_control(1).work_id)
        recorder.on_waiting("control", 1, ref=ref)
    assert (ledger.status().unknown_effects, Runs(ledger).effects(work_id)) == (0, [])
    assert ledger.reply(ref, "any text").outcome == "answered"
