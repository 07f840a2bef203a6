import asyncio
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import WORKLANE
from worklane import AsyncLedger, InvalidInput, NotFound
from worklane.ledger.rules import lifecycle, timeouts
from worklane.ledger.watching import streams


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    monkeypatch.setattr(streams, "PAGE", 2)


def test_what_is_there_is_listed_from_any_position(item):
    item.run(lambda ctx: [*map(ctx.emit, range(1, 5)), ctx.wait_user("go")])

    async def both(after):
        stream = AsyncLedger(item.ledger).stream(item.id[:-2], after=after)
        return await stream, [each async for each in stream]

    for after in (0, 1, 4, 9):
        found = item.ledger.stream(item.id[:-2], after=after)
        assert [each.value for each in found] == list(range(after + 1, 5))
        assert asyncio.run(both(after)) == (found, found)


@pytest.mark.parametrize("concurrent", [False, True])
def test_a_follower_gets_each_value_as_it_comes_until_the_item_ends(item, concurrent):
    seen, got_first = [], threading.Event()

    def note(each):
        seen.append(each.value)
        got_first.set()

    async def follow_async():
        async for each in AsyncLedger(item.ledger).stream(item.id, follow=True):
            note(each)

    def follow():
        if concurrent:
            return asyncio.run(follow_async())
        for each in item.ledger.stream(item.id, follow=True):
            note(each)

    def handler(ctx):
        ctx.emit(0)
        assert got_first.wait(30)
        ctx.wait_user("go")
        any(map(ctx.emit, range(1, 6)))

    with ThreadPoolExecutor(1) as pool:
        following = pool.submit(follow)
        item.run(handler)
        item.reply("go")
        following.result(30)
    assert seen == list(range(6))


def test_a_wrong_id_or_position_is_refused_at_once(item):
    with pytest.raises(NotFound):
        item.ledger.stream("nothing", follow=True)
    for after in (-1, "1", True):
        with pytest.raises(InvalidInput, match="after"):
            item.ledger.stream(item.id, after=after, follow=True)


KILLED = """
import os, time, worklane
app = worklane.App()

@app.task
def job(ctx, _):
    def think():
        ctx.emit("Hel")
        if "HANG" in os.environ:
            time.sleep(60)
        ctx.emit("lo")

    ctx.emit("start")
    ctx.llm("think", think)
"""


def test_a_try_that_was_killed_is_told_apart(open_ledger, database, spawn, tmp_path):
    ledger = open_ledger(clock=None)
    work_id = ledger.create_work(
        task="job", policy={"retry": {"initial_backoff_sec": 0.01}}
    ).work_id
    (tmp_path / "killed.py").write_text(KILLED)
    command = *WORKLANE, "worker", "killed:app", "--db", database.location
    first = spawn(*command, cwd=tmp_path, env={**os.environ, "HANG": "1"})
    follower, seen = ledger.stream(work_id, follow=True), []
    seen += next(follower), next(follower)
    first.send_signal(signal.SIGKILL)
    first.wait()
    ledger._store.write(lambda tx: timeouts.expire_lease(tx, lifecycle.lock(tx, work_id)))
    spawn(*command, cwd=tmp_path)
    assert [(each.step, each.try_number, each.value) for each in (*seen, *follower)] == [
        (None, 1, "start"), ("think#1", 1, "Hel"), ("think#1", 2, "Hel"), ("think#1", 2, "lo"),
    ]  # fmt: skip
