from tests.support.finished import finish


def test_it_prints_a_row_for_each_task_and_all_the_figures_as_json(cli, live):
    assert (cli("tasks").out.startswith("no item has a task"), cli("tasks", "--json").json) == (
        True, [],
    )  # fmt: skip
    for ending in ("done", "failed", "timeout"):
        finish(live, ending, task="bill\x1b[2J")
    _, row, note = cli("tasks", "--window", "all").out.splitlines()
    assert row.split()[:8] == ["bill\\x1b[2J", "0", "0", "0", "1", "2", "3", "2"]
    assert note.endswith("all time") and cli("tasks").out.endswith("the last 15 minutes\n")
    assert cli("tasks", "--window", "all", "--json").json == [
        each.to_json() for each in live.tasks(window="all")
    ]
    refused = cli("tasks", "--window", "1d")
    assert refused.status == 2 and "1m to 1h" in refused.err
