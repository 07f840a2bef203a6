"""Reads and writes a plan journal, and changes the plan's items to match its entries."""

from dataclasses import asdict
from typing import Any

from worklane.ledger.rules import claims, endings, lifecycle, retries, waits
from worklane.model import plan_items
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.output.text import printable
from worklane.model.status import ClaimMode, EventType, PlanEventType, Status, WaitKind, WaitPurpose
from worklane.model.times import MAX_DURATION
from worklane.model.work import Event, Work
from worklane.plans import projection
from worklane.plans.snapshot import Plan, PlanStep, StepStatus, load_plan
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import plans
from worklane.store.work import events, items
from worklane.store.work.items import Stamp


def entries(tx: Tx, plan_id: str, after: int = 0) -> list[Event]:
    return events.of_types(tx, plan_id, projection.EVENT_TYPES, after)


def read(tx: Tx, plan_id: str) -> Plan:
    """Load the cached snapshot and apply newer entries. With no cache, read the whole journal."""
    if stored := plans.snapshot(tx, plan_id):
        cached = load_plan(stored)
        return projection.advance(cached, entries(tx, plan_id, cached.position))
    return projection.rebuild(entries(tx, plan_id))


def plan_id_of(work: Work) -> str:
    if plan_items.is_plan(work):
        return work.work_id
    if work.claim_mode is ClaimMode.PLANNED:
        raise InvalidInput(f"{work.work_id} is a step: give the id of its plan, {work.parent_id}")
    raise InvalidInput(f"{work.work_id} is not a plan: see `worklane plan list`")


def wait_ref(work: Work, what: str) -> str:
    """The reference on which the item of a plan or a step waits for `what`."""
    return f"plan:{work.work_id}:{what}"


class PlanJournal:
    """A plan journal that is open for writing in one transaction.

    Opening it locks the plan's item. The lock puts the entries in order, and keeps the cached
    snapshot consistent with them.
    """

    def __init__(self, tx: Tx, plan_id: str, actor: str, settings: Settings) -> None:
        self.tx, self.actor, self.settings = tx, actor, settings
        self._seq = lifecycle.lock(tx, plan_id).seq
        self.plan = read(tx, plan_id)

    def record(
        self,
        event_type: PlanEventType,
        message: str | None = None,
        by: str | None = None,
        **payload: Any,
    ) -> None:
        """Append an entry, and apply it to `self.plan`. `by` overrides the journal's actor."""
        event = events.append(
            self.tx, self.plan.plan_id, event_type, by or self.actor, message, payload
        )
        self.plan = projection.advance(self.plan, [event])

    def save(self) -> None:
        """Cache the snapshot, with the columns by which the monitor finds plans that need it."""
        plan = self.plan
        needs_validator = plan.awaits_criteria or any(step.awaits_validator for step in plan.steps)
        ended = sum(s.awaits_policy or s.status is StepStatus.COMPLETED for s in plan.steps)
        cached = plans.Cached(
            plan.plan_id, self._seq, plan.session_key, str(plan.status),
            needs_validator or plan._has_unused_worktree, ended, asdict(plan),
        )  # fmt: skip
        plans.put(self.tx, cached)

    def check_live(self) -> None:
        if (plan := self.plan).finished:
            why = f" ({printable(plan.reason)})" if plan.reason else ""
            raise NotAllowed(f"the plan {plan.plan_id} has {plan.status}{why}: create a new one")

    def item(self, step: PlanStep | None = None) -> Work:
        """Lock and return the step's item, or the plan's item if no step is given."""
        return lifecycle.lock(self.tx, step.work_id if step else self.plan.plan_id)

    def step_items(self) -> dict[str, Work]:
        return {work.work_id: work for work in items.children(self.tx, self.plan.plan_id)}

    def lease(self, work: Work, owner: str) -> claims.Grant:
        if work.status is Status.RETRY_SCHEDULED:
            work = retries.retry_now(self.tx, work, lifecycle.LEDGER)
        return claims.grant_planned(self.tx, work, owner)

    def restore(self, step: PlanStep) -> Work:
        return endings.requeue(self.tx, step.work_id, self.actor, by_plan=True)

    def wait(
        self, work: Work, kind: WaitKind, what: str, message: str, timeout: float = MAX_DURATION
    ) -> Work:
        """Make the item wait. Unlike in an ordinary wait, a reply sent earlier cannot end it."""
        purpose = WaitPurpose.ESCALATION if what == plan_items.ESCALATION else WaitPurpose.PLAN
        # A wait without a timeout never escalates. It only reflects the state of another item,
        # and that item escalates if it is stuck.
        escalate_after = None if timeout < MAX_DURATION else waits.NEVER
        wait = waits.Wait(kind, wait_ref(work, what), timeout, escalate_after, message, purpose)
        return waits.begin(self.tx, self._running(work).work_id, None, self.actor, wait)

    def end(self, work: Work, status: Status, reason: str, report: dict[str, Any]) -> None:
        detail = {"outputs": report["outputs"]} if report["outputs"] else None
        stamp = Stamp(EventType.CLOSE_OUT, self.actor, report["summary"], detail, by_plan=True)
        work = work if status is Status.CANCELLED else self._running(work)
        lifecycle.move(self.tx, work, status, stamp, reason, **report)

    def _running(self, work: Work) -> Work:
        """Lease the item unless it is running, because only a running item can wait or end."""
        return work if work.status is Status.RUNNING else self.lease(work, self.actor).work
