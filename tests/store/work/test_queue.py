"""What a claim reads and locks, when the queue holds work that it does not want."""

import pytest

from worklane import Ledger, NewWork
from worklane.ledger.rules import claims
from worklane.store.work import queue

_ENTRIES_READ = """SELECT sum(pg_stat_get_xact_tuples_returned(indexrelid))
                   FROM pg_index WHERE indrelid = CAST(? AS regclass)"""


def effort(tx, action):
    """SQLite's instructions, or the index entries that PostgreSQL reads. Neither varies."""
    if tx.for_update:
        table = (f"{tx._schema}.runtime_work",)
        [(before,)] = tx.all(_ENTRIES_READ, table)
        action()
        return int(tx.all(_ENTRIES_READ, table)[0][0] - before)
    steps = []
    tx._cursor.connection.set_progress_handler(lambda: steps.append(1), 20)
    action()
    tx._cursor.connection.set_progress_handler(None, 0)
    return len(steps)


@pytest.mark.parametrize("paused", [False, True])
def test_a_claim_does_not_read_the_backlog_of_another_source_or_its_own(ledger, paused):
    ledger.create_many([NewWork("conversation", task=task) for task in ("t", None)] * 200)
    ledger.create_many([NewWork("control", task=task, priority=9) for task in ("t", None)] * 200)
    if paused:
        ledger.pause(source="conversation")

    def check(tx, source, tasks):
        found = queue.survey(tx, "w", 2, source, tasks, True, {}).ready
        assert [work.source_system for work in found] == ["control"] * 2
        assert queue.tasks_with_work(tx, ["t", "other"])[0] == ["t"]

    def efforts(tx):
        return [
            effort(tx, lambda: check(tx, source, tasks))  # noqa: B023
            for source in ("control", None)[: 1 + paused]
            for tasks in (None, ["t"])
        ]

    assert all(0 < each < 100 for each in ledger._store.write(efforts))


def test_a_claim_under_way_hides_only_its_own_item_from_other_claims(postgres):
    with Ledger(postgres.location) as one, Ledger(postgres.location) as other:
        queued = one.create_many(
            NewWork(source, task=task) for source in ("manual", "control") for task in ("t", None)
        )

        def claim_twice(tx):
            [first] = claims.claim_next(tx, claims.Claimer("one"), 1)
            return [first, *other.claim_many(9, owner="other")]

        claimed = [each.work.work_id for each in one._store.write(claim_twice)]
        assert claimed == [work.work_id for work in queued]


def test_ready_work_that_nobody_takes_is_found_amid_a_paused_backlog(ledger, clock):
    backlog = [NewWork("manual", task="t")] * 30
    ledger.create_many([*backlog, NewWork("control", task="t"), *backlog])
    ledger.pause(source="manual")
    clock.advance("5s")
    assert ledger.status().tasks_without_worker == {"t": 5}
