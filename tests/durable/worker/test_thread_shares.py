"""Each handler has threads of its own for `asyncio.to_thread`."""

import asyncio
import threading

from worklane import App, Worker


def test_handlers_do_not_queue_behind_one_anothers_threads(ledger):
    app, all_in = App(), threading.Barrier(40)  # asyncio's executor never has that many

    @app.task
    async def job(ctx, _):
        await asyncio.gather(*(asyncio.to_thread(all_in.wait, 20) for _ in range(10)))

    ids = [ledger.create_work(task="job").work_id for _ in range(4)]
    Worker(app, ledger, concurrency=4).run(drain=True)
    assert [ledger.get(each).status for each in ids] == ["done"] * 4


def test_one_handlers_threads_are_limited_and_each_job_gets_its_outcome(item):
    full, free, started = threading.Barrier(33), threading.Event(), []

    def job(n):
        started.append(n)
        if n < 32:
            full.wait(20)
            free.wait(20)
        return 1 // (n - 33)

    async def handler(ctx):
        jobs = [asyncio.get_running_loop().run_in_executor(None, job, n) for n in range(35)]
        full.wait(20)
        jobs[32].cancel()
        await asyncio.sleep(0.05)
        at_once = len(started)
        free.set()
        outcomes = await asyncio.gather(*jobs[33:], return_exceptions=True)
        return [at_once, *map(repr, outcomes)]

    at_once, failed, last = item.run(handler).result
    assert (at_once, last, 32 in started) == (32, "1", False)
    assert failed.startswith("ZeroDivisionError")
