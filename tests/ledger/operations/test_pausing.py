"""Pauses of tasks and sources: what they hold, and what they leave alone."""

import asyncio
import random
import threading

import pytest

from tests.support.plans import Team, step
from tests.support.processes import eventually
from worklane import App, AsyncLedger, InvalidInput, Ledger, NewWork, NotAllowed, Runs, Worker
from worklane.adapters import Recorder
from worklane.ledger import maintenance
from worklane.ledger.rules import claims
from worklane.ledger.views import overview
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import Sweeper
from worklane.store.work import queue
from worklane.testing import drain, sweep

SOON = {"start_timeout": "1m"}


def claimed(ledger, limit=50, **options):
    return [lease.work.work_id for lease in ledger.claim_many(limit, owner="w", **options)]


def app_of(*tasks):
    app = App()
    for name in tasks:
        app.task(name)(lambda ctx, payload: None)
    return app


@pytest.mark.parametrize("seed", [1, 1000])
def test_every_claim_takes_what_is_not_paused_in_the_usual_order(ledger, seed):
    chance, ready, paused = random.Random(seed), [], set()
    sources, tasks = ("manual", "control", "conversation"), ("a", "b", "manual")
    subjects = [*(("task", t) for t in tasks), *(("source", s) for s in sources)]
    for _ in range(40):
        ready += ledger.create_many(
            NewWork(
                chance.choice(sources),
                task=chance.choice((*tasks, None)),
                priority=chance.randrange(3),
            )
            for _ in range(3)
        )
        kind, name = subject = chance.choice(subjects)
        (ledger.unpause if subject in paused else ledger.pause)(**{kind: name})
        paused ^= {subject}
        source = chance.choice((None, None, *sources))
        wanted = chance.choice((None, None, ["a"], ["a", "b"]))
        free = [
            work
            for work in sorted(ready, key=lambda work: (work.priority, work.seq))
            if not paused & {("task", work.task), ("source", work.source_system)}
        ]
        found, _ = ledger._store.read(lambda tx: queue.tasks_with_work(tx, tasks))
        assert set(found) == {work.task for work in free} - {None}
        expected = [
            work.work_id
            for work in free
            if source in (None, work.source_system) and (not wanted or work.task in wanted)
        ][:3]
        assert claimed(ledger, 3, source=source, task=wanted) == expected
        ready = [work for work in ready if work.work_id not in expected]


def test_running_work_finishes_and_a_drain_ends_with_paused_work_left(ledger, open_ledger):
    running = ledger.claim(ledger.create_work(task="bad").work_id, owner="w")
    held, other = ledger.create_work(task="bad"), ledger.create_work(task="good")
    receipt = ledger.pause(task="bad")
    assert (receipt.outcome, receipt.queued, receipt.running) == ("paused", 1, 1)
    running.renew()
    assert running.close_out().status == "done"
    Worker(app_of("bad", "good"), open_ledger()).run(drain=True)
    assert [ledger.get(w.work_id).status for w in (held, other)] == ["queued", "done"]
    ledger.unpause(task="bad")
    drain(app_of("bad"), ledger)
    assert ledger.get(held.work_id).status == "done"


def test_a_claim_by_id_and_a_resume_are_refused_until_the_unpause(ledger):
    queued, waits = ledger.create_work(task="t"), ledger.create_work(task="t")
    ledger.claim(waits.work_id, owner="w").wait("user", "ref")
    ledger.pause(task="t")
    for take, work in ((ledger.claim, queued), (ledger.resume, waits)):
        with pytest.raises(NotAllowed, match="while the task 't' is paused"):
            take(work.work_id, owner="w")
    ledger.unpause(task="t")
    assert ledger.claim(queued.work_id, owner="w") and ledger.resume(waits.work_id, owner="w")


def test_track_waits_for_the_unpause_and_keeps_its_reservation(ledger, clock):
    def track():
        with ledger.track(source_id="job"):
            pass

    ledger.pause(source="manual")
    (thread := threading.Thread(target=track, daemon=True)).start()
    eventually(lambda: ledger.status().pauses[0].queued == 1)
    clock.advance("1d")
    sweep(ledger)
    assert ledger.find("manual", "job").status == "queued"
    ledger.unpause(source="manual")
    thread.join(30)
    assert ledger.find("manual", "job").status == "done"


