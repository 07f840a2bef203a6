"""The filters of `list_work`, `count_work` and exports."""

import random
from datetime import UTC, date, datetime, timedelta

import pytest

from benchmarks.support.filled import fill
from benchmarks.support.filters import NEEDLES, cases
from tests.support.situations import failed
from worklane import InvalidInput, Ledger, NewWork, NotFound
from worklane.ledger.views import exporting
from worklane.model.times import iso
from worklane.store.operations import filtering
from worklane.testing import sweep

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def listed(ledger, **given):
    return [work.work_id for work in ledger.list_work(**given)]


def history(ledger, clock, rng):
    """Items of every kind, with times that tie, and a clock that also runs backwards."""
    parents = [ledger.create_work(delay="9d").work_id for _ in range(2)]
    for _ in range(8):
        new = [
            NewWork(
                rng.choice(["manual", "control"]),
                task=rng.choice(["a", "b", "it's, 100%", None]),
                key=rng.choice(["k", "l", None, None, None]),
                parent_id=rng.choice([*parents, None]),
                delay=rng.choice([None, None, None, "9d"]),
            )
            for _ in range(12)
        ]
        ledger.create_many(new)
        clock.jump(rng.choice([-7, 0, 20, 30]))
        for lease in rng.sample(leases := ledger.claim_many(9, owner="w"), len(leases)):
            clock.jump(rng.choice([0, 0, 1]))
            match rng.randrange(7 if lease.work.key is None else 4):
                case 0 | 1:
                    lease.fail(rng.choice(["bug", "validation"]))
                case 2 | 3:
                    lease.close_out(rng.choice(["done", "cancelled"]))
                case 4:
                    lease.wait("user", lease.work.work_id)
                case 5:
                    lease.fail("network", retry_after="1h")
    return parents


def status_time(work):
    return work.created_at if work.available_at else work.status_since


def test_any_filter_pages_counts_and_exports_exactly_its_matches(ledger, clock, monkeypatch):
    monkeypatch.setattr(filtering, "_SMALLEST_READ", 2)
    monkeypatch.setattr(filtering, "_LARGEST_READ", 16)
    rng = random.Random(17)
    parents = history(ledger, clock, rng)
    everything = ledger.list_work(limit=999)
    times = sorted(map(status_time, everything))
    among = {
        "status": ("status", ["failed", "cancelled", "queued", "done", "running", "waiting_user"]),
        "source": ("source_system", ["manual", "control"]),
        "task": ("task", ["a", "b", "it's, 100%"]),
        "key": ("key", ["k", "l"]),
        "error_class": ("error_class", ["bug", "validation", "network"]),
    }
    seen = 0
    for _ in range(60):
        given, expected = {}, everything
        for name in rng.sample([*among, "parent", "since", "until"], rng.randint(1, 3)):
            if name in among:
                field, words = among[name]
                given[name] = rng.sample(words, rng.randint(1, 2))
                expected = [w for w in expected if getattr(w, field) in given[name]]
            elif name == "parent":
                given[name] = rng.choice(parents)
                expected = [w for w in expected if w.parent_id == given[name]]
            else:
                at = given[name] = rng.choice(times[:49] if name == "since" else times[49:])
                expected = [w for w in expected if (status_time(w) >= at) == (name == "since")]
        records = exporting.records(ledger, ledger._filter(given), with_events=False)
        assert [r["work_id"] for r in records] == [w.work_id for w in expected[::-1]], given
        if given.keys() & {"since", "until"}:
            expected = sorted(expected, key=lambda w: (status_time(w), w.seq), reverse=True)
        found = []
        while page := listed(ledger, **given, limit=7, before=found[-1] if found else None):
            found += page
        assert found == [w.work_id for w in expected], given
        assert ledger.count_work(**given) == len(found)
        seen += len(found)
    assert seen > 500


