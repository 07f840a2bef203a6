import pytest

from tests.support.tampering import edit
from worklane import InvalidInput, Ledger, Runs, Settings
from worklane.durable.checkpoints import sealing
from worklane.durable.checkpoints.review import NeedsReview
from worklane.settings.checkpoints import KEY_VARIABLE
from worklane.store.admin import copying
from worklane.store.durable import seals

KEY = "a key that is long enough"


@pytest.fixture
def runs(ledger):
    return Runs(ledger)


def test_each_checkpoint_by_policy_hashes_only_the_new_events(ledger, runs):
    run = runs.start("agent", policy={"checkpoint_every": 3})
    for _ in range(10):
        runs.record(run.work_id, "tool_call_started")
        runs.record(run.work_id, "tool_call_finished")
    _, sealed = ledger._store.read(lambda tx: seals.history(tx, run.work_id))
    assert [len(seal.hashes()) for seal in sealed] == [10, 7, 7]
    assert [seal.previous for seal in sealed] == [None, sealed[0].seal, sealed[1].seal]


def test_seals_survive_a_copy_there_and_back(sqlite, postgres, tmp_path):
    with Ledger(sqlite.location) as first, Ledger(postgres.location) as second:
        run = Runs(first).start("zoë", "日本語")
        odd = {"z": 1e-7, "a": "\0\ud800😀", "n": 1.0}
        Runs(first).record(run.work_id, "execution_succeeded", payload=odd, kind="payment", key="k")
        Runs(first).checkpoint(run.work_id)
        copying.copy(first._store, second._store, lambda *_: None)
        assert (
            Runs(second).record(run.work_id, "execution_succeeded", kind="payment", key="k").skipped
        )
        Runs(second).record(run.work_id, "run_completed", payload=odd)
        with Ledger(tmp_path / "back.db") as third:
            copying.copy(second._store, third._store, lambda *_: None)
            verdict = Runs(third).verify(run.work_id)
    assert (verdict.problems, len(verdict.checkpoints)) == ((), 2)


def test_deleting_a_finished_run_leaves_nothing_behind(database, runs):
    run = runs.start("agent")
    runs.record(run.work_id, "execution_succeeded", kind="payment", key="k")
    runs.record(run.work_id, "run_completed")
    database.sql("DELETE FROM runtime_work")
    for table in ("runtime_work_checkpoint", "runtime_work_effect"):
        assert database.sql(f"SELECT count(*) FROM {table}") == [(0,)]


def test_with_a_key_a_forger_who_recomputes_the_hashes_is_found_out(ledger, runs, monkeypatch):
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    run = runs.start("agent")
    runs.checkpoint(run.work_id)
    assert runs.verify(run.work_id).valid
    [stored] = ledger._store.read(lambda tx: seals.history(tx, run.work_id))[1]
    for algorithm, found in ((stored.algorithm, "does not match"), ("sha256", "plain hash")):
        forged = sealing.seal_of(stored._replace(algorithm=algorithm), None)
        edit(
            ledger,
            f"UPDATE runtime_work_checkpoint SET algorithm = '{algorithm}', seal = '{forged}'",
        )
        assert found in runs.verify(run.work_id).problems[0].message


def test_a_missing_or_wrong_key_is_an_error_and_no_verdict(ledger, runs, monkeypatch):
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    run = runs.start("agent")
    runs.checkpoint(run.work_id)
    monkeypatch.setenv(KEY_VARIABLE, KEY[::-1])
    with pytest.raises(InvalidInput, match="another is set"):
        runs.verify(run.work_id)
    monkeypatch.delenv(KEY_VARIABLE)
    for call in (runs.verify, runs.resume, runs.checkpoint):
        with pytest.raises(InvalidInput, match="none is set"):
            call(run.work_id)
    assert [p.check for verdict in runs.verify_all() for p in verdict.problems] == ["key"]
    runs.record(run.work_id, "run_completed")  # kept, and left unsealed
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    assert (ledger.get(run.work_id).status, runs.verify(run.work_id).valid) == ("done", True)


def test_accepting_moves_a_run_to_a_new_key(runs, monkeypatch):
    run = runs.start("agent")
    runs.checkpoint(run.work_id)
    monkeypatch.setenv(KEY_VARIABLE, KEY)
    assert not runs.verify(run.work_id).valid
    assert runs.accept(run.work_id).algorithm == "hmac-sha256"
    assert runs.verify(run.work_id).valid


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "key").write_text(f"{KEY}\r\n", encoding=encoding)
    settings = Settings.from_table({"checkpoints": {"key_file": "key"}}, tmp_path)
    assert settings.checkpoints.key() == KEY.encode()
    assert KEY not in repr(settings)


def test_a_key_that_is_empty_or_unreadable_is_never_taken_for_no_key(tmp_path, monkeypatch):
    settings = Settings.from_table({"checkpoints": {"key_file": "absent"}}, tmp_path)
    with pytest.raises(InvalidInput, match="cannot read"):
        settings.checkpoints.key()
    monkeypatch.setenv(KEY_VARIABLE, "")
    with pytest.raises(InvalidInput, match="16 to 1024"):
        settings.checkpoints.key()


def test_a_failed_resume_parks_the_run_until_an_operator_accepts_it(ledger, runs):
    run = runs.start("agent")
    entry = runs.record(run.work_id, "plan_locked")
    runs.checkpoint(run.work_id)
    edit(ledger, f"UPDATE runtime_work_event SET actor = 'x' WHERE event_id = {entry.event_id}")
    for _ in range(2):
        with pytest.raises(NeedsReview, match=f"event {entry.event_id} "):
            runs.resume(run.work_id)
    assert ledger.get(run.work_id).status == "waiting_user"
    assert f"event {entry.event_id} " in ledger.events(run.work_id)[-1].message
    with pytest.raises(NeedsReview):
        runs.record(run.work_id, "run_completed")
    runs.accept(run.work_id)
    assert f"event {entry.event_id} " in runs.events(run.work_id)[-1].payload["accepted"][0]
    assert runs.resume(run.work_id).work.status == "running"
    edit(ledger, f"UPDATE runtime_work_event SET actor = 'y' WHERE event_id = {entry.event_id}")
    assert not runs.verify(run.work_id).valid


def test_a_replay_does_not_trust_an_edited_journal(ledger, runs, job, outside):
    pay = outside()

    def handler(ctx):
        ctx.effect("pay", pay, kind="payment")
        return ctx.wait_user("ok")

    job.execute(handler)
    assert len(runs.summary(job.id).packet.unresolved_approvals) == 1
    ledger.reply("ok", True)
    assert runs.summary(job.id).packet.unresolved_approvals == ()
    edit(ledger, "DELETE FROM runtime_work_event WHERE event_type = 'execution_succeeded'")
    assert (job.execute(handler).waiting_ref, pay.calls) == (f"review:{job.id}", 1)


def test_a_handlers_run_is_sealed_to_its_end(ledger, runs, job, outside):
    job.execute(lambda ctx: ctx.effect("pay", outside(), kind="payment"))
    assert (runs.verify(job.id).problems, runs.verify(job.id).unsealed_events) == ((), 0)
    assert len(runs.summary(job.id).packet.blocked_keys) == 1
    edit(ledger, "UPDATE runtime_work SET result_json = '1'")
    assert "result" in runs.verify(job.id).problems[0].message
