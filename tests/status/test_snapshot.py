import json
from hashlib import sha256
from pathlib import Path

from tests.support.outages import locked
from worklane import Ledger, Settings, status
from worklane.adapters import Recorder
from worklane.cli import app
from worklane.monitor.daemon import Monitor
from worklane.monitor.sweep import Sweeper


def test_a_failed_sweep_degrades_until_a_write_succeeds(database, open_ledger):
    ledger = open_ledger({"storage": {"busy_timeout": "50ms"}})
    sweeper, words = Sweeper(ledger), [status.of_ledger(ledger).state]
    with locked(database):
        sweeper.sweep()
    for step in (ledger.list_work, sweeper.sweep):
        step()
        words.append(status.of_ledger(ledger).state)
    assert words == ["unmonitored", "degraded", "ok"]


def test_every_surface_shows_one_snapshot_with_hashed_ids(sqlite, capsys):
    with Recorder(sqlite.location) as recorder:
        recorder.on_message("secret-id", endpoint="secret-chat", text="secret words")
        assert recorder.flush()
    outputs = []
    for flags in ([], ["--short"], ["--json"]):
        assert app.main(["status", "--db", sqlite.location, *flags]) == 1
        outputs.append(capsys.readouterr().out)
    text, word, shown = outputs[0], outputs[1], json.loads(outputs[2])
    with Ledger(sqlite.location) as ledger:
        health = Monitor(ledger).health()
    assert word == "unmonitored\n" and text.startswith(f"state: {word}")
    assert all(health[name] == shown[name] for name in shown.keys() - {"taken_at", "oldest_age"})
    assert shown["histogram"]["create"] == {"ok": 1}
    assert shown["recent"][-1]["id"] == sha256(b"conversation:secret-id").hexdigest()[:12]
    assert shown["recent"][-1]["id"] in text
    assert "secret" not in "".join(outputs)


def test_a_dead_ledger_gives_the_same_fields(sqlite, tmp_path, capsys):
    Ledger(tmp_path / "sound.db").close()
    sound = status.of_location(tmp_path / "sound.db", Settings()).to_json()
    Path(sqlite.location).write_text("not a database" * 100)
    assert app.main(["status", "--json", "--db", sqlite.location]) == 1
    shown = json.loads(capsys.readouterr().out)
    assert (shown["state"], shown["counts"], shown.keys()) == ("down", None, sound.keys())


def test_the_log_does_not_quote_an_unexpected_error(sqlite, caplog):
    with Ledger(sqlite.location) as ledger:
        sweeper = Sweeper(ledger)
        sweeper.duties["broken"] = lambda _: int("secret words")
        sweeper.sweep()
    assert "broken: unexpected ValueError" in caplog.text and "secret" not in caplog.text


def test_a_monitor_with_a_failing_duty_is_not_taken_for_none(open_ledger, clock, tmp_path):
    (pointer := tmp_path / "pointer").mkdir()
    ledger = open_ledger({"monitor": {"pointer": str(pointer)}})
    sweeper = Sweeper(ledger)
    sweeper.sweep()
    found = status.of_ledger(ledger)
    shown = found.to_json()
    assert (shown["state"], shown["monitor_alive"]) == ("degraded", True)
    assert shown["failing_duties"] == ["pointer"]
    assert "monitor: the monitor runs, but fails at pointer" in status.render(found)
    clock.advance(6)
    assert status.of_ledger(ledger).state == "unmonitored"
    Sweeper(open_ledger()).sweep()  # a second monitor, which is well
    sweeper.sweep()
    assert status.of_ledger(ledger).state == "ok"


def test_a_failing_duty_does_not_keep_the_degraded_flag_set(database, open_ledger, tmp_path):
    ledger = open_ledger({"storage": {"busy_timeout": "50ms"}, "monitor": {"pointer": "."}})
    sweeper = Sweeper(ledger)
    with locked(database):
        sweeper.sweep()
    assert list(sweeper.sweep().errors) == ["pointer"]
    assert not status.of_ledger(ledger).to_json()["degraded"]
