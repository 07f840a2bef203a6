import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.support.outages import locked, unwritable
from tests.support.processes import eventually
from worklane import InvalidInput, Ledger, Settings, StorageError, status
from worklane.adapters import Observation, Recorder, spool
from worklane.adapters.spool import draining, write_health
from worklane.testing import sweep

IMPATIENT = {"storage": {"busy_timeout": "50ms"}}


def stage(name):
    return {"source": {"control": {"stage": name}}, **IMPATIENT}


def journal_of(recorder):
    return write_health.read(recorder._folder)


def test_a_thousand_calls_outlast_a_lock_and_an_unwritable_ledger(
    database, open_ledger, open_recorder, clock
):
    open_ledger().close()
    start, outcomes = clock.now(), set()
    for outage, numbers in ((locked, range(500)), (unwritable, range(500, 1000))):
        with outage(database), open_recorder(IMPATIENT) as recorder:
            for n in numbers:
                outcomes.add(recorder.on_message(n, text="hi").outcome)
                clock.advance(1)
            assert not recorder.flush()
            assert journal_of(recorder).degraded_since
    assert outcomes == {"spooled"}
    sweep(ledger := open_ledger())
    held = database.sql("SELECT source_id, created_at FROM runtime_work ORDER BY seq")
    assert held == [(str(n), start + n) for n in range(1000)]
    assert database.sql("SELECT count(*) FROM runtime_work_event") == [(1000,)]
    shown = status.of_ledger(ledger).to_json()
    assert (shown["state"], shown["spool"]["depth"], len(shown["recent"])) == ("ok", 0, 32)
    assert [notice["outcome"] for notice in shown["notices"]] == ["degraded", "recovered"]


def test_a_write_that_lands_after_its_caller_gave_up_lands_once(database, ledger, open_recorder):
    recorder = open_recorder()
    with locked(database):
        for n in range(3):
            seen = Observation(source="control", source_id=1, event_type="tick", detail=n)
            assert recorder.record(seen).outcome == "spooled"
    eventually(recorder.flush)
    sweep(ledger)
    [work] = ledger.list_work()
    assert [event.payload for event in ledger.events(work.work_id)[1:]] == [0, 1, 2]


