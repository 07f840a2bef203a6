import json

import pytest

from worklane import InvalidInput, NewWork, NotFound, Status
from worklane.testing import sweep


def test_a_short_id_finds_its_item_unless_it_is_ambiguous(ledger, clock):
    first = ledger.create_work()
    clock.advance("1h")
    ledger.create_work()
    short = first.work_id[:13]
    assert ledger.get(short) == ledger.get(short[3:].upper()) == first
    with pytest.raises(InvalidInput, match="give more"):
        ledger.get(short[:4])
    for unknown in ("wk_", "wk_zz", "%"):
        with pytest.raises(NotFound):
            ledger.get(unknown)


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({}, "654321"),
        ({"source": "control"}, "531"),
        ({"status": ["Running", "done"]}, "321"),
        ({"status": "queued", "source": ["manual"]}, "64"),
    ],
)
def test_pages_run_newest_first_with_no_gap_or_repeat(ledger, filters, expected):
    ledger.create_many(NewWork("control" if n % 2 else "manual", n) for n in range(1, 7))
    ledger.claim_many(3, owner="agent")[0].close_out()
    seen, before = "", None
    while page := ledger.list_work(limit=2, before=before, **filters):
        assert len(page) <= 2
        seen, before = seen + "".join(work.source_id for work in page), page[-1].work_id
    assert seen == expected


def test_children_are_listed_oldest_first(ledger):
    parent = ledger.create_work().work_id
    children = ledger.create_many([NewWork(parent_id=parent)] * 2)
    assert ledger.children(parent) == children


def test_an_item_as_json_has_decoded_values_and_iso_times(start):
    shown = json.loads(json.dumps(start(payload={"a": 1}).close_out(result=[2]).to_json()))
    assert (shown["payload"], shown["result"], shown["status"]) == ({"a": 1}, [2], "done")
    assert shown["finished_at"] == "2027-01-15T08:00:00.000Z"


def test_status_counts_are_exact_before_and_after_a_sweep(ledger, work_in, clock):
    for status in Status:
        work_in(status, source="control")
    clock.advance(31)
    for swept in (False, True):
        status = ledger.status()
        assert status.counts == status.counts_by_source["control"] == dict.fromkeys(Status, 1)
        assert set(status.counts_by_source["manual"].values()) == {0}
        assert list(status.oldest_age.values()) == [31] * 5
        assert (status.leases_at_risk, status.monitor_alive) == (1, swept)
        sweep(ledger)
    clock.advance(6)
    assert not ledger.status().monitor_alive


@pytest.mark.parametrize(
    ("status", "pause", "line"),
    [
        ("queued", 0, "ready for a claim"),
        ("running", 5, "agent holds it; the lease lapses in 40s unless renewed"),
        ("running", 50, "lease expired but no monitor runs"),
        ("retry_scheduled", 46, "retry 2 of 3 in 14s"),
        ("waiting_user", 0, "waits for a reply to ref:{}; times out in 1d"),
        ("done", 0, "nothing: it ended as done; only a requeue would run it again"),
    ],
)
def test_an_item_is_shown_with_what_happens_next(ledger, work_in, clock, status, pause, line):
    work_id = work_in(status)
    clock.advance(pause)
    assert ledger._item_with_history(work_id)[2] == line.format(work_id)


def test_an_item_is_shown_with_what_holds_it_up(ledger, work_in, clock):
    ahead, behind = work_in("running", key="chat-42"), work_in("queued", key="chat-42")
    delayed = work_in("queued", delay="1m")
    clock.advance(50)
    sweep(ledger)
    assert ledger._item_with_history(behind)[2] == f"behind {ahead} on key chat-42"
    assert ledger._item_with_history(delayed)[2] == "ready in 10s"
    assert (
        ledger._item_with_history(ahead)[2]
        == "lease expired; it times out in 25s unless agent renews it"
    )


def test_a_follower_sees_each_later_event_once_and_in_order(ledger, open_ledger):
    ledger.create_work()
    batches = ledger._follow()
    made = open_ledger().create_many([NewWork()] * 501)
    seen = []
    while len(seen) < len(made):
        seen += next(batches)
    assert [event.work_id for event in seen] == [work.work_id for work in made]
    assert next(batches) == []