@pytest.mark.parametrize("priorities", [1, 3, 16, 17, 30])
def test_a_tasks_live_work_is_listed_newest_first_whatever_its_priorities(ledger, priorities):
    new = [
        NewWork(task="a", priority=7 * n % priorities, **options)
        for n in range(30)
        for options in ({}, {"key": "k"} if n % 2 else {"delay": "1h"})
    ]
    ledger.create_many([*new, NewWork(task="b")])
    ledger.claim_many(3, owner="w", task="a")
    live = [work for work in ledger.list_work(limit=99) if work.task == "a"]
    assert listed(ledger, task="a", limit=99) == [work.work_id for work in live]
    queued = [work.work_id for work in live if work.status == "queued"]
    assert listed(ledger, task="a", status="queued", before=queued[9], limit=20) == queued[10:30]


@on_sqlite
def test_a_filter_may_have_fifty_tasks_and_fifty_classes(ledger):
    names = [f"t{n}" for n in range(50)]
    ledger.create_many(NewWork(task=name, priority=n) for name in names for n in range(4))
    (lease := ledger.claim(owner="w", task="t49")).fail("bug")
    assert ledger.count_work(task=names) == 200
    assert listed(ledger, task=names, error_class=["bug", *names[1:]]) == [lease.work.work_id]


def test_since_finds_old_work_that_failed_lately(ledger, clock):
    old = ledger.create_work().work_id
    long_ago = failed(ledger)
    clock.advance(7200)
    ledger.claim(old, owner="w").fail("bug")
    assert listed(ledger, status="failed", since="1h") == [old]
    assert listed(ledger, status="failed", until="1h") == [long_ago]


def test_a_timeout_has_its_kind_as_its_class(ledger, clock):
    late = ledger.create_work(policy={"start_timeout": 5}).work_id
    clock.advance(6)
    sweep(ledger)
    assert listed(ledger, error_class="Start-Timeout,bug") == [late]


@on_sqlite
def test_a_time_may_be_text_a_date_a_timedelta_or_an_items_own(ledger, clock):
    work = ledger.create_work()
    clock.advance(60)
    moment = datetime.fromtimestamp(work.created_at, UTC)
    for at in ("2m", timedelta(minutes=2), moment, date(2020, 1, 1), iso(work.created_at)):
        assert [ledger.count_work(since=at), ledger.count_work(until=at)] == [1, 0]
    assert ledger.count_work(since=work.created_at) == 1


@on_sqlite
@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"tsak": "a"}, "did you mean 'task'"),
        ({"task": " "}, "task cannot be empty"),
        ({"key": ["k", ""]}, "key cannot be empty"),
        ({"error_class": "bug,"}, "error_class cannot be ''"),
        ({"parent": ""}, "parent cannot be empty"),
        ({"since": ""}, "since cannot be empty"),
        ({"since": 3600}, "since cannot be 3600"),
        ({"until": float("nan")}, "until cannot be nan"),
        ({"since": ["1h", "2h"]}, "give it once"),
        ({"since": "1h", "until": "2h"}, "swap them"),
        ({"task": map(str, range(51))}, "limit of 50"),
    ],
)
def test_a_bad_filter_is_refused_by_name(ledger, given, problem):
    with pytest.raises(InvalidInput, match=problem):
        ledger.count_work(**given)


@on_sqlite
def test_a_parent_may_be_the_start_of_an_id_but_must_exist(ledger):
    parent = ledger.create_work().work_id
    child = ledger.create_work(parent_id=parent).work_id
    assert listed(ledger, parent=parent[3:-1]) == [child]
    with pytest.raises(NotFound):
        ledger.list_work(parent="wk_zzz")


def test_a_filter_reads_no_more_of_a_large_ledger(tmp_path):
    """Counted in SQLite's own instructions, which unlike time do not vary."""

    def steps(size):
        with Ledger(tmp_path / f"{size}.db") as ledger:
            backlog = dict.fromkeys(("delayed", "blocked", "ready"), size // 5)
            fill(ledger, finished=size, **backlog, needles=NEEDLES)
            counts = {}
            for case, given in cases(ledger).items():
                counted = counts[case] = []
                count = lambda counted=counted: counted.append(1)  # noqa: E731
                ledger._store._reader.connection.set_progress_handler(count, 10)
                assert len(ledger.list_work(**given)) == (0 if case.endswith("none") else 50)
            return {case: len(counted) for case, counted in counts.items()}

    few, many = steps(1500), steps(9000)
    assert [case for case in few if many[case] > 2 * few[case] + 5] == []
