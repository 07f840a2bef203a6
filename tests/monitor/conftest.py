import pytest

from worklane.monitor.sweep import Sweeper


@pytest.fixture
def hold(ledger):
    """Creates an item and claims it."""

    def create_and_claim(owner="agent", incarnation=None, source="manual", **options):
        work = ledger.create_work(source, **options)
        return ledger.claim(work.work_id, owner=owner, incarnation=incarnation)

    return create_and_claim


@pytest.fixture
def status(ledger):
    return lambda lease: ledger.get(lease.work.work_id).status


@pytest.fixture
def history(ledger):
    return lambda lease: [event.event_type for event in ledger.events(lease.work.work_id)]


@pytest.fixture
def run_for(clock):
    """Lets time pass under a running monitor, which sweeps too often to suspect a stall."""

    def run(sweeper, seconds):
        for passed in range(0, seconds, 5):
            clock.advance(min(5, seconds - passed))
            assert not sweeper.sweep().errors

    return run


@pytest.fixture
def sweeper(ledger):
    """A monitor that has been running all along."""
    running = Sweeper(ledger, assume_no_pause=True)
    running.sweep()
    return running
