"""Starts outside runs, and records the events that callers add to a run's log."""

from dataclasses import dataclass, replace
from typing import Any

from worklane.durable.checkpoints import review, sealing
from worklane.durable.runs import approvals, expiry, log, packets
from worklane.durable.runs.log import RunEvent
from worklane.ledger.rules import claims, creation, endings, lifecycle, plan_guards
from worklane.ledger.rules.claims import Claimer, Grant
from worklane.model import outside_runs
from worklane.model.errors import NotAllowed
from worklane.model.ids import new_token
from worklane.model.run_events import (
    ENDINGS,
    GUARDED,
    PROGRESS,
    RunEventType,
    StepEventType,
    StepState,
)
from worklane.model.status import Status
from worklane.model.work import Work, describe
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import effects, runs, seals
from worklane.store.work import items

_SEALED_AFTER: dict[str, str] = {
    RunEventType.APPROVAL_REQUESTED: "wait",
    RunEventType.INTERRUPTION_DETECTED: "interruption",
    **dict.fromkeys(ENDINGS, "ended"),
}


@dataclass(frozen=True)
class EventToRecord:
    """An event to record, whose fields have been validated."""

    event_type: RunEventType | StepEventType
    actor: str | None
    step: str | None
    kind: str
    key: str | None
    payload: Any
    input_hash: str | None
    output_hash: str | None
    own_type: str | None = None  # the type that the agent made up for a `note`


def start(tx: Tx, draft: creation.Draft, agent: Claimer, via: str | None = None) -> Grant:
    work, _ = creation.create(tx, draft, via or agent.owner)
    grant = take(tx, work, agent)
    fields = {
        "identity": sealing.digest(seals.identity(tx, work.work_id)),
        "data": work._plain().payload,
    }
    log.append(tx, work.work_id, RunEventType.RUN_STARTED, agent.owner, fields, via)
    return grant


def take(tx: Tx, work: Work, claimer: Claimer) -> Grant:
    """Grant a new lease. An outside run is taken even from a holder, which may be dead."""
    if outside_runs.driven_from_outside(work) and not work.finished:
        if work.status is Status.RUNNING:
            expiry.set_aside(tx, work, claimer.owner, "A new holder is taking it over.")
        elif not work.waiting and not work.attempt_open:
            grant = claims.claim_by_id(tx, claimer, work.work_id)
            if isinstance(grant, claims.NotYet):
                raise grant
            return grant
    return claims.resume(tx, claimer, work.work_id)


def take_to_go_on(tx: Tx, work: Work, claimer: Claimer) -> Grant:
    """Like `take`, but a run that has open requests for approval is paused again.

    If it is paused and keeps its owner, only its token changes. So an agent can call `resume` to
    look for an answer, and the run's time in its status goes on.
    """
    if outside_runs.is_paused(work) and work.owner == claimer.owner and not claimer.incarnation:
        runs.keep_token(tx, work.work_id, token := new_token())
        return Grant(items.update(tx, work, {}), token)  # this sets `updated_at`
    work, token = take(tx, work, claimer)
    return Grant(approvals.restore(tx, work), token)


def agent_of(work: Work) -> str | None:
    return packets.start_details(work).get("agent")


def renew_lease(tx: Tx, work: Work, token: str | None) -> Work:
    """Extend the lease if the call comes from the holder. No `lease_renewed` event is written."""
    if work.status is Status.RUNNING and (token or outside_runs.driven_from_outside(work)):
        return items.update(tx, work, {"lease_expires_at": tx.now + work.policy.lease_ttl})
    return work


