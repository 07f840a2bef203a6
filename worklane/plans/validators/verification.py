"""Changes a plan in a transaction, and runs the validators that the change makes due.

A validator runs outside any transaction, under a lease that is renewed in the background. If this
process dies, the lease expires and another process takes the job. A verdict that arrives after its
lease was lost changes nothing.
"""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules.lifecycle import LEDGER
from worklane.ledger.rules.plan_guards import VERIFIER
from worklane.model.errors import InvalidInput, LeaseLost, NotAllowed, StorageError
from worklane.plans import creation, plan_journal, rework, settling, validators
from worklane.plans.format.specs import ValidatorType
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan, PlanStep
from worklane.plans.validators import ValidatorVerdict, jobs
from worklane.plans.validators.jobs import Job
from worklane.plans.worktrees import Worktree, conflicts, isolation
from worklane.settings.plans import PlanSettings
from worklane.store import Tx
from worklane.store.durable import plans

PlanChange = Callable[[PlanJournal], object]


def change(
    ledger: Ledger,
    plan_id: str,
    act: PlanChange | None = None,
    actor: str = LEDGER,
    *,
    take_job: bool = False,
    proposed: str | None = None,
) -> tuple[Plan, Job | None]:
    """In one transaction, catch up with the items, apply `act`, and update the plan's item.

    With `take_job`, also lease the next job to verify, which the caller must then run. `proposed`
    names the step whose result `act` proposes.
    """

    def transact(tx: Tx) -> tuple[Plan, Job | None]:
        journal = PlanJournal(tx, plan_id, actor, ledger.settings)
        before = journal.plan
        settling.catch_up(journal)
        if act:
            act(journal)
        settling.settle(journal)
        if journal.plan is not before:
            journal.save()
        return journal.plan, jobs.take(journal, proposed) if take_job else None

    return ledger._store.write(transact)


def catch_up(ledger: Ledger, only: str | None = None) -> None:
    """Record what has happened to the items of every plan, or of `only`. No validator runs."""
    for plan_id in ledger._store.read(partial(plans.changed_outside, only=only)):
        change(ledger, plan_id)


def run_jobs(ledger: Ledger, job: Job) -> Plan:
    """Run this job and any that become due after it, such as the criteria after the last step."""
    while True:
        lease = Lease(ledger, *job.grant)
        ledger._renewer.keep(lease)
        try:
            with ExitStack() as until_recorded:
                act = (
                    _verify_step(ledger, job, job.step, lease, until_recorded)
                    if job.step
                    else _verify_plan(ledger, job, until_recorded)
                )
                plan, following = change(ledger, job.plan.plan_id, act, VERIFIER, take_job=True)
        except LeaseLost:
            return change(ledger, job.plan.plan_id)[0]
        finally:
            ledger._renewer.drop(lease)
        if following is None:
            return plan
        job = following


def withdraw_unchecked(ledger: Ledger, plan: Plan) -> Plan:
    """Once for each plan, fail the completed steps whose patches conflict with another step's.

    Format 1 verified each step alone, so a plan that it began may have such steps.
    """
    if plan.finished or not plan.isolated or len(plan._patched()) < 2:
        return plan
    settings = ledger.settings.plans
    marker = isolation.checked_marker(plan, settings)
    # This process may have no access to the files. The check before completion still follows.
    with suppress(NotAllowed, InvalidInput, StorageError, OSError):
        if not marker.exists():
            with isolation.plan_lock(plan, settings):
                plan = _current(ledger, plan)
                found = conflicts.among(plan, plan._patched(), settings)
                if found := [conflict for conflict in found if conflict.rivals]:
                    plan, _ = change(ledger, plan.plan_id, partial(rework.withdraw, found=found))
                marker.touch()
    return plan


def hand_in(
    ledger: Ledger, plan: Plan, step: PlanStep, verdict: ValidatorVerdict
) -> tuple[ValidatorVerdict, dict[str, Any]]:
    """Export the step's patch, and turn a pass into a failure if the patch conflicts.

    Returns the verdict and the other fields of its entry. Hold `isolation.plan_lock` until they are
    recorded, because a completed step's patch must not change.
    """
    settings = ledger.settings.plans
    payload = isolation.hand_in(plan, step, settings)
    if verdict.passed and (patch := payload.get("patch", step.patch)):
        conflict = conflicts.of_new_patch(
            _current(ledger, plan), replace(step, patch=patch), settings
        )
        if conflict:
            return ValidatorVerdict(False, conflict.reason), payload | rework.fields(step, conflict)
    return verdict, payload


def _current(ledger: Ledger, plan: Plan) -> Plan:
    return ledger._store.read(partial(plan_journal.read, plan_id=plan.plan_id))


def _verify_step(
    ledger: Ledger, job: Job, step: PlanStep, lease: Lease, until_recorded: ExitStack
) -> PlanChange:
    plan, settings = job.plan, ledger.settings.plans
    payload: dict[str, Any] = {}
    try:
        validators.permitted(step.validator, plan.workspace, settings)
        tree = _worktree_to_verify(plan, step, settings) if step.worktree else None
        folder, base = (tree.folder, tree.base) if tree else (plan.workspace, step.base)
        verdict = validators.check(step.validator, folder, settings, base)
        if tree:
            until_recorded.enter_context(isolation.plan_lock(plan, settings))
            # This raises if the lease is lost. Another attempt may then be using the worktree.
            lease.renew()
            verdict, payload = hand_in(ledger, plan, step, verdict)
    except (NotAllowed, InvalidInput) as refusal:
        verdict = ValidatorVerdict(False, str(refusal))
    return partial(jobs.conclude_step, job=job, verdict=verdict, payload=payload)


def _worktree_to_verify(plan: Plan, step: PlanStep, settings: PlanSettings) -> Worktree | None:
    """After a crash the worktree may be gone. It is then rebuilt from the step's patch."""
    patch = isolation.patch_of(plan, step, settings)
    tree = isolation.for_step(plan, step, settings)
    if patch and not patch.exists():
        raise NotAllowed("its patch no longer applies to the repository's HEAD: retry the step")
    return tree


def _verify_plan(ledger: Ledger, job: Job, until_recorded: ExitStack) -> PlanChange:
    """Check that the patches apply together, and then run the acceptance criteria on them."""
    plan, settings = job.plan, ledger.settings.plans
    wanted = [criterion.validator for criterion in plan.acceptance_criteria]
    try:
        creation.check_permitted(wanted, plan.workspace, settings)
        with ExitStack() as locked:
            locked.enter_context(isolation.plan_lock(plan, settings))
            if found := conflicts.among(plan, plan._patched(), settings):
                until_recorded.push(locked.pop_all())
                return partial(jobs.send_back, job=job, found=found)
            patches = conflicts.outputs(plan, settings)
        tree = isolation.for_criteria(plan, settings) if wanted else None
    except (NotAllowed, InvalidInput) as refusal:
        return partial(jobs.postpone_criteria, job=job, why=str(refusal))
    verdicts = []
    for validator in wanted:
        verdict = validators.check(
            validator, tree.folder if tree else plan.workspace, settings, plan.base
        )
        if tree and not verdict.passed and validator.type is ValidatorType.ARTIFACT_EXISTS:
            # A step without a worktree may have left the artifact in the main tree, ignored by git.
            verdict = validators.check(validator, plan.workspace, settings)
        verdicts.append(verdict)
    return partial(jobs.conclude_criteria, job=job, verdicts=verdicts, patches=patches)
