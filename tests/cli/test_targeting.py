import pytest

pytestmark = pytest.mark.parametrize(
    "act",
    [
        ("close-out", "--status", "done"),
        ("fail", "--error-class", "validation"),
        ("waiting", "--kind", "user", "--ref", "r"),
    ],
    ids=lambda act: act[0],
)


def test_a_token_from_the_environment_makes_it_the_holders_act(cli, live, held, act, monkeypatch):
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", held.token)
    assert cli(*act, held.work.work_id[:-3]).status == 0
    assert live.events(held.work.work_id)[-1].actor == "agent-1"


def test_without_a_token_it_is_an_operators_act(cli, live, held, act):
    assert cli(*act, held.work.work_id).status == 0
    assert live.events(held.work.work_id)[-1].actor.startswith("operator:")


@pytest.mark.parametrize(("token", "status"), [("stale", 5), ("", 2), (" ", 2)])
def test_a_stale_or_empty_token_changes_nothing(cli, live, held, act, monkeypatch, token, status):
    assert cli(*act, held.work.work_id, "--token", token).status == status
    monkeypatch.setenv("WORKLANE_WORK_ID", held.work.work_id)
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", token)
    assert cli(*act, held.work.work_id).status == status
    assert live.get(held.work.work_id).status == "running"


def test_one_items_token_is_not_dropped_for_another(cli, live, held, act, monkeypatch):
    other = live.claim(live.create_work().work_id, owner="agent-2")
    monkeypatch.setenv("WORKLANE_WORK_ID", held.work.work_id)
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", held.token)
    refused = cli(*act, other.work.work_id)
    assert refused.status == 2
    assert held.work.work_id in refused.err
    assert cli(*act, other.work.work_id, "--token", other.token).status == 0
