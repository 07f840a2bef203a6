import asyncio
import threading

import pytest

from worklane import AsyncLease, AsyncLedger, Lease, Ledger


@pytest.fixture
def aio(ledger):
    return AsyncLedger(ledger)


async def cancel(task):
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task


async def cancel_in_mid_call(coroutine, ledger, name, monkeypatch):
    """Cancel while a thread is inside the ledger's method `name`, which blocks no loop."""
    entered, go, call = threading.Event(), threading.Event(), getattr(ledger, name)

    def held_up(*arguments, **options):
        entered.set()
        assert go.wait(30)
        return call(*arguments, **options)

    monkeypatch.setattr(ledger, name, held_up)
    task = asyncio.create_task(coroutine)
    await asyncio.to_thread(entered.wait, 30)
    asyncio.get_running_loop().call_soon(go.set)
    await cancel(task)


async def track_for_ever(aio, **options):
    async with aio.track("manual", "tracked", **options):
        await asyncio.Event().wait()


@pytest.mark.parametrize(("sync", "wrapper"), [(Ledger, AsyncLedger), (Lease, AsyncLease)])
def test_every_call_has_its_async_form(sync, wrapper):
    assert {name for name in dir(sync) if not name.startswith("_")} <= set(dir(wrapper))


def test_work_runs_from_a_waiting_claim_to_its_close_out(aio):
    async def main():
        claim = asyncio.create_task(aio.claim(owner="agent", wait="30s"))
        work = await aio.create_work()
        await (await claim).wait("user", "ok?")
        await aio.reply("ok?", "yes")
        await aio.close_many(await aio.claim_many(5, owner="agent"))
        assert await aio.claim(owner="agent", wait="10ms") is None
        return await aio.get(work.work_id)

    work = asyncio.run(main())
    assert (work.status, work.reply.value) == ("done", "yes")


def test_tracked_blocks_on_one_key_take_turns_and_record_their_ends(aio, ledger):
    inside = []

    async def block(n):
        async with aio.track("manual", n, key="chat"):
            inside.append(n)
            await aio.status()
            assert inside == [n]
            inside.clear()
            return 1 / n

    async def main():
        await asyncio.gather(*map(block, range(3)), return_exceptions=True)

    asyncio.run(main())
    assert [ledger.find("manual", n).status for n in range(3)] == ["failed", "done", "done"]


def test_a_cancelled_claim_hands_back_what_it_took(aio, ledger, monkeypatch):
    work_id = ledger.create_work().work_id
    asyncio.run(cancel_in_mid_call(aio.claim(owner="agent"), ledger, "claim", monkeypatch))
    assert "lease_released" in [event.event_type for event in ledger.events(work_id)]
    assert ledger.claim(owner="other").work.attempt_count == 1


@pytest.mark.parametrize("options", [{}, {"delay": "1h"}], ids=["running", "before its turn"])
def test_a_cancelled_task_cancels_its_tracked_work(aio, ledger, options):
    async def main():
        task = asyncio.create_task(track_for_ever(aio, **options))
        while not await aio.list_work():
            await asyncio.sleep(0.01)
        await cancel(task)

    asyncio.run(main())
    assert ledger.find("manual", "tracked").status == "cancelled"


def test_a_task_cancelled_as_its_work_starts_leaves_none_behind(aio, ledger, monkeypatch):
    asyncio.run(cancel_in_mid_call(track_for_ever(aio), ledger, "_start", monkeypatch))
    assert ledger.find("manual", "tracked").status == "cancelled"
