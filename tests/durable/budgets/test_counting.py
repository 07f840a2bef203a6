"""Each reply is counted once, however it travels through the handler's steps."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass

import pytest

import worklane
from worklane import InvalidInput
from worklane.model.agent import budget as amounts


@dataclass
class Reply:
    id: str
    model: str
    usage: dict


def model(*_):
    """Every reply has the same id, as those of some local servers do."""
    return Reply("r1", "large", {"input_tokens": 100})


def tokens(item):
    return item.ledger.spending(item.id).tokens


def test_a_step_that_returns_a_reply_that_it_was_given_adds_nothing(item):
    def handler(ctx):
        reply = ctx.llm("think", model)
        ctx.llm("check", lambda reply: reply, reply)
        ctx.effect("save", lambda reply: asdict(reply), reply=reply)
        ctx.effect("sort", list, [reply])

    assert item.run(handler).status == "done"
    assert tokens(item) == 100


def test_a_read_that_is_given_the_last_reply_counts_its_own(item):
    item.run(lambda ctx: ctx.llm("think", model, ctx.llm("think", model)).id)
    assert tokens(item) == 200


@pytest.mark.parametrize(
    ("value", "counted"),
    [([model(), model(), model()], 300), (("text", model()), 100), ([asdict(model())], 0)],
)
def test_the_reply_objects_in_a_list_or_a_tuple_are_counted(item, value, counted):
    item.run(lambda ctx: len(ctx.llm("think", lambda: value)))
    assert tokens(item) == counted


@pytest.mark.parametrize("is_async", [False, True])
def test_what_a_step_spends_is_in_the_ledger_before_the_step_ends(item, is_async):
    def research():
        worklane.current().spend(model())
        return tokens(item)

    async def research_async():
        return research()

    work = item.run(lambda ctx: ctx.llm("research", research_async if is_async else research))
    assert (work.result, tokens(item)) == (100, 100)


def test_an_effect_that_spends_after_a_cancel_finishes_and_is_counted(item):
    finished = []

    def pay():
        item.ledger.cancel(item.id)
        worklane.current().spend(tokens=7)
        finished.append(True)

    item.run(lambda ctx: ctx.effect("pay", pay))
    assert (finished, tokens(item)) == ([True], 7)


think = worklane.step(model, name="think", kind="read")


@worklane.step(kind="read")
def think_and_spend():
    worklane.current().spend(reply := model())
    return reply


@worklane.step(kind="read")
def think_through_another():
    return think()


@pytest.mark.parametrize(
    ("tool", "counted"),
    [
        (lambda: think().id, 100),
        (lambda: [think(), think()][1], 200),
        (lambda: asdict(think()), 100),
        (lambda: [think(), model()], 200),
        (lambda: bool(worklane.current().spend(think())), 100),
        (lambda: think_and_spend().id, 100),
        (lambda: think_through_another(), 100),
    ],
)
def test_a_model_call_inside_another_step_is_counted_once(item, tool, counted):
    assert item.run(lambda ctx: bool(ctx.effect("tool", lambda: tool()))).status == "done"
    assert tokens(item) == counted


def test_async_model_calls_inside_another_step_are_counted(item):
    @worklane.step(kind="read")
    async def ask():
        await asyncio.sleep(0)
        return model()

    async def tool():
        return len(await asyncio.gather(ask(), ask(), ask()))

    async def handler(ctx):
        return await ctx.effect("tool", tool)

    assert (item.run(handler).result, tokens(item)) == (3, 300)


def test_a_reply_that_a_step_returned_is_not_counted_again_even_after_a_replay(item):
    def handler(ctx):
        reply = think()
        ctx.spend(reply)
        ctx.receive()
        ctx.effect("log", lambda: reply)

    item.run(handler)
    item.ledger.send(item.id, "go on")
    assert (item.run(handler).status, tokens(item)) == ("done", 100)


@pytest.mark.parametrize("reply", [model(), asdict(model())])
def test_a_stub_that_returns_one_object_is_counted_on_each_call(item, reply):
    item.run(lambda ctx: len([ctx.llm("think", lambda: reply) for _ in range(3)]))
    assert tokens(item) == 300


def test_what_the_threads_of_a_step_spend_is_counted_in_every_turn(item):
    def handler(ctx):
        def search():
            with ThreadPoolExecutor() as pool:
                pool.submit(ctx.spend, model()).result()

        while True:
            ctx.llm("search", search)
            ctx.receive()

    for turn in (1, 2, 3):
        item.run(handler)
        assert tokens(item) == 100 * turn
        item.ledger.send(item.id, "again")


def test_limits_are_read_as_people_write_them():
    assert [amounts.tokens(text, "n") for text in ("1e6", "2.5E3")] == [1_000_000, 2500]
    assert [amounts.usd(text, "n") for text in ("1,000", "$1,200.50")] == [1000, 1200.5]
    for read, text in (
        (amounts.tokens, "1.25e1"),
        (amounts.usd, "2,50"),
        (amounts.usd, "0,500"),
    ):
        with pytest.raises(InvalidInput):
            read(text, "n")
