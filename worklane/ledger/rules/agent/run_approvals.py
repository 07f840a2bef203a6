"""Ends an outside run's waits for approval, and tells the run what the answer was.

These waits are stored like those of a handler's steps. `durable/runs/approvals.py` begins them.
"""

from worklane.ledger.rules import lifecycle
from worklane.model import outside_runs
from worklane.model.agent import run_requests
from worklane.model.run_events import EffectKind, RunEventType, StepEventType
from worklane.model.work import OpenWait, Work
from worklane.store import Tx
from worklane.store.durable import runs
from worklane.store.work import events, items, open_waits


def answer(tx: Tx, work: Work, wait: OpenWait, approved: bool, actor: str) -> Work:
    """End the wait, and add the answer to the run's log, where its agent looks for it."""
    assert wait.step_id
    asked = next(e for e in runs.open_requests(tx, work.work_id) if e.event_id == wait.event_id)
    fields = {
        "format": 2,
        "status": "recorded",
        "seq": runs.next_seq(tx, work.work_id),
        "type": None if approved else run_requests.APPROVAL_DECLINED,
        "step": asked.payload.get("step"),
        "class": EffectKind.NONE,
        "data": {**run_requests.approval_id(asked.payload.get("data")), "approved": approved},
    }
    event_type = RunEventType.APPROVAL_RECEIVED if approved else StepEventType.NOTE
    payload = {name: value for name, value in fields.items() if value is not None}
    events.append(tx, work.work_id, event_type, actor, payload=payload)
    open_waits.remove(tx, work.work_id, wait.step_id)
    return follow_waits(tx, work)


def follow_waits(tx: Tx, work: Work) -> Work:
    """Make a paused run's row show its oldest wait. With none left, the run goes on."""
    if not outside_runs.is_paused(work):
        return work
    if not (waits := [wait for wait in open_waits.of_work(tx, work.work_id) if wait.step_id]):
        return lifecycle.unpause(tx, work)
    shown = {
        "waiting_ref": waits[0].ref,
        "waiting_step": waits[0].step_id,
        "escalate_at": min((wait.escalate_at for wait in waits if wait.escalate_at), default=None),
    }
    return items.update(tx, work, shown)


def withdraw(tx: Tx, work: Work, ref: str) -> None:
    """Drop the wait for a request whose id is `ref`, as the run now waits on `ref` itself.

    The reply to `ref` settles that request, so a person would see one question twice.
    """
    for request in runs.open_requests(tx, work.work_id):
        if ref in map(str, run_requests.approval_id(request.payload.get("data")).values()):
            open_waits.remove(tx, work.work_id, str(run_requests.wait_for(work, request).step_id))