@pytest.mark.parametrize("stage", ["shadow", "authoritative"])
def test_a_start_that_another_system_reports_is_still_recorded(open_ledger, database, clock, stage):
    ledger = open_ledger({"source": {"control": {"stage": stage}}})
    ledger.pause(source="control")
    with Recorder(database.location, settings=ledger.settings, clock=clock) as recorder:
        recorder.on_control("7", command="check")
        recorder.on_started("control", "7", owner="host")
        recorder.flush()
    assert ledger.find("control", "7").status == "running"


def test_outside_runs_and_plan_steps_are_not_held(ledger, tmp_path):
    ledger.pause(source="manual")
    assert ledger.get(Runs(ledger).start("agent").work_id).status == "running"
    team = Team(ledger, tmp_path, step("a", validator="orchestrator_approval"))
    team.start("a")
    assert team.item("a").status == "running"


@pytest.mark.parametrize("swept_meanwhile", [True, False])
def test_paused_work_gets_its_whole_start_timeout_from_the_unpause(ledger, clock, swept_meanwhile):
    def new(**options):
        return ledger.create_work(task="t", policy=SOON, **options).work_id

    retried, woken, requeued = (ledger.claim(new(), owner="w") for _ in range(3))
    app = App()
    app.task("t")(lambda ctx, _: ctx.wait_user("step"))
    journaled = new()
    drain(app, ledger)
    ids = [journaled, new(), new(key="k"), new(key="k")]
    other = ledger.create_work(task="other", policy=SOON).work_id
    clock.advance("59s")
    ledger.pause(task="t")
    retried.fail("rate_limit", retry_after="1s")
    woken.wait("user", "ref")
    ledger.reply("ref")
    ledger.reply("step")
    ledger.requeue(requeued.close_out("failed").work_id)
    ids += [new(), new(delay="1m"), *(lease.work.work_id for lease in (retried, woken, requeued))]

    def statuses_after(duration):
        clock.advance(duration)
        sweep(ledger)
        return {ledger.get(work_id).status for work_id in ids}

    assert statuses_after("10m") == {"queued"}
    assert ledger.get(other).status == "timeout"
    assert "times out" not in ledger._what_next(ledger.get(new()))
    if swept_meanwhile:
        assert statuses_after("1d") == {"queued"}
    else:
        clock.advance("1d")
    ledger.unpause(task="t")
    assert statuses_after(0) == statuses_after("59s") == {"queued"}
    assert "checkpoint_sealed" not in [e.event_type for e in ledger.events(journaled)][-1:]
    assert statuses_after("1s") == {"timeout"}


def test_an_item_under_two_pauses_counts_from_the_end_of_the_last(ledger, clock):
    work_id = ledger.create_work(task="t", policy=SOON).work_id
    ledger.pause(task="t"), ledger.pause(source="manual")
    for unpause in ({"task": "t"}, {"source": "manual"}):
        clock.advance("1h")
        assert Sweeper(ledger, assume_no_pause=True).sweep().done["timeouts"] == 0
        assert not claimed(ledger)
        ledger.unpause(**unpause)
    sweep(ledger)
    assert ledger.get(work_id).deadline_at == clock.now() + 60


def test_paused_work_is_not_old_and_ages_from_the_unpause(ledger, clock):
    def ages():
        ageing = [item.work.task for item in overview.read(ledger).attention.ageing]
        return ledger.status().oldest_age.get("queued"), ageing

    ledger.create_work(task="t")
    ledger.pause(task="t")
    clock.advance("1h")
    assert ages() == (None, [])
    other = ledger.create_work(task="other")
    clock.advance("20m")
    ledger.unpause(task="t")
    clock.advance("1m")
    assert ages() == (21 * 60, ["other"])
    ledger.cancel(other.work_id)
    assert ages() == (60, [])
    clock.advance("15m")
    assert ages() == (16 * 60, ["t"])


def test_repeating_changes_nothing_and_status_says_who_since_when_and_how_many(ledger, clock):
    ledger.create_many([NewWork(task="t", key="k"), NewWork(task="t", key="k"), NewWork()])
    since = clock.now()
    ledger._as_actor("ana").pause(task="t")
    clock.advance("1m")
    assert ledger.pause(task="t").outcome == "already_paused"
    ledger.pause(source="MANUAL")
    shown = [(p.task, p.source, p.actor, p.since, p.queued) for p in ledger.status().pauses]
    assert shown == [("t", None, "ana", since, 2), (None, "manual", "operator", since + 60, 3)]
    assert [ledger.unpause(task="t").outcome for _ in "12"] == ["unpaused", "not_paused"]
    assert asyncio.run(AsyncLedger(ledger).pause(task="t")).outcome == "paused"


