"""Provides a real worker in a thread, whose handlers are kept warm, on the test's clock."""

import inspect
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from worklane import App, Worker
from worklane.durable.warm import pool
from worklane.durable.worker import worker as worker_module
from worklane.ledger.watching import changes


def soon(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.003)
    return value


class Warm:
    """`starts` and `ends` list the work id for each call of the handler, and each exit from it."""

    def __init__(self, ledger, stack):
        self.ledger, self._stack = ledger, stack
        self.starts, self.ends, self.world = [], [], []

    def serve(self, handler, *, slots=1, grace=30, **options):
        """Start a worker whose task `job` is `handler(ctx)`, and submit one item."""

        def plain(ctx, _):
            self.starts.append(ctx.work.work_id)
            try:
                return handler(ctx)
            finally:
                self.ends.append(ctx.work.work_id)

        async def awaited(ctx, _):
            self.starts.append(ctx.work.work_id)
            try:
                return await handler(ctx)
            finally:
                self.ends.append(ctx.work.work_id)

        app = App()
        register = app.task("job", **{"keep_warm": "1d", **options})
        self.task = register(awaited if inspect.iscoroutinefunction(handler) else plain)
        self.worker = Worker(app, self.ledger, concurrency=slots, grace=grace)
        self.ran = self._stack.enter_context(ThreadPoolExecutor(1)).submit(self.worker.run)
        self._stack.callback(lambda: (self.worker.stop(), self.ran.result(30)))
        self.id = self.submit()

    def submit(self):
        return self.task.submit(self.ledger).work_id

    @property
    def kept(self):
        return list(self.worker._dispatcher.warm._kept) if self.worker._dispatcher else []

    def waits(self, work_id=None):
        """Return the item once it waits, or sleeps, with its handler in memory."""

        def resting():
            work = self.ledger.get(work_id or self.id)
            return (work.waiting or work.available_at) and work.work_id in self.kept and work

        return soon(resting)

    def ended(self, work_id=None):
        return soon(lambda: (work := self.ledger.get(work_id or self.id)).finished and work)

    def say(self, value, work_id=None):
        self.waits(work_id)
        self.ledger.send(work_id or self.id, value)

    def do(self, ctx, name):
        return ctx.effect("do", self.world.append, name)

    def chat(self, ctx):
        while (said := ctx.receive()) != "bye":
            self.do(ctx, said)
        return len(self.world)

    async def chat_async(self, ctx):
        while (said := await ctx.receive()) != "bye":
            await self.do(ctx, said)
        return len(self.world)


@pytest.fixture
def warm(ledger, monkeypatch):
    monkeypatch.setattr(worker_module, "_CHECK_EVERY", 0.02)
    monkeypatch.setattr(changes, "RECHECK_EVERY", 0.02)  # as the clock moves with no commit
    monkeypatch.setattr(pool, "_ASK_LEDGER_EVERY", 0)
    with ExitStack() as stack:
        yield Warm(ledger, stack)


@pytest.fixture(params=["plain", "async"])
def chat(warm, request):
    return warm.chat if request.param == "plain" else warm.chat_async


sqlite_only = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
