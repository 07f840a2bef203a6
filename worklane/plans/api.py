"""Provides `Plans`, which checks the caller's role and arguments and then acts on a plan."""

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules.lifecycle import LEDGER
from worklane.ledger.rules.plan_guards import VERIFIER
from worklane.ledger.views import snapshot
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import PlanEventType
from worklane.model.work import Event
from worklane.plans import (
    abandoned,
    creation,
    pausing,
    plan_journal,
    projection,
    rework,
    step_policy,
    steps,
    validators,
    worktrees,
)
from worklane.plans.configuration import Configuration
from worklane.plans.format.parser import parse_plan
from worklane.plans.snapshot import Action, Plan, PlanStatus, PlanStep, Role
from worklane.plans.steps import Assignment
from worklane.plans.validators import ValidatorVerdict, verification
from worklane.plans.validators.jobs import Job
from worklane.plans.worktrees import conflicts, isolation
from worklane.settings import StrPath
from worklane.store import Tx
from worklane.store.durable import plans

MAX_EVIDENCE_BYTES = 64 * 1024  # kept small, because every snapshot of the plan includes it
MAX_NOTES = 1000


class WrongRole(NotAllowed):
    """The call is allowed only for the other role."""


class Plans:
    """Lets one agent, in one role, read and change the plans in a ledger.

    A call that causes a validator to run returns after the validator has finished.
    """

    def __init__(
        self, ledger: Ledger, agent: str | None = None, role: Role | str = Role.ORCHESTRATOR
    ) -> None:
        self._ledger, self._store = ledger, ledger._store
        self._role = Role.parse(role, "role")
        unnamed = agent is None and self._role is Role.ORCHESTRATOR
        self._agent = _name(ledger._actor if unnamed else agent, "agent")
        if self._agent == VERIFIER:
            raise InvalidInput(f"{VERIFIER} is worklane's own name: give the agent another")

    def create(
        self,
        plan: object,
        *,
        session_key: str,
        original_request: str,
        workspace: StrPath | None = None,
    ) -> Plan:
        """Create a plan from a mapping, or from text that holds its JSON.

        A plan with mistakes raises `InvalidPlan`, which lists them all.
        """
        self._require(Role.ORCHESTRATOR, "create a plan")
        details: dict[str, Any] = {
            "session_key": _name(session_key, "session_key"),
            "original_request": _text(original_request, "original_request"),
        }
        spec, settings = parse_plan(_required(plan, "the plan")), self._ledger.settings
        folder = workspace or creation.default_workspace(settings.plans)
        folder = os.path.realpath(_name(os.fspath(folder), "workspace"))
        creation.check_plan(spec, folder, settings.plans)
        details |= {"workspace": folder, "base": self._baseline(folder)}
        details |= isolation.settings_to_store(settings.plans)
        return self._store.write(
            lambda tx: creation.create(tx, spec, details, self._agent, settings)
        )

    def get(self, plan_id: str) -> Plan:
        """Return the plan as it is now.

        If no monitor is running, this first does the monitor's work for the plan: it expires
        leases, runs pending validators and removes unused worktrees.
        """
        full_id = self._id(plan_id)

        def read(tx: Tx) -> tuple[Plan, bool, bool]:
            return (
                plan_journal.read(tx, full_id),
                snapshot.is_monitored(tx),
                bool(plans.changed_outside(tx, full_id)),
            )

        plan, monitored, out_of_date = self._store.read(read)
        plan = verification.withdraw_unchecked(self._ledger, plan)
        if not monitored and (plan._has_unused_worktree or not plan.finished):
            return self._change(full_id, None)
        return verification.change(self._ledger, full_id)[0] if out_of_date else plan

    def list_plans(
        self,
        *,
        status: str | Iterable[str] = (),
        session_key: str | None = None,
        limit: int = 50,
        before: str | None = None,
    ) -> list[Plan]:
        """List plans, newest first. For the next page, pass the last plan's id as `before`."""
        named = [status] if isinstance(status, str) else status or PlanStatus
        wanted = sorted({PlanStatus.parse(word, "status") for word in named} or PlanStatus)
        session = values.optional_name(session_key, "session_key")
        limit = values.integer(limit, "limit", 1)
        seq = values.MAX_INTEGER if before is None else self._ledger.get(before).seq
        verification.catch_up(self._ledger)
        return self._store.read(
            lambda tx: [
                plan_journal.read(tx, id) for id in plans.newest(tx, wanted, session, seq, limit)
            ]
        )

    def journal(self, plan_id: str) -> list[Event]:
        """Return the plan journal, oldest first. `Ledger.events` adds the item's other events."""
        return self._store.read(partial(plan_journal.entries, plan_id=self.get(plan_id).plan_id))

    def replay(self, plan_id: str) -> Plan:
        """Rebuild the plan from its journal alone, without the cached snapshot."""
        return projection.rebuild(self.journal(plan_id))

    def active(self, plan_id: str) -> PlanStep | None:
        """Return the step that is under way, or else the next one that can start.

        An executor sees only its own steps. For an orchestrator, a step that awaits an approval or
        a policy decision comes first.
        """
        plan = self.get(plan_id)
        found = [*(step for step in plan.steps if step.under_way), *plan.ready]
        if self._role is Role.EXECUTOR:
            mine = (step for step in found if step.owner_agent == self._agent)
            return min(mine, key=lambda step: step.status == "verify_pending", default=None)
        urgent = [step for step in plan.steps if step.awaits_approval or step.awaits_policy]
        return None if plan.finished else next(iter(urgent + found), None)

    def start(self, plan_id: str, step_id: str) -> Assignment:
        """Lease one of your own steps. Call it again to continue after a wait or a release."""
        self._require(Role.EXECUTOR, "start a step")
        step_id, ledger = _name(step_id, "step_id"), self._ledger
        plan, settings = self.get(plan_id), ledger.settings.plans
        act = partial(verification.change, ledger, plan.plan_id, actor=self._agent)
        with isolation.plan_lock(plan, settings):
            plan, _ = act(partial(steps.startable, step_id=step_id))
            step, grants = plan.step(step_id), []
            validators.permitted(step.validator, plan.workspace, settings)
            try:
                tree = isolation.for_step(plan, step, settings)
            except worktrees.PatchConflict:
                if not (found := conflicts.among(plan, plan._patched(step.depends_on), settings)):
                    raise
                act(partial(rework.withdraw, found=found), actor=LEDGER)
                raise NotAllowed(
                    f"step {quoted(step_id)} cannot start, because {found[0].reason}"
                ) from None
            remark = rework.remark_on_start(step) if tree else None
            # What an earlier attempt has committed still counts as this step's change.
            base = tree.base if tree else step.base or self._baseline(plan.workspace)
            worktree = str(tree.folder) if tree else None
            plan, _ = act(
                lambda journal: grants.append(steps.start(journal, step_id, base, worktree, remark))
            )
        lease = Lease(ledger, *grants[-1])
        return Assignment(plan.plan_id, plan.step(step_id), worktree or plan.workspace, lease)

    def propose(
        self, plan_id: str, step_id: str, result: str, *, token: str, evidence: Any = None
    ) -> Plan:
        """Report that the step is done, and verify it. The step's status shows the verdict."""
        self._require(Role.EXECUTOR, "propose a result")
        step_id, result = _name(step_id, "step_id"), _text(result, "result")
        token, evidence = _name(token, "token"), values.json_value(evidence, "evidence")
        if len(values.dump_json(evidence).encode()) > MAX_EVIDENCE_BYTES:
            raise InvalidInput("evidence is over the limit of 64 KiB: give the path of a file")
        act = partial(steps.propose, step_id=step_id, token=token, result=result, evidence=evidence)
        return self._change(self._id(plan_id), act, step_id)

    def approve(self, plan_id: str, step_id: str, reason: str | None = None) -> Plan:
        """Complete an `orchestrator_approval` step whose result has been proposed.

        If the step has a patch that conflicts, the step fails and this raises `NotAllowed`.
        """
        self._require(Role.ORCHESTRATOR, "approve a step")
        step_id, verdict = _name(step_id, "step_id"), ValidatorVerdict(True, reason or "approved")
        plan = self._recorded(plan_id)
        if not any(step.id == step_id and (step.patch or step.worktree) for step in plan.steps):
            return self._judge(plan_id, step_id, verdict)
        ledger, act = self._ledger, partial(self._act, plan.plan_id)
        with isolation.plan_lock(plan, ledger.settings.plans):
            plan, _ = act(partial(steps.judgeable, step_id=step_id))
            validators.allowed_workspace(plan.workspace, ledger.settings.plans)
            verdict, payload = verification.hand_in(ledger, plan, plan.step(step_id), verdict)
            judge = partial(steps.judge, step_id=step_id, verdict=verdict, **payload)
            plan, job = act(judge, take_job=True)
        plan = self._follow_up(plan, job)
        if not verdict.passed:
            raise NotAllowed(verdict.reason)
        return plan

    def reject(self, plan_id: str, step_id: str, reason: str) -> Plan:
        """Fail a proposed `orchestrator_approval` step. It then awaits a policy decision."""
        self._require(Role.ORCHESTRATOR, "reject a step")
        return self._judge(plan_id, step_id, ValidatorVerdict(False, _text(reason, "reason")))

    def apply_policy(
        self,
        plan_id: str,
        step_id: str,
        action: Action | str,
        reason: str,
        *,
        new_steps: object = None,
        new_agent: str | None = None,
        new_validator: object = None,
    ) -> Plan:
        """Decide what becomes of a step that failed or was interrupted."""
        self._require(Role.ORCHESTRATOR, "apply a policy")
        step_id = _name(step_id, "step_id")
        decision = step_policy.parse_decision(
            _name(action, "action"), _text(reason, "reason"),
            new_steps=new_steps, new_agent=new_agent, new_validator=new_validator,
        )  # fmt: skip
        plan = verification.withdraw_unchecked(self._ledger, self._recorded(plan_id))
        act = partial(step_policy.apply, step_id=step_id, decision=decision)
        return self._change(plan.plan_id, act)

    def note(self, plan_id: str, key: str, value: str | None = None) -> str | None:
        """Return the note under `key`, or None if there is none. With `value`, write it first."""
        key, text = _name(key, "key"), values.prose(value)
        if text is None:
            return self.get(plan_id).notes.get(key)

        def write(journal: plan_journal.PlanJournal) -> None:
            if len({*journal.plan.notes, key}) > MAX_NOTES:
                raise InvalidInput(f"the plan is at the limit of {MAX_NOTES} notes: reuse a key")
            journal.record(PlanEventType.NOTE_WRITTEN, text, key=key)

        return self._change(self._id(plan_id), write).notes[key]

    def pause(self, plan_id: str, reason: str | None = None) -> Plan:
        """Pause the plan. Until it is resumed, no step starts and the plan does not complete."""
        self._require(Role.ORCHESTRATOR, "pause a plan")
        return self._change(self._id(plan_id), partial(pausing.pause, reason=values.prose(reason)))

    def resume(self, plan_id: str, *, session_key: str) -> Plan:
        """Resume a paused plan, from the session that created it and within `plans.stale_ttl`."""
        self._require(Role.ORCHESTRATOR, "resume a plan")
        act = partial(pausing.resume, session_key=_name(session_key, "session_key"))
        return self._change(self._id(plan_id), act)

    def resumable(self, session_key: str, message: str | None = None) -> list[Plan]:
        """List the session's plans that `resume` would accept.

        The list is empty if `message` is given and does not ask to resume.
        """
        session_key = _name(session_key, "session_key")
        if message is not None and not pausing.asks_to_resume(str(message)):
            return []
        paused = self.list_plans(status=PlanStatus.PAUSED, session_key=session_key, limit=1000)
        now, stale_ttl = self._ledger._now(), self._ledger.settings.plans.stale_ttl
        return [plan for plan in paused if not pausing.is_stale(plan, now, stale_ttl)]

    def block(self, plan_id: str, request_id: str, reason: str) -> Plan:
        """Record that a teammate awaits an approval. Repeating an id counts one more attempt."""
        request_id, reason = _name(request_id, "request_id"), _text(reason, "reason")
        act = partial(pausing.block, request_id=request_id, reason=reason)
        return self._change(self._id(plan_id), act)

    def unblock(self, plan_id: str, request_id: str, *, granted: bool = True) -> Plan:
        """Record how the request ended. Only the agent's runtime can grant the permission."""
        act = partial(pausing.unblock, request_id=_name(request_id, "request_id"), granted=granted)
        return self._change(self._id(plan_id), act)

    def status(self) -> Configuration:
        """Return the plan settings, and any problems that would stop a validator."""
        return Configuration.of(self._ledger.settings.plans)

    def _recorded(self, plan_id: str, *, catch_up: bool = False) -> Plan:
        """Read the plan without running any validator, which `get` may do.

        With `catch_up`, first record any expiry, cancel or reply that has happened to its items.
        """
        full_id = self._id(plan_id)
        if catch_up:
            verification.catch_up(self._ledger, full_id)
        return self._store.read(partial(plan_journal.read, plan_id=full_id))

    def _require(self, role: Role, action: str) -> None:
        if self._role is not role:
            raise WrongRole(f"an {self._role} cannot {action}: leave that to an {role}")

    def _id(self, plan_id: str) -> str:
        return plan_journal.plan_id_of(self._ledger.get(_name(plan_id, "plan_id")))

    def _baseline(self, workspace: str) -> str | None:
        try:
            validators.allowed_workspace(workspace, self._ledger.settings.plans)
        except (NotAllowed, InvalidInput):
            return None  # git must not run outside the allowed workspaces; approvals need no base
        return worktrees.baseline(workspace)

    def _judge(self, plan_id: str, step_id: str, verdict: ValidatorVerdict) -> Plan:
        act = partial(steps.judge, step_id=_name(step_id, "step_id"), verdict=verdict)
        return self._change(self._id(plan_id), act)

    def _act(
        self, full_id: str, act: verification.PlanChange | None, **options: Any
    ) -> tuple[Plan, Job | None]:
        actor = self._agent if act else LEDGER
        abandoned.expire(self._ledger, full_id, options.get("proposed"))
        return verification.change(self._ledger, full_id, act, actor, **options)

    def _change(
        self, full_id: str, act: verification.PlanChange | None, proposed: str | None = None
    ) -> Plan:
        """Apply `act`, run the validators that are then due, and remove unused worktrees."""
        return self._follow_up(*self._act(full_id, act, take_job=True, proposed=proposed))

    def _follow_up(self, plan: Plan, job: Job | None) -> Plan:
        if job:
            plan = verification.run_jobs(self._ledger, job)
        return (
            isolation.remove_unused(self._ledger, plan.plan_id)
            if plan._has_unused_worktree or (job and plan.isolated)
            else plan
        )


def _required(value: object, what: str) -> object:
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InvalidInput(f"{what} is missing: it is required")
    return value


def _name(value: object, what: str) -> str:
    return values.name(_required(value, what), what)


def _text(value: object, what: str) -> str:
    return values.prose(_required(value, what)) or ""
