"""A step replays all that it did to the handler."""

import asyncio
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date
from http import HTTPStatus

import pytest

from worklane import Failure, Runs


def nested(cart):
    cart["items"].append({"sku": (1, 2), "due": date(2030, 1, 1)})
    cart["items"][0]["n"] += 1


def replaced(cart):
    cart["items"] = [*cart.pop("items"), 5]


def reordered(cart):
    cart["items"].reverse()
    cart["counts"].update([7, 7])
    del cart["note"]


def typed(cart):
    cart["note"] = [defaultdict(list, a=[1]), Counter("aab"), HTTPStatus.GONE]


def failing(cart):
    cart["note"] = "tried"
    raise Failure("validation")


@pytest.mark.parametrize("change", [nested, replaced, reordered, typed, failing])
def test_a_replay_changes_the_arguments_as_the_step_did(item, change):
    seen = []

    def handler(ctx):
        first = {"n": 1}
        items = [first, {"n": 9}]
        cart = {"items": items, "note": None, "counts": Counter({7: 1})}
        try:
            ctx.effect("change", change, cart=cart)
        except Failure:
            ctx.note("failed")
        seen.append((repr(cart), repr(items), repr(first), cart["items"] is items))
        ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, seen[0]) == ("done", seen[1])


def test_a_read_that_was_cancelled_leaves_what_it_had_added(item):
    async def handler(ctx):
        async def stream(words):
            words.append("so far")
            begun.set()
            await asyncio.Future()

        words, begun = [], asyncio.Event()
        reading = asyncio.ensure_future(ctx.llm("stream", stream, words))
        await ctx.llm("enough", begun.wait)
        reading.cancel()
        with suppress(asyncio.CancelledError):
            await reading
        await ctx.wait_user("ok")
        return words

    item.run(handler)
    assert item.reply("ok").result == ["so far"]


def test_branches_that_share_a_list_find_it_as_they_first_did(item):
    seen = []

    async def think(history, n):
        await asyncio.sleep(n / 500)
        history.append(f"step {n}")

    async def handler(ctx):
        async def branch(n):
            await ctx.llm(f"think{n}", think, history, n)
            history.append(f"branch {n}")

        history = []
        await asyncio.gather(*map(branch, range(8)))
        seen.append(history)
        await ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, len(seen[0]), seen[0]) == ("done", 16, seen[1])


def test_a_change_that_cannot_be_stored_stops_only_a_replay(item):
    def connect(pool):
        pool.append(object())

    def handler(ctx):
        ctx.effect("connect", connect, [])
        item.do(ctx, "next")
        ctx.wait_user("ok")

    assert (item.run(handler).status, item.world) == ("waiting_user", ["next"])
    failed = item.reply("ok")
    assert failed.error_class == "replay_mismatch" and "argument pool" in failed.summary


@pytest.mark.parametrize("concurrent", [False, True])
def test_a_generator_runs_to_its_end_inside_the_step(item, concurrent):
    def plain():
        yield from (item.world.append(n) or n for n in (1, 2))

    async def awaited():
        for n in plain():
            yield n

    item.run(
        lambda ctx: (ctx.effect("send", awaited if concurrent else plain), ctx.wait_user("ok"))
    )
    assert (item.reply("ok").result[0], item.world) == ([1, 2], [1, 2])


def test_a_generator_that_fails_after_yielding_is_unknown(item):
    def send_each():
        yield "sent to ann"
        raise Failure("unavailable")

    assert item.run(lambda ctx: ctx.effect("send", send_each)).status == "waiting_user"


def test_a_read_whose_value_could_not_be_stored_runs_again(item, outside):
    model = outside(object(), "text")
    assert item.run(lambda ctx: ctx.llm("ask", model)).error_class == "validation"
    assert item.requeue().result == "text"


def test_an_effects_arguments_are_kept_short_and_without_credentials(item):
    def pay(amount, url, *, api_key, memo):
        raise TimeoutError

    url = "https://ann:s3cret@bank/?token=s3cret"
    item.run(lambda ctx: ctx.effect("pay", pay, 50, url, api_key="s3cret", memo=["x" * 9000] * 99))
    [step] = Runs(item.ledger).effects(item.id)
    assert (step.state, step.arguments["amount"]) == ("unknown", 50)
    assert len(str(step.arguments)) < 2100
    assert "s3cret" not in str(item.ledger.events(item.id))


def test_options_that_ctx_does_not_know_go_to_the_function(item):
    passed = {"timeout": 5, "retry": {"n": 2}, "was": "x"}
    assert item.run(lambda ctx: ctx.effect("call", dict, **passed)).result == passed
