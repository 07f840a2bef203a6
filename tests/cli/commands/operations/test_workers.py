import os
import re

from tests.support.workers import start_holding, worker_of
from worklane.testing import sweep


def test_workers_lists_each_with_its_slots_and_tasks(cli, live):
    assert cli("workers").out.startswith("No worker is alive")
    assert cli("workers", "--json").json == []
    with worker_of(live, "refund", "mail\x1b[2J", slots=2):
        start_holding(live, "refund")
        text, [record] = cli("workers").out, cli("workers", "--json").json
    assert re.search(rf" {os.getpid()} +working +1/2 .* ago +mail\\x1b\[2J, refund\n", text)
    assert (record["pid"], record["slots_in_use"], record["state"]) == (os.getpid(), 1, "working")


def test_show_status_and_workers_point_to_a_misspelt_task_and_status_still_exits_0(cli, live):
    work_id = live.create_work(task="refnud").work_id
    with worker_of(live, "refund"):
        assert cli("show", work_id).out.endswith("did you mean 'refund'?\n")
        assert cli("show", work_id, "--json").json["explanation"]["cause"] == "unknown_task"
        assert "'refnud'" in cli("workers").err
    sweep(live)
    status = cli("status")
    assert status.status == 0 and status.out.startswith("state: ok, but some work has no worker")
    assert "no live worker can take the queued work of 'refnud'" in status.out
    assert cli("status", "--short")[:2] == (0, "ok\n")
    assert list(cli("status", "--json").json["tasks_without_worker"]) == ["refnud"]
