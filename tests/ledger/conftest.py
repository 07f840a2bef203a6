import pytest


@pytest.fixture
def start(ledger):
    """Creates an item with the options of `create_work`, and leases it to `agent`."""

    def start_one(*identity, **options):
        return ledger.claim(ledger.create_work(*identity, **options).work_id, owner="agent")

    return start_one


@pytest.fixture
def work_in(ledger, start):
    """The id of a new item that has been brought to a status."""

    def make(status, **options):
        if status == "queued":
            return ledger.create_work(**options).work_id
        lease = start(**options)
        if status.startswith("waiting_"):
            lease.wait(status.removeprefix("waiting_"), f"ref:{lease.work.work_id}")
        elif status == "retry_scheduled":
            lease.fail("network", retry_after="1m")
        elif status != "running":
            lease.close_out(status)
        assert lease.work.status == status
        return lease.work.work_id

    return make
