"""A handler's turns at one item, taken one at a time by the test's clock."""

import asyncio
import inspect
import threading

import pytest

from worklane.durable.replay.execution import Execution
from worklane.durable.runs.api import Runs
from worklane.durable.steps.context import AsyncContext, Context
from worklane.ledger import lifecycle, timeouts


class Job:
    def __init__(self, ledger, clock, loop):
        self.ledger, self.clock, self._loop = ledger, clock, loop
        self.id = ledger.create_work(task="job").work_id

    def turn(self, handler, *, dies=False):
        """Claim the item and run `handler(ctx)`. If it `dies`, its lease is left to expire."""
        run = Execution(self.ledger.claim(self.id, owner="worker"), lambda task: None)
        if inspect.iscoroutinefunction(handler):
            started = asyncio.run_coroutine_threadsafe(_outcome(handler, run), self._loop)
            result, error = started.result(20)
        else:
            try:
                result, error = handler(Context(run)), None
            except BaseException as raised:
                result, error = None, raised
        if isinstance(error, AssertionError | pytest.fail.Exception):
            raise error
        work = self.expire() if dies else self.ledger._store.write(run.ending(result, error))
        if work.next_retry_at:
            self.clock.advance(600)
        return work

    def expire(self):
        store = self.ledger._store
        return store.write(lambda tx: timeouts.expire_lease(tx, lifecycle.lock(tx, self.id)))

    def pass_deadline(self):
        self.clock.advance(2 * 24 * 3600)
        store = self.ledger._store
        store.write(lambda tx: timeouts.enforce_deadline(tx, lifecycle.lock(tx, self.id)))
        return self.ledger.get(self.id)

    def resolve(self, step, verdict):
        return Runs(self.ledger).resolve(self.id, step, verdict)

    @property
    def states(self):
        return {step.id: step.state for step in Runs(self.ledger).effects(self.id)}


async def _outcome(handler, run):
    try:
        return await handler(AsyncContext(run)), None
    except BaseException as error:
        return None, error


class Outside:
    """Counts its calls. Each raises or returns the next of `outcomes`; the last one repeats."""

    def __init__(self, *outcomes):
        self.calls, self._outcomes = 0, outcomes or ("ok",)

    def __call__(self, *arguments):
        outcome = self._outcomes[min(self.calls, len(self._outcomes) - 1)]
        self.calls += 1
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome


@pytest.fixture
def outside():
    return Outside


@pytest.fixture(scope="module")
def handler_loop():
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    yield loop
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.fixture
def job(ledger, clock, handler_loop):
    return Job(ledger, clock, handler_loop)
