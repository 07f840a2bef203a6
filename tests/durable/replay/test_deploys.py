"""No new effect starts while an old one is unaccounted for, and the three ways out."""

import asyncio
import re

import pytest

import worklane
from worklane import Failure, Runs


def steps(item, *names, concurrent=False):
    def plain(ctx):
        for name in names:
            ctx.wait_user("ok") if name == "wait" else item.do(ctx, name, "payment")

    async def awaited(ctx):
        for name in names:
            await (ctx.wait_user("ok") if name == "wait" else item.do(ctx, name, "payment"))

    return awaited if concurrent else plain


@pytest.mark.parametrize("concurrent", [False, True])
@pytest.mark.parametrize(
    "new", [("pay_v2", "wait"), ("wait", "ship"), ("fee", "pay", "wait")], ids=" ".join
)
def test_a_new_effect_before_an_old_one_stops_the_item(item, new, concurrent, no_stall_timeout):
    item.run(steps(item, "pay", "wait", concurrent=concurrent))
    item.run(steps(item, *new, concurrent=concurrent))
    failed = item.reply("ok")
    assert (failed.status, failed.error_class, item.world) == ("failed", "replay_mismatch", ["pay"])
    [first_new, *_] = (name for name in new if name not in ("pay", "wait"))
    for named in ("pay#1", f"{first_new}#1", "was='pay'", "ctx.patched", "--go-on"):
        assert named in failed.summary


def test_a_replay_that_starts_no_new_effect_may_end(item):
    item.run(steps(item, "pay", "wait"))
    item.run(steps(item, "wait"))
    assert (item.reply("ok").status, item.world) == ("done", ["pay"])


def test_a_handler_that_never_comes_to_rest_is_stopped_in_time(item, short_stall_timeout):
    async def heartbeat():
        while True:
            await asyncio.sleep(0.01)

    async def renamed(ctx):
        async with asyncio.TaskGroup() as group:
            group.create_task(heartbeat())
            await item.do(ctx, "pay_v2")

    item.run(steps(item, "pay", "wait"))
    item.run(renamed)
    assert (item.reply("ok").error_class, item.world) == ("replay_mismatch", ["pay"])


def test_a_renamed_idempotent_effect_that_timed_out_is_not_made_under_a_new_key(item, outside):
    pay = outside(TimeoutError(), "ok")
    item.run(lambda ctx: ctx.effect("pay", pay, idempotent=True))
    failed = item.run(lambda ctx: ctx.effect("pay_v2", pay, idempotent=True), after="10m")
    assert (failed.error_class, pay.calls) == ("replay_mismatch", 1)


def test_a_renamed_effect_that_did_not_happen_holds_nothing_up(item, outside):
    item.run(lambda ctx: ctx.effect("pay", outside(Failure("network"))))
    assert item.run(steps(item, "pay_v2"), after="10m").status == "done"


def test_a_failure_after_an_inner_effect_does_not_say_that_nothing_happened(item):
    def checkout():
        worklane.step(item.world.append, kind="payment", idempotent=True)(1)
        raise Failure("network")

    item.run(lambda ctx: ctx.effect("checkout", checkout, idempotent=True))
    failed = item.run(lambda ctx: ctx.effect("checkout_v2", checkout, idempotent=True), after="10m")
    assert (failed.error_class, item.world) == ("replay_mismatch", [1])


def test_a_former_name_keeps_its_steps_and_new_ones_take_the_new(item):
    def version(**options):
        pay = worklane.step(item.world.append, kind="payment", **options)
        return lambda ctx: [(pay(n), ctx.wait_user(f"ok{n}")) for n in range(3)]

    item.run(version(name="pay"))
    item.run(version(name="charge"))
    assert item.reply("ok0").error_class == "replay_mismatch"
    item.requeue(version(name="charge", was="pay"))
    item.run(version(name="bill", was=["pay", "charge"]))
    item.reply("ok1")
    assert (item.reply("ok2").status, item.world) == ("done", [0, 1, 2])
    made = [step.id for step in Runs(item.ledger).effects(item.id) if step.kind == "payment"]
    assert made == ["pay#1", "charge#1", "bill#1"]


