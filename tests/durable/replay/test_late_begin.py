"""An execution is set up for steps only when its handler first needs that."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from worklane import App
from worklane.durable.replay.call import Suspended
from worklane.durable.worker import handlers
from worklane.testing import drain


def test_threads_that_make_the_first_steps_together_share_one_journal(ledger):
    app, ran, together = App(), [], threading.Barrier(4)

    @app.task
    def fan_out(ctx, _):
        def branch(n):
            together.wait()
            ctx.tool(f"read{n}", lambda: ran.append(n))

        threads = [threading.Thread(target=branch, args=(n,)) for n in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        ctx.wait_user("go")

    work_id = fan_out.submit(ledger).work_id
    drain(app, ledger)
    ledger.reply("go")
    drain(app, ledger)
    assert (ledger.get(work_id).status, sorted(ran)) == ("done", [0, 1, 2, 3])


def test_no_step_starts_between_the_return_of_a_handler_and_its_ending(ledger, monkeypatch):
    app, kept, ran, call = App(), [], [], handlers.call
    keep = app.task("keep")(lambda ctx, _: kept.append(ctx))

    async def call_and_step_late(task, execution):
        ending = await call(task, execution)
        with ThreadPoolExecutor(1) as pool, pytest.raises(Suspended):
            pool.submit(kept[0].effect, "late", lambda: ran.append(1)).result()
        return ending

    monkeypatch.setattr(handlers, "call", call_and_step_late)
    work_id = keep.submit(ledger).work_id
    drain(app, ledger)
    assert (ledger.get(work_id).status, ran) == ("done", [])
