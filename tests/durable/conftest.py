"""Provides items whose handlers run one execution at a time, on the test's clock."""

import inspect

import pytest

from tests.support.executions import execute_handler
from worklane import App, Failure
from worklane.durable.replay import sequencer
from worklane.durable.runs.api import Runs
from worklane.ledger.rules import lifecycle, timeouts
from worklane.testing import drain, sweep


class Job:
    def __init__(self, ledger, clock):
        self.ledger, self.clock = ledger, clock
        self.id = ledger.create_work(task="job").work_id

    def execute(self, handler, *, dies=False):
        """Claim the item and run `handler(ctx)`. If it `dies`, its lease is left to expire."""
        ending = execute_handler(self.ledger.claim(self.id, owner="worker"), handler)
        work = self.expire() if dies else self.ledger._store.write(ending)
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


@pytest.fixture
def job(ledger, clock):
    return Job(ledger, clock)


class Item:
    """One item under a real worker, with a world that its effects add to."""

    def __init__(self, ledger, clock):
        self.ledger, self.clock, self.world, self.app = ledger, clock, [], None
        self.id, self._failed = ledger.create_work(task="job").work_id, set()

    def run(self, handler=None, after=0):
        """Deploy `handler(ctx)` if given, let time pass, and work until nothing can start."""
        if handler:

            async def awaited(ctx, _):
                return await handler(ctx)

            self.app = App()
            self.app.task("job")(
                awaited if inspect.iscoroutinefunction(handler) else lambda ctx, _: handler(ctx)
            )
            self.app.task("child")(lambda ctx, ref: ctx.wait_user(ref, timeout="30d"))
        self.clock.advance(after)
        sweep(self.ledger)
        drain(self.app, self.ledger)
        return self.ledger.get(self.id)

    def reply(self, ref, value=True):
        self.ledger.reply(ref, value)
        return self.run()

    def requeue(self, handler=None):
        self.ledger.requeue(self.id)
        return self.run(handler)

    def do(self, ctx, name, kind="external_mutation"):
        return ctx.effect(name, self.world.append, name, kind=kind)

    def flaky(self, ctx, name, kind="external_mutation"):
        """It fails the first time."""

        def once():
            if name not in self._failed:
                self._failed.add(name)
                raise Failure("unavailable", "503")
            self.world.append(name)

        return ctx.effect(name, once, kind=kind)

    @property
    def waits(self):
        return [wait.ref for wait in self.ledger._open_waits(self.id)]


@pytest.fixture
def item(ledger, clock):
    return Item(ledger, clock)


@pytest.fixture
def short_stall_timeout(monkeypatch):
    monkeypatch.setattr(sequencer, "STALL_TIMEOUT", 0.3)


@pytest.fixture
def no_stall_timeout(monkeypatch):
    """For a test that must not depend on the stall timeout. If it does, it hangs."""
    monkeypatch.setattr(sequencer, "STALL_TIMEOUT", 3600)
