import pytest

from tests.support.plans import step
from worklane import NotAllowed, Runs
from worklane.adapters import observations


def test_no_ordinary_call_starts_completes_or_restores_a_step(team, ledger):
    t = team(step("held"), step("idle", needs=["held"]), step("failed"), step("waits"))
    lease, runs = t.start("held").lease, Runs(ledger)
    t.claim_success("failed")
    t.start("waits").lease.wait("user", "question")
    held, idle, failed, waits = (s.work_id for s in t.plan.steps)

    def observe(work_id, **seen):
        work = ledger.get(work_id)
        identity = {"source_id": work.source_id, "source_run_id": work.source_run_id}
        seen = observations.Observation(source="manual", **identity, **seen)
        checked = observations.check(seen, ledger.settings)
        ledger._store.write(lambda tx: observations.take(tx, checked))

    def track():
        work = ledger.get(idle)
        with ledger.track("manual", work.source_id, work.source_run_id):
            pass

    before = t.plan, ledger.list_work()
    for call in (
        lease.close_out,
        track,
        lambda: ledger.close_out(held),
        lambda: ledger.close_out(t.id),
        lambda: ledger.close_many([lease]),
        lambda: ledger.transition_work(held, "done"),
        lambda: ledger.transition_work(t.id, "queued"),
        lambda: ledger.claim(idle, owner="ann"),
        lambda: ledger.resume(waits, owner="bob"),
        lambda: ledger.resume(t.id, owner="ann"),
        lambda: ledger.requeue(failed),
        lambda: ledger.create_work(parent_id=t.id),
        lambda: ledger.append_event(t.id, "step_validation_passed", payload={"step_id": "held"}),
        lambda: runs.record(held, "run_completed", token=lease.token),
        lambda: runs.record(t.id, "run_resumed"),
        lambda: runs.resume(waits, owner="bob"),
        lambda: observe(held, status="done"),
        lambda: observe(t.id, event_type="run_completed"),
    ):
        with pytest.raises(NotAllowed, match="plan"):
            call()
    assert ledger.claim(owner="ann") is None
    assert (t.plan, ledger.list_work()) == before


def test_a_step_can_keep_a_run_log_and_children_of_its_own(team, ledger):
    t = team(step("a"))
    started = t.start("a")
    Runs(ledger).record(started.step.work_id, "tool_call_finished", token=started.lease.token)
    ledger.create_work(parent_id=started.step.work_id)
    (t.folder / "a").touch()
    assert t.propose(started).status == "completed"
    assert all(verdict.valid for verdict in Runs(ledger).verify_all())


def test_the_database_refuses_what_the_journal_has_not_decided(team, ledger, database):
    t = team(step("a"), step("b"), step("c"))
    t.do("c")
    t.claim_success("b")
    t.start("a")
    a, b, c = (s.work_id for s in t.plan.steps)
    plain = ledger.create_work().work_id
    database.sql(
        """UPDATE runtime_work SET status = 'running', owner = 'x', lease_token = 'x',
           lease_expires_at = 1, waiting_kind = NULL, waiting_ref = NULL WHERE work_id = ?""",
        t.id,
    )
    done = "status = 'done', finished_at = 1, lease_token = NULL, lease_expires_at = NULL"
    again = "status = 'queued', finished_at = NULL, requeue_count = requeue_count + 1"
    for clause in database.conflict_clauses:
        for work_id, change in (
            (a, done), (t.id, done), (b, again), (c, again), (a, "claim_mode = 'open'"),
            (a, "parent_id = NULL"), (plain, "claim_mode = 'planned'"),
        ):  # fmt: skip
            with pytest.raises(database.Refused, match="plan"):
                database.sql(
                    f"UPDATE {clause} runtime_work SET {change} WHERE work_id = ?", work_id
                )
    with pytest.raises(database.Refused, match="plan is live"):
        database.sql("DELETE FROM runtime_work WHERE work_id = ?", b)
