import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import eventually
from worklane import Ledger, NewWork, NotFound, StorageError
from worklane.store.state import named_values


@pytest.fixture
def as_one_group(sqlite):
    """Runs the calls from threads, behind a write that is held open until all of them wait."""
    with Ledger(sqlite.location) as ledger, ThreadPoolExecutor(20) as threads:
        store, commits = ledger._store, []

        def run(*calls):
            entered, go = threading.Event(), threading.Event()
            threads.submit(store.write, lambda _: entered.set() or go.wait(30))
            entered.wait(30)
            futures = []
            for call in calls:
                eventually(lambda: len(store._group_commit._calls) == len(futures) + 1)
                futures.append(threads.submit(call, ledger))
            eventually(lambda: len(store._group_commit._calls) == len(calls) + 1)
            store._writer.connection.set_trace_callback(commits.append)
            go.set()
            outcomes = [future.exception(30) or future.result() for future in futures]
            return outcomes, commits.count("COMMIT") - 1, ledger.list_work()[::-1]

        yield run


def test_writes_that_wait_together_share_one_commit(as_one_group):
    created, commits, stored = as_one_group(*[Ledger.create_work] * 8)
    assert (commits, stored) == (1, created)


def test_a_refusal_undoes_its_own_write_and_no_other(as_one_group):
    def refused(ledger):
        ledger.create_many([NewWork(), NewWork(parent_id="nobody")])

    (first, error, last), commits, stored = as_one_group(
        Ledger.create_work, refused, Ledger.create_work
    )
    assert isinstance(error, NotFound)
    assert (commits, stored) == (1, [first, last])


def test_a_database_error_reaches_only_the_call_that_caused_it(as_one_group):
    def broken(ledger):
        ledger._store.write(
            lambda tx: tx.run("INSERT OR ROLLBACK INTO runtime_work DEFAULT VALUES")
        )

    (first, error, last), _, stored = as_one_group(Ledger.create_work, broken, Ledger.create_work)
    assert isinstance(error, StorageError)
    assert stored == [first, last]


def test_a_refusal_does_not_hide_that_the_transaction_is_gone(as_one_group):
    def refused(tx):
        tx.run("ROLLBACK")  # as SQLite may, on an I/O error
        raise NotFound

    def count(tx):
        named_values.put(tx, "count", f"{named_values.get(tx, 'count') or ''}|")
        return named_values.get(tx, "count")

    (counted, error), _, _ = as_one_group(
        lambda led: led._store.write(count), lambda led: led._store.write(refused)
    )
    assert (counted, type(error)) == ("|", NotFound)


def test_an_interrupted_leader_leaves_nobody_waiting_and_acknowledges_nothing(as_one_group):
    def interrupt(_):
        raise KeyboardInterrupt

    (own, other), _, stored = as_one_group(
        lambda led: led._store.write(interrupt), Ledger.create_work
    )
    assert (type(own), type(other), stored) == (KeyboardInterrupt, StorageError, [])
