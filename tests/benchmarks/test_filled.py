from benchmarks.support.filled import fill
from worklane import Runs


def test_a_filled_ledger_is_counted_verifies_and_takes_more_work(ledger):
    fill(ledger, finished=100, delayed=5, blocked=101)
    counts = ledger.status().counts
    assert (counts["done"], counts["failed"], counts["queued"]) == (98, 2, 108)
    assert [verdict.problems for verdict in Runs(ledger).verify_all() if not verdict.valid] == []
    assert ledger.claim(owner="w") is None
    work = ledger.create_work()
    assert ledger.claim(owner="w").work.work_id == work.work_id


def test_a_filled_ledger_has_its_failures_grouped_and_its_tasks_counted(ledger):
    fill(ledger, finished=300, ready=7, needles=4)
    groups = ledger.failures()
    assert {group.task for group in groups} == {"report", "refund", "invoice"}
    for group in groups:
        assert group.count == ledger.count_work(task=group.task, error_class=group.error_class)
    assert [(group.task, group.count) for group in ledger.failures(since="1h")] == [("invoice", 4)]
    counts = {(stats.task, *count) for stats in ledger.tasks() for count in stats.counts.items()}
    assert ("import", "queued", 7) in counts
    assert counts == {(t, s, ledger.count_work(task=t, status=s)) for t, s, _ in counts}