def test_a_silent_server_is_waited_for_once_and_degrades_the_status(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgresql://u:hunter2@127.0.0.1:{silent.getsockname()[1]}/db"
        with Recorder(url) as recorder:
            assert recorder.on_control(0).outcome == "spooled"
            monkeypatch.setattr("worklane.adapters.recorder.SHADOW_TIMEOUT", 3600)
            eventually(lambda: recorder.on_control(1) and journal_of(recorder).degraded_since)
        shown = status.of_location(url, Settings(), timeout=0.1)
    assert (shown.state, shown.to_json()["degraded"]) == ("down", True)
    assert shown.spool.depth >= 2
    assert "hunter2" not in status.render(shown) + status.render(shown, "json")


def test_a_corrupt_ledger_is_left_alone_and_its_replacement_gets_everything(sqlite):
    (file := Path(sqlite.location)).write_bytes(junk := b"not a database" * 100)
    with Recorder(file) as recorder:
        recorder.on_ended("control", 1)
        assert not recorder.flush()
        assert (journal_of(recorder).error, file.read_bytes()) == ("corrupt", junk)
        file.unlink()
        eventually(recorder.flush)
        assert journal_of(recorder).degraded_since is None
    assert sqlite.sql("SELECT status FROM runtime_work") == [("done",)]


def test_a_spool_that_cannot_be_written_is_gone_around_in_order(database, ledger, open_recorder):
    recorder = open_recorder({"spool": {"dir": "/dev/null/spool"}, **IMPATIENT})
    with locked(database):
        recorder.on_control(1)
    recorder.on_control(2)
    eventually(recorder.flush)
    assert database.sql("SELECT source_id FROM runtime_work ORDER BY seq") == [("1",), ("2",)]


def test_wrong_arguments_raise_only_past_shadow_and_stay_out_of_the_log(sqlite, caplog):
    mistakes = [
        lambda r: r.on_control(None),
        lambda r: r.on_control("secret\0"),
        lambda r: r.on_control(1, payload={"secret": object()}),
        lambda r: r.on_control(1, prority=1),
        lambda r: r.on_ended("control", 1, status="secret"),
        lambda r: r.on_started("control", 1, at=1.8e12),
    ]
    shadow = Recorder(sqlite.location)
    strict = Recorder(sqlite.location, settings=Settings.from_table(stage("write_through")))
    for mistake in mistakes:
        assert mistake(shadow).outcome == "dropped"
        with pytest.raises(InvalidInput):
            mistake(strict)
    assert journal_of(shadow).count("rejected") == len(mistakes)
    assert "refused" in caplog.text and "secret" not in caplog.text
    assert not Path(sqlite.location).exists()


def test_write_through_raises_spools_nothing_and_goes_after_the_spool(
    database, ledger, open_recorder
):
    recorder = open_recorder(stage("write_through"))
    with locked(database), pytest.raises(StorageError):
        recorder.on_control("refused")
    assert journal_of(recorder).error == "locked"
    spool.append(recorder._folder, {"source": "control", "source_id": "earlier"})
    assert recorder.on_control("later").outcome == "created"
    order = database.sql("SELECT source_id FROM runtime_work ORDER BY seq")
    assert order == [("earlier",), ("later",)]
    assert journal_of(recorder).degraded_since is None


def test_only_authoritative_work_is_claimed(ledger, open_recorder):
    for name in ("shadow", "write_through", "authoritative"):
        recorder = open_recorder({"defaults": {"stage": name}})
        recorder.on_control(name, key="shared")
        assert recorder.flush()
    assert [lease.work.source_id for lease in ledger.claim_many(9, owner="a")] == ["authoritative"]


def test_only_an_authoritative_message_goes_to_an_inbox(ledger, open_recorder):
    for name in ("shadow", "write_through", "authoritative"):
        recorder = open_recorder({"defaults": {"stage": name}})
        intake = recorder.on_message(name, endpoint="ada", task="chat", inbox=True)
        assert recorder.flush()
    [lease] = ledger.claim_many(9, owner="a")
    assert (lease.work.work_id, lease.work.key) == (intake.work_id, "ada")
    assert [each.message_id for each in ledger._unread(intake.work_id)] == ["authoritative"]
    assert len(ledger.list_work()) == 3


def test_started_work_is_held_while_its_process_lives(ledger, open_recorder, clock, database):
    recorder = open_recorder({"defaults": {"renew_every": "50ms"}})
    recorder.on_started("control", 1)
    assert recorder.flush()
    clock.advance("1h")
    eventually(lambda: database.sql("SELECT active_at FROM runtime_work_owner") == [(clock.now(),)])
    sweep(ledger)
    assert ledger.list_work()[0].status == "running"
    recorder.close()
    clock.advance("1h")
    sweep(ledger)
    assert ledger.list_work()[0].status == "timeout"


def test_threads_share_a_recorder(sqlite):
    with Recorder(sqlite.location) as recorder:

        def host(name):
            for n in range(20):
                recorder.on_started("control", f"{name}{n}")
                recorder.on_ended("control", f"{name}{n}")

        threads = [threading.Thread(target=host, args=name) for name in "abcd"]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert recorder.flush(60)
    assert sqlite.sql("SELECT status, count(*) FROM runtime_work GROUP BY 1") == [("done", 80)]


HOST = """
import os, sys
from worklane.adapters import Observation, Recorder
recorder = Recorder(sys.argv[1])
def tick(name):
    recorder.record_later(Observation(source="control", source_id=name, event_type="tick"))
tick("before")
child = os.fork()
tick("parent" if child else "child")
if child:
    os.wait()
"""


def test_queued_observations_survive_exit_and_are_not_doubled_by_a_fork(sqlite):
    with Ledger(sqlite.location) as ledger:
        subprocess.run([sys.executable, "-c", HOST, sqlite.location], check=True, timeout=60)
        sweep(ledger)
        seen = {work.source_id: len(ledger.events(work.work_id)) for work in ledger.list_work()}
        assert spool.is_empty(draining.folder_of(sqlite.location, ledger.settings))
    assert seen == {"before": 2, "parent": 2, "child": 2}


def test_a_wrong_stage_is_refused_with_the_right_one():
    with pytest.raises(InvalidInput, match=r"source\.control\.stage.*'shadow'"):
        Settings.from_table(stage("shadw"))