def record(
    tx: Tx,
    work_id: str,
    token: str | None,
    caller: str,
    new: EventToRecord,
    settings: Settings,
    via: str | None = None,
) -> RunEvent:
    if new.event_type in ENDINGS and (first := _same_ending(tx, work_id, token, new)):
        return replace(first, status="skipped")
    work = _prepare_to_record(tx, lifecycle.lock(tx, work_id, token), token, new)
    items.mark_journaled(tx, work)
    driver = work.owner if token or outside_runs.driven_from_outside(work) else None
    actor = new.actor or driver or caller
    fields = {
        "type": new.own_type,
        "step": new.step,
        "class": new.kind,
        "key": new.key,
        "status": "skipped" if _is_repeat(tx, work_id, new) else "recorded",
        "input_hash": new.input_hash,
        "output_hash": new.output_hash,
        "data": new.payload,
    }
    event = log.append(tx, work_id, new.event_type, actor, fields, via)
    if new.event_type in ENDINGS:
        work = _end(tx, work_id, token, via or actor, new)
    else:
        work = approvals.after_event(tx, work, event)
    if reason := _SEALED_AFTER.get(new.event_type) or _seal_reason_by_policy(tx, work, new):
        sealing.seal(tx, work, settings, reason, via or actor)
    return log.entry_of(event, event.payload["seq"])


def _same_ending(tx: Tx, work_id: str, token: str | None, new: EventToRecord) -> RunEvent | None:
    """The event that has already ended the run in this way. An agent may have missed the answer."""
    ending = runs.own_ending(tx, work_id) if lifecycle.lock(tx, work_id).finished else None
    if ending is None or ending.event_type != new.event_type:
        return None
    may_repeat = token is None or items.was_closed_with(tx, work_id, token)
    return log.read([ending])[0] if may_repeat else None


def _prepare_to_record(tx: Tx, work: Work, token: str | None, new: EventToRecord) -> Work:
    """Check that the item can take the event, and renew or retake its lease.

    An outside run whose lease expired goes back to its agent, which was only slow. A run that waits
    keeps waiting, unless the event ends it.
    """
    plan_guards.check_run(work)
    if work.finished:
        raise NotAllowed(f"{describe(work)}: stop, or requeue it to record more")
    ends = new.event_type in ENDINGS
    if ends and review.pending(work):
        raise review.NeedsReview(
            f"{work.work_id} needs manual review before it can end: "
            f"see `worklane verify {work.work_id}`"
        )
    idle = work.status is Status.QUEUED or outside_runs.is_interrupted(work)
    leaves_wait = ends and work.waiting and not outside_runs.is_paused(work)
    if (agent := agent_of(work)) and (idle or leaves_wait):
        work = take(tx, work, Claimer(work.owner or agent)).work
        return work if ends else approvals.restore(tx, work)
    return renew_lease(tx, work, token)


def _is_repeat(tx: Tx, work_id: str, new: EventToRecord) -> bool:
    if new.key is None or new.kind not in GUARDED or new.event_type in ENDINGS:
        return False
    effect = effects.get(tx, work_id, ("", new.key))
    if effect is None or not effect.is_repeat(new.event_type):
        return False
    if new.own_type is None or effect.state == StepState.DONE:
        return True
    # The record of effects knows all of the agent's own types as one.
    notes = log.read(runs.entries(tx, work_id, [new.event_type]))
    return any((note.event_type, note.key) == (new.own_type, new.key) for note in notes)


def _end(tx: Tx, work_id: str, token: str | None, actor: str, new: EventToRecord) -> Work:
    fields = new.payload if isinstance(new.payload, dict) else {}
    if new.event_type is RunEventType.RUN_COMPLETED:
        status, report = Status.DONE, endings.report(fields.get("summary"), result=new.payload)
    else:
        status, report = Status.FAILED, endings.report(fields.get("error") or fields.get("summary"))
    return endings.close_out(tx, work_id, token, actor, status, report)


def _seal_reason_by_policy(tx: Tx, work: Work, new: EventToRecord) -> str | None:
    every = work.policy.checkpoint_every
    if every is None or new.event_type not in PROGRESS:
        return None
    return "policy" if runs.count_unsealed(tx, work.work_id, PROGRESS) >= every else None