@pytest.mark.parametrize("concurrent", [False, True])
@pytest.mark.parametrize(("replies", "world"), [(["a"], ["old"]), ([], ["new"])])
def test_a_patch_applies_only_to_items_that_had_not_got_there(item, replies, world, concurrent):
    def version(path):
        def plain(ctx):
            return ctx.wait_user("a"), item.do(ctx, path(ctx)), ctx.wait_user("b"), path(ctx)

        async def awaited(ctx):
            await ctx.wait_user("a")
            return None, await item.do(ctx, path(ctx)), await ctx.wait_user("b"), path(ctx)

        return awaited if concurrent else plain

    item.run(version(lambda ctx: "old"))
    for ref in replies:
        item.reply(ref)
    item.run(version(lambda ctx: "new" if ctx.patched("v2") else "old"))
    for ref in ["a", "b"][len(replies) :]:
        work = item.reply(ref)
    assert (item.world, work.result[-1:]) == (world, world)


def test_a_patch_may_be_awaited(item):
    async def handler(ctx):
        return await ctx.patched("v2")

    assert item.run(handler).result is True


def test_an_operator_may_decide_to_go_on_and_that_is_recorded(item):
    item.run(steps(item, "pay", "wait"))
    item.run(steps(item, "pay_v2", "wait"))
    item.reply("ok")
    assert item.requeue().error_class == "replay_mismatch"
    Runs(item.ledger).go_on(item.id, "pay")
    assert (item.requeue().status, item.world) == ("done", ["pay", "pay_v2"])
    [decision] = [e for e in item.ledger.events(item.id) if e.event_type == "steps_excused"]
    assert (decision.actor, decision.payload["data"]["steps"]) == ("operator", ["pay#1"])


def test_going_on_also_gets_past_changed_arguments(item):
    def version(amount):
        return lambda ctx: (ctx.effect("pay", item.world.append, amount), ctx.wait_user("ok"))

    item.run(version(1))
    item.run(version(2))
    assert "--go-on" in item.reply("ok").summary
    Runs(item.ledger).go_on(item.id, "pay#1")
    assert (item.requeue().status, item.world) == ("done", [1, 2])


@pytest.mark.parametrize(("amounts", "new"), [((9, 2, 3), [9]), ((1, 2, 9), [9]), ((2, 3), [])])
def test_following_the_advice_to_go_on_repeats_no_call_that_is_unchanged(item, amounts, new):
    def version(*amounts):
        def handler(ctx):
            for amount in amounts:
                ctx.effect("pay", item.world.append, amount)
            ctx.wait_user("ok")
            ctx.effect("pay", item.world.append, 4)
            ctx.wait_user("again")

        return handler

    item.run(version(1, 2, 3))
    item.run(version(*amounts))
    work = item.reply("ok")
    while work.finished:
        [step] = re.findall(r"(pay#\d), which may then happen a second time", work.summary)
        Runs(item.ledger).go_on(item.id, step)
        work = item.requeue()
    assert (item.reply("again").status, item.world) == ("done", [1, 2, 3, *new, 4])


def test_the_advice_names_a_renamed_step_that_had_failed_and_not_its_fallback(item):
    def version(name):
        def handler(ctx):
            try:
                item.flaky(ctx, name, "payment")
            except Failure:
                item.do(ctx, "transfer", "payment")
            ctx.wait_user("ok")

        return handler

    item.run(version("card"))
    item.run(version("card_v2"))
    assert "was='card'" in item.reply("ok").summary


def test_a_step_that_followed_a_timer_and_is_gone_does_not_hang_the_replay(
    item, short_stall_timeout
):
    def version(name):
        async def tick():
            while True:
                await asyncio.sleep(0.01)

        async def handler(ctx):
            ticking = asyncio.create_task(tick())
            await asyncio.sleep(0.01)
            await item.do(ctx, name)
            ticking.cancel()
            await ctx.wait_user("ok")

        return handler

    item.run(version("pay"))
    item.run(version("pay_v2"))
    assert item.reply("ok").error_class == "replay_mismatch"
