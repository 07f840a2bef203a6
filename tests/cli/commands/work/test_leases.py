import json

import pytest


@pytest.fixture
def pointer(tmp_path, monkeypatch):
    (config := tmp_path / "c.toml").write_text('[monitor]\npointer = "out/active.json"')
    monkeypatch.setenv("WORKLANE_CONFIG", str(config))
    return tmp_path / "out/active.json"


def test_claim_prints_an_id_and_a_token_that_renews(cli, live):
    live.create_work(task="other")
    wanted = live.create_work(task="mine").work_id
    work_id, token = cli("claim", "--owner", "me", "--task", "mine").out.split()
    assert work_id == wanted
    before = live.get(work_id).lease_expires_at
    assert cli("renew", work_id, "--token", token).status == 0
    assert live.get(work_id).lease_expires_at > before
    assert token not in cli("show", work_id, "--json").out + cli("list", "--json").out


def test_renew_needs_the_right_token(cli, held):
    assert cli("renew", held.work.work_id).status == 2
    assert cli("renew", held.work.work_id, "--token", "stale").status == 5


def test_held_work_cannot_be_claimed_by_id(cli, held):
    assert cli("claim", held.work.work_id, "--owner", "me").status == 4


def test_resume_hands_over_a_new_token(cli, live, held):
    held.wait("user", "r")
    work = cli("resume", held.work.work_id, "--owner", "me", "--incarnation", "b", "--json").json
    assert work["lease_token"] != held.token
    assert live.renew(work["work_id"], token=work["lease_token"]).incarnation == "b"


def test_activity_records_the_owners_incarnation(cli, live):
    assert cli("activity", "me", "--incarnation", "boot-2") == (0, "", "")
    work_id = live.create_work().work_id
    assert live.claim(work_id, owner="me").work.incarnation == "boot-2"


@pytest.mark.parametrize(
    "ending",
    ["cancel", "close-out --status done", "fail --error-class x", "waiting --kind user --ref r"],
)
def test_the_pointer_follows_what_runs(cli, live, pointer, ending):
    work_id = live.create_work().work_id
    cli("claim", "--owner", "me")
    assert [item["work_id"] for item in json.loads(pointer.read_text())["active"]] == [work_id]
    cli(*ending.split(), work_id)
    assert json.loads(pointer.read_text())["active"] == []


def test_a_pointer_that_cannot_be_written_only_warns(cli, live, pointer):
    pointer.parent.write_text("a file in the folder's place")
    live.create_work()
    claimed = cli("claim", "--owner", "me", "--json")
    assert claimed.json["lease_token"]
    assert "cannot write" in json.loads(claimed.err)["warning"]