def test_a_task_that_nothing_has_used_is_paused_with_a_warning(ledger, caplog):
    ledger.cancel(ledger.create_work(task="Invoice").work_id)
    assert ledger.pause(task="Invoice").warning is None
    assert "did you mean 'Invoice'?" in ledger.unpause(task="invoice").warning
    assert "did you mean 'Invoice'?" in ledger.pause(task="invoce").warning
    assert ledger.pause(task="x' OR ?").warning.endswith("check its name")
    assert "'invoce'" in caplog.text and len(ledger.status().pauses) == 3


@pytest.mark.parametrize(
    "given", [{}, {"task": "t", "source": "manual"}, {"task": ""}, {"source": "manul"}]
)
def test_anything_but_one_task_or_one_source_is_refused(sqlite, given):
    with Ledger(sqlite.location) as ledger:
        for change in (ledger.pause, ledger.unpause):
            with pytest.raises(InvalidInput):
                change(**given)


def test_pause_returns_only_after_a_claim_that_was_under_way(ledger, open_ledger):
    work_id = ledger.create_work(task="t").work_id
    claiming, returned = threading.Event(), threading.Event()

    def slow_claim(tx):
        claims.claim_next(tx, claims.Claimer("w"), 1)
        claiming.set()
        returned.wait(0.3)

    (thread := threading.Thread(target=open_ledger()._store.write, args=[slow_claim])).start()
    assert claiming.wait(30)
    ledger.pause(task="t")
    status = ledger.get(work_id).status
    returned.set()
    thread.join()
    assert status == "running"


def test_an_unpause_is_announced_to_idle_workers(ledger, open_ledger):
    store = open_ledger()._store
    ledger.pause(task="t")
    if store.is_remote:  # wait for the wake-up that comes when it starts to listen
        store.wait_for_change(0, 30)
    mark = store.mark()
    ledger.unpause(task="t")
    store.wait_for_change(mark, 30)
    assert store.mark() != mark


def test_a_paused_backlog_adds_no_steps_to_a_claim_of_other_work(sqlite):
    def steps(ledger):
        def claim(tx):
            counted = []
            connection = tx._cursor.connection
            connection.set_progress_handler(lambda: counted.append(1), 10)
            for tasks in (None, ("bad", "good")):
                assert claims.claim_next(tx, claims.Claimer("w", tasks=tasks), 1)
            connection.set_progress_handler(None, 0)
            return len(counted)

        ledger.create_many([NewWork(), NewWork(task="good")])
        return ledger._store.write(claim)

    with Ledger(sqlite.location) as ledger:
        for subject in ({"task": "bad"}, {"source": "control"}):
            ledger.pause(**subject)
            ledger.create_work("control", task="bad")
            before = steps(ledger)
            ledger.create_many(NewWork("control", task="bad") for _ in range(500))
            assert steps(ledger) < before * 1.2
            ledger.unpause(**subject)


def test_a_copy_keeps_the_pauses(ledger, tmp_path):
    ledger.create_work(task="t")
    ledger.pause(task="t")
    with Ledger(tmp_path / "copy.db") as copy:
        maintenance.copy(ledger, copy, lambda *_: None)
        assert copy.status().pauses == ledger.status().pauses and not claimed(copy)


def test_the_gauges_show_each_pause_and_how_many_items_it_holds(ledger):
    ledger.create_work(task='a"b')
    ledger.pause(task='a"b')
    sample = Metrics(ledger, ()).registry.get_sample_value
    assert sample("worklane_paused_items", {"kind": "task", "name": 'a"b'}) == 1
    assert sample("worklane_pauses") == 1


def test_only_a_hundred_pauses_get_a_series(ledger):
    for n in range(101):
        ledger.pause(task=f"task-{n}")
    families = {each.name: each.samples for each in Metrics(ledger, ()).registry.collect()}
    assert len(families["worklane_paused_items"]) == 100
    assert families["worklane_pauses"][0].value == 101
