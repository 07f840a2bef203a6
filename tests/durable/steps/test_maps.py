"""`ctx.map`: many children, their results in order, and one wake-up of the parent."""

import asyncio
from dataclasses import dataclass

import pytest

from worklane import App, ChildFailed, Failure, Runs, WaitTimedOut, Worker
from worklane.store.work import rows
from worklane.testing import drain


def children(item, status=None):
    found = item.ledger.children(item.id)
    return [child.payload for child in found if status in (None, child.status)]


def answer(item, *refs):
    return [item.reply(ref, ref.upper()) for ref in refs][-1]


@pytest.mark.parametrize("order", ["abcd", "dcba", "cadb"])
def test_results_come_in_order_and_the_parent_wakes_once(item, order):
    def handler(ctx):
        item.world.append("execution")
        return ctx.map("child", (ref for ref in "abcd"))

    item.run(handler)
    assert (answer(item, *order).result, len(item.world)) == ([*"ABCD"], 2)
    assert Runs(item.ledger).verify(item.id).valid


def test_each_child_that_ends_lets_the_next_start(item):
    async def handler(ctx):
        item.world.append("execution")
        return await ctx.map("child", [*"abcde"], concurrency=2)

    item.run(handler)
    assert children(item, "waiting_user") == ["a", "b"]
    answer(item, "b", "c")
    assert children(item, "waiting_user") == ["a", "d"]
    assert (answer(item, *"dea").result, len(item.world)) == ([*"ABCDE"], 2)


def test_a_cancel_and_a_requeue_keep_the_limit_and_what_was_done(item):
    item.run(lambda ctx: ctx.map("child", [*"abcde"], concurrency=2))
    answer(item, "a")
    item.ledger.cancel(item.id)
    assert children(item, "cancelled") == [*"bcde"]
    item.requeue()
    assert children(item, "waiting_user") == ["b", "c"]
    assert answer(item, *"bcde").result == [*"ABCDE"]


def test_a_failed_child_is_raised_once_all_have_ended_and_can_be_requeued(item):
    item.run(lambda ctx: ctx.map("child", [*"abcd"], concurrency=1))
    a, b, c, _ = (child.work_id for child in item.ledger.children(item.id))
    item.ledger.cancel(c)  # it had no place, so it frees none
    item.ledger.cancel(a)
    item.run()
    assert children(item, "waiting_user") == ["b"]
    work = answer(item, "b", "d")
    assert (work.status, work.error_class) == ("failed", "child_failed")
    assert "2 of 4 children" in work.summary and a in work.summary and b not in work.summary
    item.ledger.requeue(a)
    item.ledger.requeue(c)
    item.requeue()
    assert answer(item, "c", "a").result == [*"ABCD"]


def test_maps_run_side_by_side_and_an_empty_one_returns_at_once(item):
    async def handler(ctx):
        maps = ([*"ab"], [], [*"cd"])
        return await asyncio.gather(*(ctx.map("child", refs, concurrency=1) for refs in maps))

    item.run(handler)
    assert sorted(children(item, "waiting_user")) == ["a", "c"]
    assert answer(item, *"cdab").result == [["A", "B"], [], ["C", "D"]]


def test_a_handler_can_give_up_on_a_map_and_take_its_children_along(item):
    def handler(ctx):
        options = {"timeout": "1h", "on_timeout": "raise", "on_parent_end": "cancel"}
        try:
            ctx.map("child", [*"abcd"], concurrency=2, **options)
        except WaitTimedOut:
            return "too slow"

    item.run(handler)
    answer(item, "a")
    assert (item.run(after=3600).result, children(item, "cancelled")) == ("too slow", [*"bcd"])


@dataclass
class Page:
    text: str


def test_payloads_and_results_may_be_typed_and_large_in_all(ledger):
    app = App()
    shout = app.task("shout")(lambda ctx, page: Page(page.text.upper()))

    @app.task
    def parent(ctx, _):
        pages = ctx.map(shout, [Page(letter * 600_000) for letter in "ab"])
        return [page.text[-1] for page in pages]

    work = parent.submit(ledger)
    drain(app, ledger)
    assert ledger.get(work.work_id).result == ["A", "B"]


def test_a_handler_can_catch_the_failure(ledger):
    app = App()

    @app.task
    def child(ctx, n):
        if n == 1:
            raise Failure("validation", "no ones")

    @app.task
    def parent(ctx, _):
        try:
            ctx.map(child, range(3))
        except ChildFailed as error:
            return str(error)

    work = parent.submit(ledger)
    drain(app, ledger)
    assert "index 1" in (said := ledger.get(work.work_id).result) and said.endswith("no ones")


@pytest.mark.parametrize(
    ("payloads", "options", "problem"),
    [
        ("abc", {}, "not str"),
        ({1, 2}, {}, "sort it"),
        (iter(int, 1), {}, "limit of 10000"),
        ([1, object()], {}, "must be"),
        ([1], {"concurrency": 0}, "concurrency"),
        ([1], {"key": "k"}, "not key"),
    ],
)
def test_bad_input_spawns_nothing(item, payloads, options, problem):
    work = item.run(lambda ctx: ctx.map("child", payloads, **options))
    assert (problem in work.summary, children(item)) == (True, [])


def test_other_payloads_on_replay_are_a_mismatch(item):
    item.run(lambda ctx: ctx.map("child", ["a"]))
    item.run(lambda ctx: ctx.map("child", ["b"]))
    assert (answer(item, "a").error_class, children(item)) == ("replay_mismatch", ["a"])


def test_under_concurrent_workers_it_wakes_once_and_reads_each_row_a_few_times(
    open_ledger, monkeypatch
):
    ledger, app, executions, decoded = open_ledger(clock=None), App(), [], []
    double = app.task("double")(lambda ctx, n: 2 * n)

    @app.task
    def parent(ctx, _):
        executions.append(1)
        return ctx.map(double, range(150), concurrency=7)

    decode = rows.decode
    monkeypatch.setattr(rows, "decode", lambda row: decoded.append(1) or decode(row))
    work = parent.submit(ledger)
    Worker(app, ledger, concurrency=4).run(drain=True)
    assert (ledger.get(work.work_id).result, len(executions)) == ([*range(0, 300, 2)], 2)
    assert len(decoded) < 150 * 15
