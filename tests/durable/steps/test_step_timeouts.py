"""A step's timeout fails a read and leaves an effect unknown. No try overlaps an effect."""

import asyncio
import threading
import time

import pytest

import worklane
from worklane import Happened, NotAllowed, NotHappened, Runs
from worklane.store.work import holds

AT_ONCE = {"max_backoff_sec": 0}


class Hung:
    """A plain call that hangs the first time, until `finish`."""

    def __init__(self, item):
        self.item, self.calls, self.error, self._go = item, 0, None, threading.Event()

    def __call__(self):
        self.calls += 1
        if self.calls == 1:
            self._go.wait(30)
            if self.error:
                raise self.error
        return f"receipt {self.calls}"

    def finish(self, error=None):
        self.error = error
        self._go.set()
        give_up_at = time.monotonic() + 10
        while self.item.ledger._store.read(lambda tx: holds.get(tx, self.item.id)):
            assert time.monotonic() < give_up_at
            time.sleep(0.01)


@pytest.fixture
def hung(item):
    yield (call := Hung(item))
    call.finish()


def test_a_plain_read_that_hangs_is_left_behind_and_tried_again(item, hung):
    think = worklane.step(hung, name="think", kind="read", timeout=0.2, retry=AT_ONCE)
    assert item.run(lambda ctx: think()).result == "receipt 2"


def test_an_async_read_is_cancelled_and_its_timeout_replays(item):
    @worklane.step(kind="read", timeout="100ms")
    async def think():
        try:
            await asyncio.sleep(30)
        finally:
            item.world.append("cancelled")

    async def handler(ctx):
        try:
            await think()
        except TimeoutError as error:
            return str(error), await ctx.wait_user("ok")

    item.run(handler)
    assert item.reply("ok").result == ["the step think#1 passed its timeout of 100ms", True]
    assert item.world == ["cancelled"]


def test_a_step_within_its_timeout_knows_its_handler_and_raises_its_own_errors(item):
    @worklane.step(kind="read", timeout="30s")
    def look(key):
        return {"id": worklane.current().work.work_id}[key]

    def handler(ctx):
        with pytest.raises(KeyError):
            look("name")
        return look("id")

    assert item.run(handler).result == item.id


def test_an_async_effect_has_unwound_before_it_is_reconciled(item):
    async def find():
        item.world.append("reconcile")

    @worklane.step(kind="payment", timeout=0.1, reconcile=find, retry=AT_ONCE)
    async def pay():
        try:
            await asyncio.sleep(30)
        finally:
            await asyncio.sleep(0.05)
            item.world.append("unwound")

    async def handler(ctx):
        await pay()

    assert (item.run(handler).status, item.world) == ("waiting_user", ["unwound", "reconcile"])
    Runs(item.ledger).resolve(item.id, "pay", Happened())
    assert item.run().status == "done"


def test_a_plain_effect_is_unknown_while_it_runs_on_and_its_late_value_counts(item, hung):
    def find():
        item.world.append("reconcile")
        return NotHappened()

    pay = worklane.step(hung, name="pay", timeout=0.2, reconcile=find, retry=AT_ONCE)
    assert item.run(lambda ctx: pay()).status == "waiting_user"
    with pytest.raises(NotAllowed, match="still running"):
        Runs(item.ledger).resolve(item.id, "pay", NotHappened())
    hung.finish()
    assert (item.run().result, item.world) == ("receipt 1", [])
    assert Runs(item.ledger).verify(item.id).valid


def test_after_a_late_error_a_person_decides(item, hung):
    pay = worklane.step(hung, name="pay", timeout=0.2)
    item.run(lambda ctx: pay())
    hung.finish(ConnectionError("reset"))
    [step] = Runs(item.ledger).effects(item.id)
    assert (item.run().status, step.state) == ("waiting_user", "unknown")
    assert step.get("error").endswith("timeout of 200ms, and ended with ConnectionError: reset")


@pytest.mark.parametrize(("tries", "status"), [(1, "failed"), (2, "done")])
@pytest.mark.parametrize("in_a_thread", [False, True])
def test_reconcile_waits_for_the_end_and_the_timeout_counts_as_a_try(
    item, hung, in_a_thread, tries, status
):
    async def offloaded():
        return await asyncio.to_thread(hung)

    pay = worklane.step(
        offloaded if in_a_thread else hung, name="pay", timeout=0.2, reconcile=NotHappened,
        retry={"max_attempts": tries, **AT_ONCE},
    )  # fmt: skip

    async def handler(ctx):
        return await pay()

    assert (item.run(handler).status, hung.calls) == ("waiting_user", 1)
    hung.finish(ConnectionError())
    assert (item.run().status, hung.calls) == (status, tries)


@pytest.mark.parametrize("retry", [AT_ONCE, None], ids=["by the step", "by the item"])
def test_an_idempotent_effect_is_retried_only_once_it_has_ended(item, hung, retry):
    send = worklane.step(hung, name="send", idempotent=True, timeout=0.2, retry=retry)
    item.run(lambda ctx: send())
    assert (item.run(after=5).status, hung.calls) == ("queued", 1)
    hung.finish()
    assert item.run().result == "receipt 2"


def test_a_late_effect_keeps_its_large_value_its_changes_and_its_spending(item, hung):
    @worklane.step(timeout=0.2)
    def upload(log):
        worklane.current().spend(tokens=2)
        hung()
        log.append("sent")
        worklane.current().spend(tokens=3)
        return b"x" * 2**21

    def handler(ctx):
        log = []
        return len(upload(log)), log

    assert item.run(handler).status == "waiting_user"
    hung.finish()
    assert item.run().result == [2**21, ["sent"]]
    assert item.ledger.spending(item.id).tokens == 5
    assert Runs(item.ledger).verify(item.id).valid
