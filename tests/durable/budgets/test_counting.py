"""Each reply is counted once, however it travels through the handler's steps."""

from dataclasses import asdict, dataclass

import pytest

import worklane
from worklane import InvalidInput
from worklane.model import spending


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


def test_limits_are_read_as_people_write_them():
    assert [spending.tokens(text, "n") for text in ("1e6", "2.5E3")] == [1_000_000, 2500]
    assert [spending.usd(text, "n") for text in ("1,000", "$1,200.50")] == [1000, 1200.5]
    for read, text in (
        (spending.tokens, "1.25e1"),
        (spending.usd, "2,50"),
        (spending.usd, "0,500"),
    ):
        with pytest.raises(InvalidInput):
            read(text, "n")
