"""Deals with an item that has a journal, when its lease expires or its deadline passes.

The interruption is recorded and sealed, and an item with an unknown effect waits for a person
instead of ending.
"""

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import sealing
from worklane.durable.journal import Journal, Step
from worklane.durable.runs import log
from worklane.ledger.rules import retries, timeouts, waits
from worklane.ledger.rules.lifecycle import MONITOR
from worklane.model import outside_runs
from worklane.model.outside_runs import RESUME_PREFIX
from worklane.model.run_events import RunEventType
from worklane.model.status import Status, TimeoutKind, WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import seals
from worklane.store.work import items


def enforce_deadline(tx: Tx, work: Work, settings: Settings) -> Work:
    """The item is overdue, and has had an attempt."""
    if work.status is Status.RUNNING:
        return interrupt(tx, work, TimeoutKind.EXECUTION, settings)
    if _unsettled(tx, work):
        # Ending the item would leave its effect unknown for good. Move the deadline away, so that a
        # person or a replay can settle it.
        return items.update(tx, work, {"deadline_at": tx.now + MAX_DURATION})
    ended = timeouts.enforce_deadline(tx, work)
    if ended.finished:  # else a pause has put its deadline off
        sealing.seal(tx, ended, settings, "ended", MONITOR)
    return ended


def set_aside(tx: Tx, work: Work, actor: str, message: str) -> Work:
    """Take the lease from an outside run. It then waits for its agent, as no worker can run it."""
    wait = waits.Wait(
        WaitKind.EXTERNAL,
        RESUME_PREFIX + work.work_id,
        MAX_DURATION,
        message=message,
        purpose=WaitPurpose.RESUME,
    )
    return waits.begin(tx, work.work_id, None, actor, wait)


def interrupt(tx: Tx, work: Work, kind: TimeoutKind, settings: Settings) -> Work:
    """Record that a running item ran out of time, move it on, and seal a checkpoint."""
    data = {"reason": kind, "owner": work.owner}
    log.append(tx, work.work_id, RunEventType.INTERRUPTION_DETECTED, MONITOR, {"data": data})
    if kind is TimeoutKind.LEASE and outside_runs.driven_from_outside(work):
        message = "Its agent went silent. It goes on when the agent records again or resumes it."
        work = set_aside(tx, work, MONITOR, message)
    elif not retries.will_retry(work, kind) and (unsettled := _unsettled(tx, work)):
        work = unknown_effects.park(tx, work, None, MONITOR, unsettled)
    elif kind is TimeoutKind.LEASE:
        work = timeouts.expire_lease(tx, work)
    else:
        work = timeouts.enforce_deadline(tx, work)
    sealing.seal(tx, work, settings, "interruption", MONITOR)
    return work


def _unsettled(tx: Tx, work: Work) -> list[Step]:
    return Journal(event.decoded() for event in seals.events_after(tx, work.work_id, 0)).unsettled()
