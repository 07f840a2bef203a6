"""An error that was compensated is history. Any other that ends an attempt is tried again."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import copy_context

import pytest

from worklane import Failure, NotHappened, Runs, step


def order(item, before, after):
    def handler(ctx):
        if before:
            item.do(ctx, "before", before)
        try:
            item.flaky(ctx, "ship")
        except Failure:
            item.do(ctx, "after", after)
            raise
        item.do(ctx, "close")

    return handler


@pytest.mark.parametrize(
    ("before", "after", "compensated"),
    [
        (None, "payment", True),
        ("payment", "external_mutation", True),
        ("delegation", "delegation", True),
        (None, "external_mutation", False),
        ("write", "external_mutation", False),
        ("payment", "notification", False),
        ("payment", "write", False),
    ],
)
def test_the_kinds_before_and_after_the_error_decide(item, before, after, compensated):
    item.run(order(item, before, after))
    work = item.run(after="10m")
    made = ["before"] * bool(before) + ["after"]
    if compensated:
        assert (work.status_reason, work.attempt, item.world) == ("compensated", 1, made)
    else:
        assert (work.status, item.world) == ("done", [*made, "ship", "close"])


def test_the_failure_names_the_ways_out_and_only_a_verdict_lets_it_run(item):
    failed = item.run(order(item, "payment", "payment"))
    for named in ("503", "ship#1", "after#1", '"notification"', "--not-happened"):
        assert named in failed.summary
    assert item.requeue().status_reason == "compensated"
    Runs(item.ledger).resolve(item.id, "ship", NotHappened())
    assert (item.requeue().status, item.world) == ("done", ["before", "after", "ship", "close"])


def by_exit_stack(item, ctx):
    with ExitStack() as undo:
        undo.callback(item.do, ctx, "refund", "payment")
        item.flaky(ctx, "ship")
        undo.pop_all()


def by_another_error(item, ctx):
    try:
        item.flaky(ctx, "ship")
    except Failure:
        item.do(ctx, "refund", "payment")
        raise ConnectionError  # noqa: B904


def by_a_saved_error(item, ctx):
    try:
        return item.flaky(ctx, "ship")
    except Failure as error:
        saved = error
    item.do(ctx, "refund", "payment")
    raise saved


def in_a_pool(item, ctx):
    with ThreadPoolExecutor(1) as pool:
        error = pool.submit(item.flaky, ctx, "ship").exception()
        pool.submit(item.do, ctx, "refund", "payment").result()
        raise error


@pytest.mark.parametrize("handler", [by_exit_stack, by_another_error, by_a_saved_error, in_a_pool])
def test_however_a_plain_handler_undoes_its_work(item, handler):
    work = item.run(lambda ctx: handler(item, ctx))
    assert (work.status_reason, item.world) == ("compensated", ["refund"])


async def after_a_gather(item, ctx):
    [error] = await asyncio.gather(item.flaky(ctx, "ship"), return_exceptions=True)
    await asyncio.create_task(refunding(item, ctx))
    raise error


async def refunding(item, ctx):
    await item.do(ctx, "refund", "payment")


async def in_a_cancelled_sibling(item, ctx):
    async def sibling():
        try:
            await asyncio.Future()
        finally:
            await refunding(item, ctx)

    async with asyncio.TaskGroup() as group:
        group.create_task(sibling())
        group.create_task(item.flaky(ctx, "ship"))


async def after_a_timeout(item, ctx):
    try:
        await asyncio.wait_for(ctx.llm("ask", asyncio.sleep, 3600), 0.02)
    finally:
        await refunding(item, ctx)


async def error_from_a_queue(item, ctx):
    async def worker():
        try:
            await item.flaky(ctx, "ship")
        except Failure as error:
            errors.put_nowait(error)
        await asyncio.Future()

    errors, working = asyncio.Queue(), asyncio.create_task(worker())
    error = await errors.get()
    working.cancel()
    return error


async def through_a_queue(item, ctx):
    error = await error_from_a_queue(item, ctx)
    await refunding(item, ctx)
    raise error


@pytest.mark.parametrize(
    "undo", [after_a_gather, in_a_cancelled_sibling, after_a_timeout, through_a_queue]
)
def test_however_an_async_handler_undoes_its_work(item, undo):
    async def handler(ctx):
        await undo(item, ctx)

    assert (item.run(handler).status_reason, item.world) == ("compensated", ["refund"])


def test_an_error_that_came_through_a_queue_and_was_handled_is_history(item):
    async def handler(ctx):
        if await error_from_a_queue(item, ctx):
            await refunding(item, ctx)
        await item.flaky(ctx, "mail", "notification")

    item.run(handler)
    assert (item.run(after="10m").status, item.world) == ("done", ["refund", "mail"])


def test_work_that_another_branch_did_after_the_error_can_be_undone_too(item):
    async def handler(ctx):
        async def flight():
            await asyncio.wait([hotel])
            await item.do(ctx, "flight")

        hotel = asyncio.create_task(item.flaky(ctx, "hotel"))
        error, _ = await asyncio.gather(hotel, flight(), return_exceptions=True)
        await item.do(ctx, "cancel flight")
        raise error

    assert item.run(handler).status_reason == "compensated"


def test_an_alert_that_is_given_its_true_kind_lets_a_requeue_retry(item):
    assert item.run(order(item, "payment", "external_mutation")).status_reason == "compensated"
    item.requeue(order(item, "payment", "notification"))
    assert item.run(after="10m").status == "done"
    assert item.world == ["before", "after", "ship", "close"]


@pytest.mark.parametrize("concurrent", [False, True])
def test_the_other_payments_of_a_fan_out_in_threads_are_no_compensation(
    item, outside, short_stall_timeout, concurrent
):
    bank = outside(Failure("unavailable"), "ok")

    def pay(n):
        step(lambda: bank() and item.world.append(f"pay{n}"), name=f"pay{n}", kind="payment")()

    def plain(ctx):
        with ThreadPoolExecutor(1) as pool:
            jobs = [pool.submit(copy_context().run, pay, n) for n in range(3)]
        return [job.result() for job in jobs]

    async def awaited(ctx):
        async def pay_alone(n):
            async with one_at_a_time:
                await asyncio.to_thread(pay, n)

        one_at_a_time = asyncio.Semaphore()
        errors = await asyncio.gather(*map(pay_alone, range(3)), return_exceptions=True)
        for error in filter(None, errors):
            raise error

    assert item.run(awaited if concurrent else plain).status == "retry_scheduled"
    assert (item.run(after="10m").status, item.world) == ("done", ["pay1", "pay2", "pay0"])


@pytest.mark.parametrize("what", ["read", "sleep", "wait"])
def test_a_read_or_wait_about_an_error_does_not_stand_for_a_later_one(item, what):
    def make(ctx):
        if what == "read":
            return ctx.llm("status", lambda: list(item.world))
        return ctx.sleep("1h") if what == "sleep" else ctx.wait_user("ops")

    def end_it():
        return item.reply("ops", list(item.world)) if what == "wait" else item.run(after="1h")

    def handler(ctx):
        try:
            item.flaky(ctx, "pay")
        except Failure:
            make(ctx)
            item.do(ctx, "alert", "notification")
            raise
        return make(ctx)

    item.run(handler)
    end_it()
    assert item.run(after="10m").finished == (what == "read")
    assert end_it().result == (None if what == "sleep" else ["alert", "pay"])


def test_a_read_that_an_effect_rests_on_is_kept_for_the_retry(item, outside):
    draft = outside("first draft", "second draft")

    async def handler(ctx):
        [error] = await asyncio.gather(item.flaky(ctx, "ship"), return_exceptions=True)
        await ctx.effect("mail", item.world.append, await ctx.llm("draft", draft))
        if error:
            raise error

    item.run(handler)
    assert (item.run(after="10m").status, item.world) == ("done", ["first draft", "ship"])


def test_a_refund_that_fails_is_tried_again_and_the_undone_step_is_not(item):
    def handler(ctx):
        try:
            item.flaky(ctx, "ship")
        except Failure:
            item.do(ctx, "release")
            item.flaky(ctx, "refund", "payment")
            raise

    assert item.run(handler).status == "retry_scheduled"
    assert (item.run(after="10m").status_reason, item.world) == (
        "compensated",
        ["release", "refund"],
    )


def test_a_payment_made_without_knowing_of_the_error_is_no_compensation(item):
    async def handler(ctx):
        prefetch = asyncio.create_task(item.flaky(ctx, "rates", "read"))
        while not prefetch.done():
            await asyncio.sleep(0.01)
        await item.do(ctx, "pay", "payment")
        await prefetch

    assert item.run(handler).status == "retry_scheduled"
    assert (item.run(after="10m").status, item.world) == ("done", ["pay", "rates"])


def test_branches_that_passed_a_failed_one_at_a_semaphore_do_not_stop_its_retry(
    item, no_stall_timeout
):
    async def handler(ctx):
        one_at_a_time = asyncio.Semaphore()

        async def branch(n):
            async with one_at_a_time:
                await (item.flaky if n == 0 else item.do)(ctx, f"check{n}", "read")
                await item.do(ctx, f"pay{n}", "payment")

        for error in filter(
            None, await asyncio.gather(*map(branch, range(3)), return_exceptions=True)
        ):
            raise error

    assert item.run(handler).status == "retry_scheduled"
    assert item.run(after="10m").status == "done"
    assert [made for made in item.world if "pay" in made] == ["pay1", "pay2", "pay0"]


def test_an_alert_about_each_error_is_sent_and_none_is_repeated(item, outside):
    ship = outside(Failure("network", "first"), Failure("network", "second"), "ok")

    def handler(ctx):
        try:
            ctx.effect("ship", ship)
        except Failure as error:
            ctx.effect("tell", item.world.append, str(error), kind="notification")
            raise
        ctx.effect("tell", item.world.append, "shipped", kind="notification")
        ctx.wait_user("ok")

    for after in (0, "10m", "10m"):
        item.run(handler, after)
    assert (item.reply("ok").status, item.world) == ("done", ["first", "second", "shipped"])


@pytest.mark.parametrize(
    ("kind", "ending"), [("notification", None), ("payment", "replay_mismatch")]
)
def test_after_an_error_of_the_handlers_own_only_an_alert_may_be_left_out(item, kind, ending):
    def handler(ctx):
        try:
            if ctx.work.attempt == 1:
                raise ConnectionError
        except ConnectionError:
            item.do(ctx, "after", kind)
            raise
        item.do(ctx, "ship")

    item.run(handler)
    assert item.run(after="10m").error_class == ending
