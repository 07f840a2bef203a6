from contextlib import closing
from enum import Enum, IntEnum

import pytest

from worklane import InvalidInput, NewWork, NotFound

MIB = 1024 * 1024


def nested(levels):
    value = 1
    for _ in range(levels):
        value = [value]
    return value


def test_new_work_reads_back_as_it_was_returned(ledger, clock):
    work = ledger.create_work("Conversation", 81, payload={"text": "hi'; --\x00\ud800"}, task="t")
    assert ledger.get(work.work_id) == ledger.find("conversation", "81") == work
    assert (work.status, work.priority, work.created_at) == ("queued", 3, clock.now())
    assert [event.event_type for event in ledger.events(work.work_id)] == ["work_created"]


@pytest.mark.parametrize("run_id", [None, "run-1"])
def test_creating_again_returns_the_first_item_even_once_it_has_ended(ledger, run_id):
    first = ledger.create_work("control", "7", run_id, payload=1)
    assert ledger.create_work("control", 7, run_id, payload=2) == first
    done = ledger.claim(owner="agent").close_out()
    assert ledger.create_work("control", "7", run_id) == done
    assert ledger.list_work() == [done]


def test_each_part_of_the_identity_tells_items_apart(ledger):
    identities = [
        ("control", "a"),
        ("manual", "a"),
        ("control", "A"),
        ("control", "a", "1"),
        (),
        (),
    ]
    assert len({ledger.create_work(*identity).work_id for identity in identities}) == 6


def test_scheduler_work_needs_a_run_id(ledger):
    with pytest.raises(InvalidInput, match="run id"):
        ledger.create_work("scheduler", "nightly")


def test_policy_is_defaults_then_source_then_item_and_stays_with_the_item(open_ledger, clock):
    creator = open_ledger(
        {
            "defaults": {"lease_ttl": "50s", "grace": "1s", "retry": {"max_attempts": 5}},
            "source": {"control": {"lease_ttl": "60s", "grace": "2s"}},
        }
    )
    creator.create_work("control", policy={"grace": "3s", "retry": {"jitter": "none"}})
    creator.create_work("manual")
    other = open_ledger({"defaults": {"lease_ttl": "1h"}})
    own, plain = (lease.work for lease in other.claim_many(2, owner="agent"))
    assert (own.lease_expires_at, own.policy.grace) == (clock.now() + 60, 3)
    assert (own.policy.retry.max_attempts, own.policy.retry.jitter) == (5, "none")
    assert (plain.lease_expires_at, plain.policy.grace) == (clock.now() + 50, 1)


@pytest.mark.parametrize(
    ("option", "at", "past", "named"),
    [
        ("payload", "x" * (MIB - 2), "x" * (MIB - 1), "1 MiB"),
        ("payload", "é" * (MIB // 2 - 1), "é" * (MIB // 2), "1 MiB"),
        ("payload", nested(64), nested(65), "64 levels"),
        ("source_id", "x" * 1024, "x" * 1025, "1024 bytes"),
        ("key", "é" * 512, "é" * 513, "1024 bytes"),
        ("priority", 0, -1, "from 0"),
        ("priority", 2**63 - 1, 2**63, str(2**63 - 1)),
    ],
    ids=["size", "size in bytes", "nesting", "id", "key", "least", "most"],
)
def test_a_value_at_its_limit_is_stored_and_one_past_is_refused(ledger, option, at, past, named):
    with pytest.raises(InvalidInput, match=named):
        ledger.create_work(**{option: past})
    ledger.create_work(**{option: at})
    assert [getattr(work, option) for work in ledger.list_work()] == [at]


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"source": "controll"}, "did you mean 'control'"),
        ({"source_id": " "}, "empty"),
        ({"source_id": "a\x00b"}, "NUL"),
        ({"key": "\ud800"}, "Unicode"),
        ({"priority": True}, "whole number"),
        ({"payload": object()}, "JSON"),
        ({"payload": {print}}, "JSON"),
        ({"delay": "soon"}, "duration"),
        ({"delay": "3651d"}, "limit of 3650d"),
        ({"policy": {"lease_tll": 1}}, "did you mean 'lease_ttl'"),
    ],
)
def test_bad_input_is_refused_with_its_cause(ledger, options, advice):
    with pytest.raises(InvalidInput, match=advice):
        ledger.create_work(**options)
    assert ledger.list_work() == []


def test_a_batch_answers_in_order_and_folds_its_own_repeats(ledger):
    made = ledger.create_many(NewWork("control", name) for name in "aba")
    assert [work.source_id for work in made] == list("aba")
    assert ledger.list_work() == [made[1], made[2]] == [made[1], made[0]]


@pytest.mark.parametrize(
    ("rest", "error"),
    [
        ([NewWork(parent_id="wk_none")], NotFound),
        ([{"source": "manual"}], InvalidInput),
        ([NewWork()] * 10_000, InvalidInput),
    ],
)
def test_a_batch_is_all_or_none(ledger, rest, error):
    with pytest.raises(error):
        ledger.create_many([NewWork(), *rest])
    assert ledger.list_work() == []


def test_a_batch_may_be_as_long_as_the_limit(ledger):
    assert len(ledger.create_many([NewWork("control", "same")] * 10_000)) == 10_000


@pytest.mark.parametrize(("ending", "kept"), [("commit", 1), ("rollback", 0)])
def test_work_commits_or_rolls_back_with_the_hosts_row(ledger, database, ending, kept):
    database.sql("CREATE TABLE orders (id INTEGER)")
    with closing(database.connect()) as connection:
        ledger.create_work("control", "order-1", connection=connection)
        connection.execute("INSERT INTO orders VALUES (1)")
        assert ledger.find("control", "order-1") is None
        getattr(connection, ending)()
    assert len(database.sql("SELECT * FROM orders")) == kept
    assert len(database.sql("SELECT * FROM runtime_work_event")) == kept
    assert len(ledger.claim_many(2, owner="agent")) == kept


def test_a_mixed_batch_keeps_its_order_and_makes_each_identity_once(ledger):
    old = ledger.create_work("manual", "old")
    batch = [
        NewWork("manual", "a", payload=1),
        NewWork("manual", "old", payload=2),
        NewWork(payload=3),
        NewWork("manual", "a", payload=4),
        NewWork("manual", "a", "run", delay=5),
        NewWork("manual", "b", key="k", payload=6),
        NewWork("manual", "b", payload=7),
        NewWork(parent_id=old.work_id, payload=8),
        NewWork(payload=9),
    ]
    created = ledger.create_many(batch)
    assert [work.payload for work in created] == [1, None, 3, 1, None, 6, 6, 8, 9]
    assert created == [ledger.get(work.work_id) for work in created]
    seqs = [created[n].seq for n in (1, 0, 2, 4, 5, 7, 8)]
    assert seqs == sorted(set(seqs))


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("numbers", [IntEnum("Level", "A B"), Enum("Level", "A B", type=int)])
def test_members_of_enums_are_stored_as_their_values(ledger, numbers, count):
    names = Enum("Name", {"A": "a", "B": "b"}, type=str)
    new = [NewWork("manual", t, task=t, priority=n) for t, n in zip(names, numbers, strict=True)]
    stored = [ledger.get(work.work_id) for work in ledger.create_many(new[:count])]
    expected = [("a", "a", 1), ("b", "b", 2)]
    assert [(work.source_id, work.task, work.priority) for work in stored] == expected[:count]
    assert ledger.claim(owner="me", task=names.A).work.source_id == "a"
