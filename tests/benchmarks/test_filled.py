from benchmarks.filled import fill
from worklane import Runs


def test_a_filled_ledger_is_counted_verifies_and_takes_more_work(ledger):
    fill(ledger, finished=100, delayed=5, blocked=101)
    counts = ledger.status().counts
    assert (counts["done"], counts["failed"], counts["queued"]) == (98, 2, 108)
    assert [verdict.problems for verdict in Runs(ledger).verify_all() if not verdict.valid] == []
    assert ledger.claim(owner="w") is None
    work = ledger.create_work()
    assert ledger.claim(owner="w").work.work_id == work.work_id
