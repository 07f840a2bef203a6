"""Explains an item to a person: what happens next to it and when, and what its events say."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from worklane.ledger.operations import queue_causes
from worklane.ledger.operations.queue_causes import Explanation
from worklane.ledger.rules import retries, timeouts, waits
from worklane.ledger.rules.agent import joins
from worklane.ledger.views import incarnations, snapshot
from worklane.model import outside_runs, plan_items
from worklane.model.effects import how_to_settle
from worklane.model.output.tracebacks import Trace
from worklane.model.status import ClaimMode, EventType, Status, TimeoutKind, WaitPurpose
from worklane.model.times import format_duration, iso, will_come
from worklane.model.work import HELD, Event, OpenWait, Work
from worklane.store import Tx
from worklane.store.durable import effects
from worklane.store.work import holds, open_waits

_INTERRUPTED = "it was interrupted, and goes on when its agent records again or resumes it"
_MOST_NAMED = 5
_AWAITED = {WaitPurpose.CHILD: "the end of", WaitPurpose.APPROVAL: "the approval of"}


def what_next(tx: Tx, work: Work) -> str:
    return explain(tx, work).message


def explain(tx: Tx, work: Work) -> Explanation:
    if special := _special_case(tx, work):
        return Explanation(special)
    monitor = snapshot.monitoring(tx)

    def when(instant: float) -> str:
        if instant > tx.now:
            return f"in {format_duration(instant - tx.now)}"
        return "now" if monitor.alive else "now, but no monitor runs"

    if (due_at := work.next_retry_at or work.available_at) is not None:
        return _until_due(tx, work, due_at, when)
    if work.status is Status.RUNNING:
        first = Explanation(_lease(tx, work, monitor))
    elif work.waiting:
        first = Explanation(_awaited(tx, work, when))
    else:
        first = queue_causes.of_queued(tx, work)
    parts = [first.message]
    if work.escalate_at is not None:
        parts.append(f"escalates {when(work.escalate_at)}")
    if (deadline := timeouts.deadline_in_force(tx, work)) and will_come(deadline, tx.now):
        parts.append(f"times out {when(deadline)}")
    if work.status is Status.RUNNING and incarnations.missing(tx, work.work_id):
        parts.append(
            f"activity renews this lease with no incarnation, so it would outlive a restart of "
            f"{work.owner}: {incarnations.ADVICE}"
        )
    return replace(first, message="; ".join(parts))


def _special_case(tx: Tx, work: Work) -> str | None:
    if (work.finished or work.waiting) and (unknown := effects.unknown(tx, work.work_id)):
        steps = ", ".join(effect.name for effect in unknown)
        state = f"it ended as {work.status}, and " if work.finished else ""
        state = f"{_INTERRUPTED}; " if outside_runs.is_interrupted(work) else state
        settle = how_to_settle(work.work_id, unknown[0].step)
        return f"{state}the outcome of {steps} is unknown: use {settle}"
    if work.status is not Status.RUNNING and holds.get(tx, work.work_id):
        state = f"it ended as {work.status}" if work.finished else "it is queued again"
        return f"{state}, but an effect that it began is still running"
    if work.claim_mode is ClaimMode.PLANNED and not _depends_on_its_holder(work):
        return f"the plan decides: see `worklane plan show {plan_items.plan_of(work)}`"
    if work.finished and work.status_reason == retries.COMPENSATED:
        return "nothing: it undid its work, so a requeue alone changes nothing. See its summary"
    if work.finished:
        return f"nothing: it ended as {work.status}; only a requeue would run it again"
    if work.available_at == HELD:
        return "starts when another child of its parent's map has ended"
    if outside_runs.is_interrupted(work):
        return _INTERRUPTED
    if work.waiting_purpose is WaitPurpose.BUDGET:
        return f"waits for a person. {waits.shown(tx, work).message}"
    return None


def _until_due(tx: Tx, work: Work, due_at: float, when: Callable[[float], str]) -> Explanation:
    # A claim would wake an item that is due. So it may be waiting for the same as a ready one.
    if due_at <= tx.now and (held_back := queue_causes.of_queued(tx, work)).cause:
        return held_back
    most = work.policy.retry.for_class(work.error_class or "").max_attempts
    what = "ready" if work.next_retry_at is None else f"retry {work.attempt + 1} of {most}"
    return Explanation(f"{what} {when(due_at)}", "delay", due_at)


def shown_payload(event: Event) -> Any:
    """The event's payload, without a traceback, or the far deadline of a wait with no timeout."""
    if Trace.of_attempt(event):
        return {k: v for k, v in event.payload.items() if k not in ("traceback", "stderr")}
    if event.event_type != EventType.WAITING_SET or not isinstance(event.payload, dict):
        return event.payload
    is_far = str(event.payload.get("deadline_at")) > iso(event.created_at + waits.NEVER / 2)
    is_far |= str(event.payload.get("ref")).startswith(waits.EFFECT_PREFIX)  # never times out
    return {**event.payload, "deadline_at": None} if is_far else event.payload


def _awaited(tx: Tx, work: Work, when: Callable[[float], str]) -> str:
    def name(wait: OpenWait) -> str:
        if wait.purpose is WaitPurpose.SLEEP:
            return f"a sleep that ends {when(wait.deadline_at)}"
        if wait.purpose is WaitPurpose.MESSAGE:
            return f"a message to {wait.ref}"
        if wait.step_id == joins.BATCH:
            return f"its other children (it takes those that have ended {when(wait.deadline_at)})"
        gives_up = f" (the handler gives up {when(wait.deadline_at)})" if wait.wakes else ""
        return f"{_AWAITED.get(wait.purpose, 'a reply to')} {wait.ref}{gives_up}"

    on = open_waits.of_work(tx, work.work_id) if work.waiting_step else [waits.shown(tx, work)]
    more = [f"{len(on) - _MOST_NAMED} more"] * (len(on) > _MOST_NAMED)
    joiner = ", and " if outside_runs.is_paused(work) else ", or "  # a run needs every answer
    return f"waits for {joiner.join([*map(name, on[:_MOST_NAMED]), *more])}"


def _depends_on_its_holder(work: Work) -> bool:
    own_wait = work.waiting and work.waiting_purpose not in plan_items.PURPOSES
    return own_wait or work.status is Status.RUNNING


def _lease(tx: Tx, work: Work, monitor: snapshot.Monitoring) -> str:
    left = (work.lease_expires_at or 0) - tx.now
    if left > 0:
        return f"{work.owner} holds it; the lease lapses in {format_duration(left)} unless renewed"
    if not monitor.alive:
        return "lease expired but no monitor runs"
    if "expiry" in monitor.failing:
        return "lease expired, but the monitor fails to end it: read its log"
    grace = left + work.policy.grace
    soon = f"in {format_duration(grace)}" if grace > 0 else "shortly"
    if outside_runs.driven_from_outside(work):
        return (
            f"lease expired; it is checkpointed as interrupted {soon} unless {work.owner} "
            "records more, and stays resumable"
        )
    outcome = "is retried" if retries.will_retry(work, TimeoutKind.LEASE) else "times out"
    return f"lease expired; it {outcome} {soon} unless {work.owner} renews it"
