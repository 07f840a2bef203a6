import json
from pathlib import Path

import pytest


def levels(outcome):
    return {check["check"]: check["level"] for check in json.loads(outcome.out)["checks"]}


def test_status_fails_until_a_monitor_has_swept(cli, held):
    before = cli("status", "--json")
    assert (before.status, json.loads(before.err)["error"]) == (1, "no_monitor")
    assert json.loads(before.out)["counts"]["running"] == 1
    cli("monitor", "--once")
    after = cli("status")
    assert (after.status, after.err) == (0, "")
    assert "monitor: swept" in after.out


def test_doctor_passes_a_sound_ledger_and_warns_of_no_monitor(cli, live):
    report = cli("doctor", "--json")
    assert report.json["ok"]
    assert levels(report).items() >= {("schema", "ok"), ("monitor", "warning")}


def test_doctor_does_not_create_a_missing_ledger(cli, tmp_path):
    report = cli("doctor", "--db", tmp_path / "typo/work.db")
    assert report.status == 1
    assert "there is no ledger" in report.out
    assert not (tmp_path / "typo").exists()


@pytest.mark.parametrize("content", [b"", b"not a database" * 100], ids=["empty", "text"])
def test_doctor_reports_another_kind_of_file_untouched(cli, tmp_path, content):
    (file := tmp_path / "other").write_bytes(content)
    assert levels(cli("doctor", "--json", "--db", file))["ledger"] == "error"
    assert file.read_bytes() == content


def test_doctor_goes_on_after_bad_settings(cli, live, tmp_path):
    (config := tmp_path / "c.toml").write_text("[defaults]\nlease_tll = 1")
    report = cli("doctor", "--json", "--config", config)
    assert report.status == 1
    assert levels(report).items() >= {("settings", "error"), ("schema", "ok")}


def test_doctor_reports_damaged_pages(cli, sqlite):
    cli("submit", "--db", sqlite.location)
    [(page,)] = sqlite.sql("SELECT rootpage FROM sqlite_schema WHERE name = 'runtime_work'")
    [(size,)] = sqlite.sql("PRAGMA page_size")
    with Path(sqlite.location).open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)
    report = cli("doctor", "--json", "--db", sqlite.location)
    assert (report.status, levels(report)["integrity"]) == (1, "error")
