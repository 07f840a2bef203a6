"""Changes a plan in a transaction, and runs the validators that the change makes due.

A validator runs outside any transaction, under a lease that is renewed in the background. If this
process dies, the lease expires and another process takes the job. A verdict that arrives after its
lease was lost changes nothing.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules.lifecycle import LEDGER
from worklane.ledger.rules.plan_guards import VERIFIER
from worklane.model.errors import InvalidInput, LeaseLost, NotAllowed
from worklane.plans import creation, settling, validators, worktrees
from worklane.plans.format.specs import ValidatorType
from worklane.plans.plan_journal import PlanJournal
from worklane.plans.snapshot import Plan, PlanStep
from worklane.plans.validators import ValidatorVerdict, jobs
from worklane.plans.validators.jobs import Job
from worklane.plans.worktrees import isolation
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
        settling.catch_up(journal, proposed=proposed)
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
            act = (
                _verify_step(ledger, job, job.step, lease)
                if job.step
                else _verify_criteria(ledger, job)
            )
            plan, following = change(ledger, job.plan.plan_id, act, VERIFIER, take_job=True)
        except LeaseLost:
            return change(ledger, job.plan.plan_id)[0]
        finally:
            ledger._renewer.drop(lease)
        if following is None:
            return plan
        job = following


def _verify_step(ledger: Ledger, job: Job, step: PlanStep, lease: Lease) -> PlanChange:
    plan, settings = job.plan, ledger.settings.plans
    payload: dict[str, Any] = {}
    try:
        validators.permitted(step.validator, plan.workspace, settings)
        # After a crash the worktree may be gone. It is then rebuilt from the step's patch.
        tree = isolation.for_step(plan, step, settings) if step.worktree else None
        folder, base = (tree.folder, tree.base) if tree else (plan.workspace, step.base)
        verdict = validators.check(step.validator, folder, settings, base)
        if tree:
            # Export before recording the verdict: a completed step's patch must not change.
            with isolation.plan_lock(plan, settings):
                # This raises if the lease is lost. Another attempt may then be using the worktree.
                lease.renew()
                payload = isolation.removal_payload(worktrees.remove(tree))
    except (NotAllowed, InvalidInput) as refusal:
        verdict = ValidatorVerdict(False, str(refusal))
    return partial(jobs.conclude_step, job=job, verdict=verdict, payload=payload)


def _verify_criteria(ledger: Ledger, job: Job) -> PlanChange:
    plan, settings = job.plan, ledger.settings.plans
    wanted = [criterion.validator for criterion in plan.acceptance_criteria]
    try:
        creation.check_permitted(wanted, plan.workspace, settings)
        tree = isolation.for_criteria(plan, settings)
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
    return partial(jobs.conclude_criteria, job=job, verdicts=verdicts)
