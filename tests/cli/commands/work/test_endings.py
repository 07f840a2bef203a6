def test_close_out_records_every_option_and_may_be_repeated(cli, held):
    flags = "--status done --summary sent --output a --output b --result [1] --json"
    line = ("close-out", held.work.work_id, "--token", held.token, *flags.split())
    work = cli(*line).json
    assert (work["summary"], work["outputs"], work["result"]) == ("sent", ["a", "b"], [1])
    assert cli(*line).json == work
    assert cli("close-out", held.work.work_id, "--status", "failed").status == 4


def test_fail_says_when_the_retry_comes(cli, held):
    failed = cli("fail", held.work.work_id, "--error-class", "rate_limit", "--retry-after", "90m")
    assert "retry_scheduled: retry 2 of 3 in 1h" in failed.out


def test_cancel_takes_the_children_whatever_token_is_set(cli, live, held, monkeypatch):
    child = live.create_work(parent_id=held.work.work_id)
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", "another")
    assert cli("cancel", held.work.work_id).out == f"{held.work.work_id} cancelled\n"
    assert live.get(child.work_id).status == "cancelled"


def test_cancelling_a_finished_parent_says_what_that_did(cli, live, held):
    parent = held.work.work_id
    child = live.create_work(parent_id=parent).work_id
    held.close_out()
    assert "stays done, and its descendants are cancelled" in cli("cancel", parent).out
    assert live.get(child).status == "cancelled"
