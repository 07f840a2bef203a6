import json

import pytest

from tests.support.tampering import edit
from worklane import Runs


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def run(live):
    runs = Runs(live)
    work_id = runs.start("agent", "pay the bill").work_id
    for _ in range(2):
        runs.record(work_id, "execution_succeeded", step="pay\x1b", kind="payment", key="k")
    return work_id


def test_events_and_show_mark_a_skipped_effect(cli, run):
    assert [e["status"] for e in cli("events", run, "--json").json][1:] == ["recorded", "skipped"]
    listed, shown = cli("events", run).out, cli("show", run).out
    assert "execution_succeeded (skipped)" in listed
    assert "execution_succeeded pay\\x1b (payment, skipped) by agent" in shown
    assert "events 3, blocked effects 1" in shown
    assert "\x1b" not in listed + shown


def test_resume_gives_the_packet_and_a_token_that_works(cli, run):
    sealed = cli("checkpoint", run, "--next-action", "mail", "--json").json
    resumed = cli("resume", run, "--json").json
    packet = resumed["packet"]
    assert (packet["version"], packet["checkpoint_id"]) == (1, sealed["checkpoint_id"])
    assert (packet["blocked_keys"], packet["suggested_next_action"]) == (["k"], "mail")
    assert cli("checkpoint", run, "--token", resumed["lease_token"]).status == 0
    assert cli("resume", run).out.split()[0] == run
    assert cli("checkpoint", run, "--token", resumed["lease_token"]).status == 5


def test_plain_work_needs_an_owner_to_resume_and_has_no_packet(cli, held):
    held.wait("user", "ref")
    assert cli("resume", held.work.work_id).status == 2
    assert "packet" not in cli("resume", held.work.work_id, "--owner", "me", "--json").json


def test_verify_fails_and_names_the_place_until_the_history_is_accepted(cli, live, run, held):
    cli("checkpoint", run)
    assert cli("verify", "--all")[:2] == (0, "2 checked, 0 failed\n")
    edit(live, "DELETE FROM runtime_work_event WHERE event_id = 4")
    for failed in (cli("verify", run), cli("verify", "--all")):
        assert failed.status == 4
        assert f"{run} FAILED checkpoints: event 4 was removed" in failed.out
    report = json.loads(cli("verify", "--all", "--json").out)
    assert (report["checked"], report["failed"][0]["problems"][0]["event_id"]) == (2, 4)
    assert (cli("resume", run).status, live.get(run).status) == (4, "waiting_user")
    assert [cli("checkpoint", run, "--accept").status, cli("verify", run).status] == [0, 0]


def test_verify_wants_an_id_or_all(cli, run):
    assert [cli("verify").status, cli("verify", run, "--all").status] == [2, 2]
