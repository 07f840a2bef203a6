"""Pauses and resumes a plan, and records when a teammate is blocked on an approval."""

import re
import unicodedata

from worklane.model.errors import NotAllowed
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType
from worklane.model.times import format_duration
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan, PlanStatus

# Only the English words need word boundaries, because Korean attaches endings to its words.
_INTENT = re.compile(r"(?<![a-z])(resume|continue)(?![a-z])|계속|이어서|재개")


def asks_to_resume(message: str) -> bool:
    return _INTENT.search(unicodedata.normalize("NFKC", message).lower()) is not None


def is_stale(plan: Plan, now: float, stale_ttl: float) -> bool:
    return plan.paused_at is not None and now - plan.paused_at > stale_ttl


def pause(journal: PlanJournal, reason: str | None, escalated_step: str | None = None) -> None:
    """Pause the plan. Pausing again changes nothing, so it cannot extend `plans.stale_ttl`."""
    journal.check_live()
    if journal.plan.status is not PlanStatus.PAUSED:
        journal.record(PlanEventType.RUN_PAUSED, reason, step_id=escalated_step)
    elif escalated_step:
        raise NotAllowed(f"the plan {journal.plan.plan_id} is already paused: resume it first")


def resume(journal: PlanJournal, session_key: str) -> None:
    journal.check_live()
    plan, stale_ttl = journal.plan, journal.settings.plans.stale_ttl
    name = f"the plan {plan.plan_id}"
    if session_key != plan.session_key:
        raise NotAllowed(
            f"{name} is not of the session {quoted(session_key)}: "
            "resume it from the session that created it"
        )
    if plan.status is not PlanStatus.PAUSED:
        raise NotAllowed(f"{name} is {plan.status}, and only a paused plan can be resumed")
    if is_stale(plan, journal.tx.now, stale_ttl):
        raise NotAllowed(
            f"{name} has been paused for over {format_duration(stale_ttl)}: "
            "create a new one, or raise plans.stale_ttl"
        )
    journal.record(PlanEventType.RUN_RESUMED)


def block(journal: PlanJournal, request_id: str, reason: str) -> None:
    journal.check_live()
    plan = journal.plan
    before = plan.teammate_grant_attempt if plan.teammate_grant_request_id == request_id else 0
    payload = {"grant_request_id": request_id, "grant_attempt": before + 1}
    journal.record(PlanEventType.TEAMMATE_APPROVAL_BLOCKED, reason, None, **payload)


def unblock(journal: PlanJournal, request_id: str, granted: bool) -> None:
    journal.check_live()
    plan = journal.plan
    if not plan.teammate_runtime_condition or plan.teammate_grant_request_id != request_id:
        raise NotAllowed(
            f"the plan {plan.plan_id} is not blocked on {quoted(request_id)}: "
            "read the plan to see its current request"
        )
    state = "granted" if granted else "denied"
    journal.record(
        PlanEventType.TEAMMATE_APPROVAL_UNBLOCKED, grant_request_id=request_id, grant_state=state
    )
