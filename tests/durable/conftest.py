"""A handler's turns at one item, taken one at a time by the test's clock."""

import pytest

from tests.support.turns import take_turn
from worklane.durable.runs.api import Runs
from worklane.ledger import lifecycle, timeouts


class Job:
    def __init__(self, ledger, clock):
        self.ledger, self.clock = ledger, clock
        self.id = ledger.create_work(task="job").work_id

    def turn(self, handler, *, dies=False):
        """Claim the item and run `handler(ctx)`. If it `dies`, its lease is left to expire."""
        ending = take_turn(self.ledger.claim(self.id, owner="worker"), handler)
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
