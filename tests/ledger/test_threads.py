"""One Ledger, shared by threads and carried across a fork."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import eventually
from worklane import NewWork


def close_all(ledger):
    closed = []
    while lease := ledger.claim(owner="agent"):
        closed.append(lease.close_out().source_id)
    return closed


def test_threads_create_each_item_once_and_claim_it_once(ledger):
    def work(_):
        for n in range(30):
            ledger.create_work("control", n)
        return close_all(ledger)

    with ThreadPoolExecutor(6) as pool:
        closed = [int(name) for names in pool.map(work, range(6)) for name in names]
    assert sorted(closed) == list(range(30))


def test_a_waiting_claim_takes_work_that_comes_later(ledger, open_ledger):
    with ThreadPoolExecutor() as pool:
        claim = pool.submit(ledger.claim, owner="agent", wait="60s")
        eventually(claim.running)
        work = open_ledger().create_work()
        assert claim.result().work.work_id == work.work_id


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_parent_and_child_both_go_on_after_a_fork(ledger):
    def renewed_and_done():
        with ledger.track(policy={"renew_every": "10ms"}) as lease:
            eventually(lambda: len(ledger.events(lease.work.work_id)) > 2)
        close_all(ledger)

    with ledger.track(policy={"renew_every": "10ms"}):
        ledger.create_many([NewWork()] * 30)
        child = multiprocessing.get_context("fork").Process(target=renewed_and_done, daemon=True)
        child.start()
        renewed_and_done()
        child.join(60)
    assert child.exitcode == 0
    assert [(work.status, work.attempt_count) for work in ledger.list_work()] == [("done", 1)] * 33
