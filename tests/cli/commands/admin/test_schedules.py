from worklane import Settings
from worklane.testing import ManualClock, sweep

CONFIG = """
[[schedule]]
name = "nightly"
cron = "30 2 * * *"
timezone = "Europe/Berlin"

[[schedule]]
name = "poll"
every = "15m"
missed = "skip"
"""


def test_schedules_shows_next_and_last_runs_and_misses(cli, open_ledger, tmp_path):
    assert "no schedules" in cli("schedules").out
    config = tmp_path / "schedules.toml"
    config.write_text(CONFIG)
    new = cli("schedules", "--config", config, "--json").json
    assert [(each["name"], each["last_run"]) for each in new] == [("nightly", None), ("poll", None)]

    clock = ManualClock(1_700_000_000)  # 2023-11-14T22:13:20Z
    ledger = open_ledger(clock=clock)
    ledger.settings = Settings.load(config)
    sweep(ledger)
    clock.advance("4h")
    sweep(ledger)
    shown = cli("schedules", "--config", config)
    assert "2023-11-16 02:30 CET  due  2023-11-15 02:30 CET  queued" in shown.out
    assert "poll: missed 16 runs" in shown.out
    assert "no monitor is running" in shown.err
    nightly, poll = cli("schedules", "--config", config, "--json").json
    assert nightly["next_run_at"] == "2023-11-16T01:30:00.000Z"
    assert nightly["last_run"]["source_run_id"] == "2023-11-15T01:30:00Z"
    assert (poll["every"], poll["last_skipped"]["status_reason"]) == (900, "missed")


def test_schedules_warns_of_a_step_that_is_no_interval(cli, live, tmp_path):
    (config := tmp_path / "c.toml").write_text(CONFIG.replace("30 2", "*/90 *"))
    shown = cli("schedules", "--config", config)
    assert (shown.status, 'write every = "90m"' in shown.err) == (0, True)
