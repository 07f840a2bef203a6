import pytest

from worklane import NotAllowed, Status

AFTER_WAITING = "running queued timeout cancelled"
ALLOWED = {
    "queued": "running timeout cancelled",
    "running": "waiting_user waiting_external retry_scheduled done failed timeout cancelled",
    "waiting_user": AFTER_WAITING,
    "waiting_external": AFTER_WAITING,
    "retry_scheduled": "queued cancelled",
}
OPTIONS = {
    "running": {"owner": "agent"},
    "waiting_user": {"ref": "ok?"},
    "waiting_external": {"ref": "job"},
}


@pytest.mark.parametrize("before", Status)
def test_transition_work_makes_the_legal_moves_and_no_other(ledger, work_in, before):
    made = set()
    for after in Status:
        work_id = work_in(before)
        history = ledger.events(work_id)
        try:
            ledger.transition_work(work_id, after, **OPTIONS.get(after, {}))
        except NotAllowed:
            assert ledger.events(work_id) == history
        else:
            assert ledger.get(work_id).status == after
            made |= {event.to_status for event in ledger.events(work_id)[len(history) :]}
    assert made == set(ALLOWED.get(before, "").split())


def test_transition_work_cannot_get_round_the_retry_policy(ledger, start):
    lease = start(policy={"retry": {"max_attempts": 1}})
    with pytest.raises(NotAllowed, match="no further retry"):
        ledger.transition_work(lease.work.work_id, "retry_scheduled", token=lease.token)
