from contextlib import suppress

import pytest

from worklane import NotAllowed
from worklane.durable.steps.waits import ChildFailed


def test_a_wait_frees_the_item_and_a_null_reply_is_a_reply(job, outside):
    before, after = outside(), outside()

    def handler(ctx):
        ctx.effect("before", before)
        try:
            return [ctx.wait_external("build:1", timeout="1h")]
        finally:
            ctx.effect("after", after)

    assert (job.execute(handler).status, after.calls) == ("waiting_external", 0)
    job.ledger.reply("build:1", None)
    done = job.execute(handler)
    assert (done.result, done.attempt, before.calls, after.calls) == ([None], 1, 1, 1)


def test_an_early_reply_answers_one_wait_and_a_loop_asks_again(job):
    def handler(ctx):
        return [ctx.wait_user("chat") for _ in range(3)]

    job.ledger.reply("chat", "a")
    assert job.execute(handler).status == "queued"
    for reply in "bc":
        assert job.execute(handler).status == "waiting_user"
        job.ledger.reply("chat", reply)
    assert job.execute(handler).result == ["a", "b", "c"]


def test_a_wait_that_timed_out_is_asked_again_after_a_requeue(job):
    def handler(ctx):
        return ctx.wait_user("approve", timeout="1h")

    job.execute(handler)
    assert job.pass_deadline().status_reason == "waiting_timeout"
    job.ledger.requeue(job.id)
    assert job.execute(handler).status == "waiting_user"
    job.ledger.reply("approve", True)
    assert job.execute(handler).result is True


def test_a_handler_that_swallows_its_wait_still_waits(job, outside):
    pay = outside()

    def handler(ctx):
        with suppress(BaseException):
            ctx.wait_user("approve")
        with suppress(BaseException):
            ctx.effect("pay", pay)

    assert (job.execute(handler).status, pay.calls) == ("waiting_user", 0)


def test_a_sleep_is_slept_once_and_costs_no_attempt(job):
    def handler(ctx):
        ctx.sleep("1h")
        ctx.sleep(0)
        ctx.sleep("1m")

    for seconds in (3600, 60):
        assert job.execute(handler).status == "queued"
        job.clock.advance(seconds - 1)
        with pytest.raises(NotAllowed, match="not due"):
            job.execute(handler)
        job.clock.advance(1)
    done = job.execute(handler)
    assert (done.status, done.attempt) == ("done", 1)


def fan_out(ctx):
    results = []
    for child in [ctx.spawn("part", n) for n in (1, 2)]:
        try:
            results.append(ctx.join(child))
        except ChildFailed as error:
            results.append(str(error))
    return results


def test_children_are_spawned_once_and_joined_whichever_way_they_end(job):
    assert job.execute(fan_out).status == "waiting_external"
    first, second = job.ledger.children(job.id)
    assert [(c.task, c.payload) for c in (first, second)] == [("part", 1), ("part", 2)]
    job.ledger.claim(first.work_id, owner="other").close_out(result="one")
    assert job.execute(fan_out).status == "waiting_external"
    job.ledger.claim(second.work_id, owner="other").fail("validation", summary="no such part")
    one, two = job.execute(fan_out).result
    assert one == "one" and "no such part" in two
    assert len(job.ledger.children(job.id)) == 2


def test_a_parent_that_failed_with_its_child_joins_it_again_after_a_requeue(job):
    def handler(ctx):
        return ctx.join(ctx.spawn("part"))

    job.execute(handler)
    [child] = job.ledger.children(job.id)
    job.ledger.cancel(child.work_id)
    assert job.execute(handler).error_class == "child_failed"
    job.ledger.requeue(child.work_id)
    job.ledger.requeue(job.id)
    job.ledger.claim(child.work_id, owner="other").close_out(result=7)
    assert job.execute(handler).result == 7


def test_cancelling_a_parent_cancels_what_it_spawned(job):
    job.execute(fan_out)
    job.ledger.cancel(job.id)
    assert [child.status for child in job.ledger.children(job.id)] == ["cancelled"] * 2


def test_only_a_child_can_be_joined(job):
    assert "is no child" in job.execute(lambda ctx: ctx.join(job.id)).summary


def test_artifacts_and_notes_are_recorded_once(job):
    def handler(ctx):
        ctx.note("drafted")
        ctx.artifact("report.pdf", pages=3)

    job.execute(handler, dies=True)
    assert job.execute(handler).outputs == ("report.pdf",)
    types = [event.event_type for event in job.ledger.events(job.id)]
    assert (types.count("note"), types.count("artifact_created")) == (1, 1)
