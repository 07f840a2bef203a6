"""A budget covers an item and its descendants, and a replay counts nothing twice."""

import asyncio

import pytest

from worklane import App, Failure, InvalidInput, NotAllowed, Runs, Settings
from worklane.testing import drain

PRICES = {"prices": {"Large": {"input": 1000, "output": 4000}}}


class Model:
    """Each call uses 100 tokens, and costs $0.10 at the price of `large`."""

    def __init__(self):
        self.calls = 0

    def __call__(self, _=None, name="large-2026-01-15"):
        self.calls += 1
        return {"model": name, "usage": {"prompt_tokens": 100, "completion_tokens": 0}}


@pytest.fixture
def ledger(open_ledger):
    return open_ledger(PRICES)


@pytest.fixture
def model():
    return Model()


def start(ledger, handler, payload=None, **policy):
    app = App()
    work = app.task("job", **policy)(handler).submit(ledger, payload)
    drain(app, ledger)
    return app, ledger.get(work.work_id)


@pytest.mark.parametrize(
    ("budget", "calls", "more"), [({"tokens": 250}, 3, 1200), ({"usd": 1}, 10, "$1.20")]
)
@pytest.mark.parametrize("is_async", [False, True])
def test_no_read_starts_past_the_budget_until_it_is_raised(
    ledger, model, budget, calls, more, is_async
):
    def plain(ctx, _):
        return len([ctx.llm("think", model, n) for n in range(12)])

    async def awaited(ctx, _):
        return len([await ctx.llm("think", model, n) for n in range(12)])

    app, work = start(ledger, awaited if is_async else plain, budget=budget)
    assert (work.status, model.calls) == ("waiting_user", calls)
    assert f"worklane budget {work.work_id}" in ledger._what_next(work)
    ledger.set_budget(work.work_id, **{next(iter(budget)): more})
    drain(app, ledger)
    spent = ledger.spending(work.work_id)
    assert (ledger.get(work.work_id).result, model.calls) == (12, 12)
    assert (spent.tokens, spent.usd) == (1200, 1.2)
    assert Runs(ledger).verify(work.work_id).valid


def test_neither_a_reply_nor_time_nor_too_small_a_raise_ends_the_wait(item, model):
    item.ledger.set_budget(item.id, tokens=100)
    waiting = item.run(lambda ctx: [ctx.llm("think", model, n) for n in range(2)])
    with pytest.raises(NotAllowed, match="cannot raise a budget"):
        item.ledger.approve(waiting.waiting_ref)
    assert item.run(after="400d").status == "waiting_user"
    item.ledger.set_budget(item.id, tokens=50)
    assert (item.run().status, model.calls) == ("waiting_user", 1)
    item.ledger.set_budget(item.id, tokens=None)
    assert item.run().status == "done"


def test_effects_still_run_and_a_last_read_may_end_the_item(item, model):
    item.ledger.set_budget(item.id, tokens=1)
    done = item.run(lambda ctx: [ctx.llm("think", model), item.do(ctx, "pay", "payment")])
    assert (done.status, item.world) == ("done", ["pay"])


def test_a_finished_ancestors_budget_stops_and_wakes_every_descendant(ledger, model):
    def job(ctx, depth):
        for _ in range(2 * (depth < 2)):
            ctx.spawn("node", depth + 1)
        ctx.llm("think", model)

    app = App()
    root = app.task("node")(job).submit(ledger, 0, policy={"budget": {"tokens": 300}}).work_id
    drain(app, ledger, concurrency=1)
    waiting = ledger.list_work(status="waiting_user")
    assert (model.calls, [w.waiting_ref for w in waiting]) == (3, [f"budget:{root}"] * 4)
    ledger.set_budget(root, tokens=700)
    drain(app, ledger)
    assert (ledger.status().counts["done"], ledger.spending(root).tokens) == (7, 700)
    assert [ledger.spending(child.work_id).tokens for child in ledger.children(root)] == [300] * 2


def test_concurrent_calls_overshoot_by_no_more_than_those_under_way(ledger, model):
    async def job(ctx, _):
        for turn in range(5):
            await asyncio.gather(*(ctx.llm("think", model, (turn, n)) for n in range(4)))

    _, work = start(ledger, job, budget={"tokens": 450})
    assert work.status == "waiting_user"
    assert 5 <= model.calls <= 8
    assert ledger.spending(work.work_id).tokens == 100 * model.calls


def test_spending_is_counted_once_through_waits_and_retries(item, model):
    def handler(ctx):
        def summarise():
            ctx.spend(reply := model())
            return reply

        ctx.spend(tokens=7, usd=0.5)
        ctx.llm("summarise", summarise)
        ctx.wait_user("go")
        item.flaky(ctx, "send")

    item.run(handler)
    item.reply("go")
    assert item.run(after="10m").status == "done"
    spent = item.ledger.spending(item.id)
    assert (spent.tokens, spent.usd) == (107, 0.6)


def test_what_a_failed_step_spent_counts_on_each_try(item):
    def handler(ctx):
        def wasteful():
            ctx.spend(tokens=5)
            raise Failure("unavailable")

        ctx.llm("think", wasteful)

    item.run(handler)
    item.run(after="10m")
    assert item.ledger.spending(item.id).tokens == 10


def test_spend_in_handler_code_stops_the_very_next_read(item, model):
    async def handler(ctx):
        await ctx.spend(usd=1)
        ctx.spend(usd=1)
        await ctx.llm("think", model)

    item.ledger.set_budget(item.id, usd=2)
    assert (item.run(handler).status, model.calls) == ("waiting_user", 0)


def test_a_model_with_no_price_is_not_free(open_ledger, model):
    ledger = open_ledger()
    app, work = start(
        ledger, lambda ctx, _: [ctx.llm("think", model, n) for n in range(9)], budget={"usd": 0.3}
    )
    assert model.calls == 1
    assert "no price for large-2026-01-15" in ledger._what_next(work)
    priced = open_ledger(PRICES)
    priced.set_budget(work.work_id, usd=0.3)
    drain(app, priced)
    assert (model.calls, str(priced.spending(work.work_id))) == (3, "300 tokens, $0.30 of $0.30")


def test_a_longer_name_does_not_take_the_price_of_a_shorter_one(item, model):
    item.run(lambda ctx: ctx.llm("think", model, name="large-pro"))
    assert item.ledger.spending(item.id).unpriced_models == ("large-pro",)


def test_a_creator_that_gives_one_limit_keeps_the_tasks_other(ledger):
    app = App()
    app.task("job", budget={"usd": 2, "tokens": 9})(lambda ctx, _: None)
    work = ledger.create_work(task="job", policy={"budget": {"tokens": 5}})
    drain(app, ledger)
    assert ledger.spending(work.work_id).budget.to_json() == {"tokens": 5, "usd": 2}


@pytest.mark.parametrize(
    "budget", [{"usd": -1}, {"usd": "nan"}, {"usd": "1,5"}, {"tokens": 1.5}, {"eur": 1}, 5]
)
def test_a_wrong_budget_is_refused(budget):
    with pytest.raises(InvalidInput, match="budget"):
        App().task(budget=budget)


@pytest.mark.parametrize(
    ("prices", "named"),
    [({"a": {"input": 1}}, "needs output"), ({"a-4": {"1": {"input": 1}}}, "in quotes")],
)
def test_a_wrong_price_is_refused(prices, named):
    with pytest.raises(InvalidInput, match=named):
        Settings.from_table({"prices": prices})
