"""Keeps a wait for a person open for each request for approval that an outside run has recorded.

While it has such a wait, the run is *paused*: it is `waiting_user`, and its lease cannot expire.
Its token stays valid, as its agent may go on with other work meanwhile.
"""

from collections.abc import Sequence

from worklane.ledger.rules import lifecycle, waits
from worklane.ledger.rules.agent import run_approvals
from worklane.model import outside_runs
from worklane.model.agent import run_requests
from worklane.model.status import Status
from worklane.model.work import Event, Work
from worklane.store import Tx
from worklane.store.durable import runs, seals
from worklane.store.work import open_waits, wait_refs
from worklane.store.work.wait_refs import RefState


def after_event(tx: Tx, work: Work, event: Event) -> Work:
    """Begin or end a wait, if the event asks for approval or answers a request."""
    if not outside_runs.driven_from_outside(work):
        return work
    before = runs.open_requests(tx, work.work_id)
    return _match(tx, work, before, run_requests.requests([*before, event]).open)


def restore(tx: Tx, work: Work) -> Work:
    """Work out the waits from the whole history. They are dropped when a run ends."""
    if not outside_runs.driven_from_outside(work):
        return work
    history = (event.decoded() for event in seals.events_after(tx, work.work_id, 0))
    wanted = run_requests.requests(history).open
    return _match(tx, work, runs.open_requests(tx, work.work_id), wanted)


def _match(tx: Tx, work: Work, before: Sequence[Event], wanted: Sequence[Event]) -> Work:
    """Make the waits those for `wanted`, and pause the run or let it go on."""
    old, new = ({event.event_id: event for event in events} for events in (before, wanted))
    for event_id in sorted(old.keys() - new.keys()):
        ended = run_requests.wait_for(work, old[event_id])
        open_waits.remove(tx, work.work_id, str(ended.step_id))
    for event_id in sorted(new.keys() - old.keys()):
        open_waits.add(tx, wait := run_requests.wait_for(work, new[event_id]))
        wait_refs.put(tx, str(wait.ref), RefState.ASKED, work.work_id)
    # An effect that has begun counts as unknown unless its item is running.
    pauses = bool(wanted) and not runs.has_unsettled_effect(tx, work.work_id)
    if outside_runs.is_paused(work):
        return run_approvals.follow_waits(tx, work) if pauses else lifecycle.unpause(tx, work)
    if pauses and work.status is Status.RUNNING:
        token = runs.token(tx, work.work_id)
        work = waits.pause(tx, work, token, str(work.owner), open_waits.of_work(tx, work.work_id))
        runs.keep_token(tx, work.work_id, token)
    return work
