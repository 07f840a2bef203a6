from worklane import Runs


def test_renewals_fold_into_one_line_but_not_in_json(cli, ledger):
    lease = ledger.claim(ledger.create_work().work_id, owner="me")
    for _ in range(5):
        lease.renew()
    shown = cli("show", lease.work.work_id).out
    assert shown.count("lease_renewed") == 1
    assert "lease_renewed 5 times" in shown
    story = cli("show", lease.work.work_id, "--json").json
    assert (list(story), len(story["events"])) == (["work", "events"], 7)


def test_it_ends_with_what_happens_next(cli, live):
    first, second = (live.create_work(key="chat-42").work_id for _ in range(2))
    assert cli("show", second).out.endswith(f"behind {first} on key chat-42\n")


def test_a_summary_cannot_pass_for_an_entry(cli, held):
    held.close_out(summary="ok\nstatus    failed " + "word " * 50)
    lines = cli("show", held.work.work_id).out.splitlines()
    assert [line for line in lines if line.startswith("status")] == ["status    done"]
    assert max(map(len, lines)) <= 80


def test_an_ambiguous_id_is_refused(cli, live, held):
    live.create_work()
    assert cli("show", held.work.work_id[:4]).status == 2


def test_only_a_deadline_that_will_come_is_shown(cli, live, held):
    held.wait("user", "r")
    assert "deadline_at=" in cli("show", held.work.work_id).out
    work_id = Runs(live).start("agent").work_id
    Runs(live).record(work_id, "approval_requested")
    assert "deadline_at=" not in cli("show", work_id).out
